# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # More bits per second, or more bits per joule?
#
# <link rel="stylesheet" href="../_static/landing.css">
#
# Many access points (APs) serve wireless users together. Which should be on, whom should each serve, and at what power should
# users send, to carry the most bits per joule at a promised rate? Mohd Saif Ali Khan, Karthik R. M. and Samar Agnihotri
# ask this in [*Energy- and Spectral-Efficiency Trade-off in Distributed Massive-MIMO
# Networks*](https://arxiv.org/abs/2501.01271). This book is an **independent reproduction**: it derives the paper,
# computes its figures again and tests its claims.

# %% tags=["parameters", "remove-input"]
aps = 100
users = 40
drop = 0

# %% tags=["remove-input"]
import matplotlib.pyplot as plt

from dmimo.companion import (
    CLAIMS,
    MAIN,
    chapter_axes,
    chapter_parameters,
    explore,
    ledger,
    own_finding,
    plot_trade_off,
    say,
    show_summary,
)

parameters = chapter_parameters(globals())
axes = chapter_axes(globals())

# %% tags=["remove-input", "landing-verdicts"]
say("**Do the paper's main claims hold?**")
entries = ledger(*MAIN, parameters=parameters, vary=axes, verdicts_only=True)
show_summary(entries.values())
say(f"""
    We test {len(CLAIMS)} claims, with [our assumptions](assumptions.py) where the paper is silent.
    [See them all.](claims.py)
""")

# %% tags=["remove-input", "landing-finding"]
say(f"What we found ourselves: {own_finding(parameters, axes)}")

# %% tags=["remove-input", "landing-figure"] mystnb={"image": {"alt": "Energy efficiency against sum spectral efficiency in one network. Three maps above the curve show the links and active access points at a low, a middle and a high target."}}
plot_trade_off(explore(parameters, schemes=["joint"]))
plt.show()
say("""
    **One network** as its target for spectral efficiency (SE) rises. Watch the links and the energy efficiency (EE); × marks a miss.
    [Move the target yourself.](explorer.py)
""")

# %% [markdown]
# <div class="dmimo-cards">
#
# - **Read**\
#   Begin with the [primer](primer.py), or follow [the paper](introduction.py) step by step.
# - **Rerun**\
#   [Solve in your browser](live.html?aps=60&users=24&sum_se_target=48&seed=5), [install it](../book/manual/install.md),
#   or bring [your own algorithm](own_algorithm.py).
# - **Teach**\
#   Take the [lectures and graded labs](../book/manual/teaching.md), or set the chapters' exercises.
#
# </div>
#
# **The book in 90 minutes**
#
# <div class="dmimo-path">
#
# 1. [The network](network.py): why spread the antennas out? (10 minutes)
# 2. [The signal and its rate](sinr.py), without the proofs (20 minutes)
# 3. [The problem to solve](problem.py) (15 minutes)
# 4. [A bound that touches](transforms.py) (15 minutes)
# 5. [The paper's algorithm](algorithm.py) (15 minutes)
# 6. [What it gains over other schemes](schemes.py#figure-6) (15 minutes)
#
# </div>
