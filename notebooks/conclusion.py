# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # VI. What have we learned, and what comes next?
#
# The paper concludes that a distributed network should adapt to its load, and not use all that it has. Which of its three levers does the work? And what would
# change along the two lines of future work that it names: real modulation and coding, and traffic that varies?
#
# <blockquote class="tip">
#
# **What you will learn**
#
# - How much of the gain comes from power control, from choosing links, and from letting access points (APs) sleep.
# - How a finite list of modulations and codes changes the trade-off.
# - What an idle network costs, and how the answer should follow the traffic.
#
# </blockquote>
#
# Look up a symbol in the [notation](../book/notation.md), and a word in the [glossary](../book/glossary.md).

# %% tags=["parameters", "hide-input"]
aps = 100
users = 40
sum_se_target = 100

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import dmimo
from dmimo.companion import (
    chapter_axes,
    chapter_parameters,
    own_finding,
    say,
    show_table,
    show_verdicts,
)
from dmimo.companion.studies.prices import at_prices
from dmimo.optimize import SCHEMES, make_problem
from dmimo.plots import SCHEME_LOOKS

parameters = chapter_parameters(globals())
axes = chapter_axes(globals())

# %% [markdown]
# ## Which lever does the work?
#
# We take one network and hand over the levers one after another. The first choice has none: every user sends at full power, to the APs of the *fixed association*:
# the strongest ones, which together hold most of its gain. Then come the powers, then either sleep or the links, and at last all three.
# Each of those four is a scheme of Section V, by default solved with our search.

# %% tags=["hide-input"]
levers = {
    "Powers": "fully-static",
    "Powers, sleep": "fixed-association",
    "Powers, links": "no-activation",
    "All three": "joint",
}

# %%
network = dmimo.draw_network(parameters)
fixed_links = make_problem(network, parameters, scheme="fully-static").allowed
untuned = {"eta": np.ones(network.users), "association": fixed_links}
answers = {"Nothing": dmimo.evaluate(network, parameters, **untuned)}
for name, scheme in levers.items():
    answers[name] = dmimo.solve(network, parameters, scheme=scheme)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Bars of the energy efficiency when nothing is optimised, and when powers, sleep, links or all three are. A hatched bar misses a target."}}
fig, ax = plt.subplots(figsize=(5, 2.6))
for name, answer in answers.items():
    colour = SCHEME_LOOKS[levers[name]]["color"] if name in levers else "grey"
    bar = ax.barh(
        name,
        answer.ee_mbit_per_joule,
        color=colour,
        hatch="" if answer.meets_targets else "//",
    )
    ax.bar_label(
        bar,
        [
            f"{answer.ee_mbit_per_joule:.2f}"
            + ("" if answer.meets_targets else " (missed)")
        ],
        padding=3,
    )
ax.set(xlabel="Energy efficiency (EE) [Mbit/J]", ylabel="Optimised")
ax.margins(x=0.3)
ax.invert_yaxis()
ax.grid(axis="y", visible=False)
plt.show()

# %% tags=["hide-input"]
joint = answers["All three"]
share = {
    name: watts / sum(joint.power_w.values()) for name, watts in joint.power_w.items()
}
lever = max(
    ["Powers, sleep", "Powers, links"], key=lambda name: answers[name].ee_mbit_per_joule
)
say(f"""
    **What to see.** Each bar optimises the levers that it names. In the joint answer, links take {share["links"]:.0%} of the power, active APs {share["aps"]:.0%} and transmission
    {share["transmit"]:.0%}. It has {joint.association.sum()} links where the fixed association has {fixed_links.sum()}.
    With only two levers, the higher bar here is *{lever}*.
    The four optimised bars are the schemes {", ".join(SCHEMES[scheme].label for scheme in levers.values())}.
""")

# %% [markdown]
# The levers overlap. An AP that sleeps gives up its links too, and by (15e) an AP that must stay on keeps at least one.
# Which lever matters most follows from the price list in the [power model](power.py).
#
# ## What holds over many networks?
#
# The [ledger](claims.py) judges each of the paper's claims. Here are three on which its conclusion draws, and then our own finding.

# %% tags=["hide-input"]
main = "leads-over-targets", "falls-with-target", "links-dominate"
show_verdicts(parameters, axes, *main)
say(own_finding(parameters, axes))

# %% [markdown]
# ## Future work 1: modulation and coding
#
# Equation (3) grants a user $w\log_2(1 + \Gamma_t)$ at any signal-to-interference-plus-noise ratio (SINR). A real radio picks from a list of *modes*, each a
# modulation with a code. It needs more SINR than the formula says, it moves in steps, and it has a highest rate.
#
# Here is a simple model of that. Its three numbers are our assumptions, not a standard's: a gap of 2 dB, steps of a quarter bit, and at most 6 bits a symbol, as with a modulation of 64 points.


# %%
def coded_bits(sinr, gap_db=2.0, step=0.25, most=6.0):
    """Bits per data symbol of the fastest mode that this SINR supports."""
    bits = np.log2(1 + sinr / 10 ** (gap_db / 10))
    return np.minimum(step * np.floor(bits / step), most)


sinr = 2 ** (joint.se / parameters.prelog) - 1
coded_se = parameters.prelog * coded_bits(sinr)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Bits per symbol against SINR. A staircase with a flat top lies below the smooth curve of equation (3). Dots show where the users of the joint answer fall on it."}}
grid_db = np.linspace(-10, 35, 1500)
fig, ax = plt.subplots()
ax.plot(grid_db, np.log2(1 + 10 ** (grid_db / 10)), color="black", label="Equation (3)")
ax.plot(
    grid_db,
    coded_bits(10 ** (grid_db / 10)),
    color="C1",
    label="With a list of modes",
)
ax.plot(
    np.clip(10 * np.log10(sinr + 1e-9), -10, 35),
    coded_bits(sinr),
    "o",
    color="C0",
    alpha=0.7,
    label="Users",
)
ax.set(xlabel="SINR [dB]", ylabel="Bits per data symbol")
ax.legend()
plt.show()

# %% tags=["hide-input"]
say(f"""
    **What to see.** Each dot is a user, on the best mode that its SINR allows, below the curve of (3).
    With the same decisions, the sum of spectral efficiencies (SE) goes from
    {joint.sum_se:.1f} to {coded_se.sum():.1f} bit/s/Hz, against a target of {parameters.sum_se_target:g}.
    The flat top, where more SINR buys nothing, holds {np.mean(coded_bits(sinr) == 6):.0%} of the users,
    and {np.mean(coded_se < parameters.user_se_target):.0%} are below their floor.
""")

# %% [markdown]
# How much of the method would survive? The gap only rescales each SINR, and the cap keeps the rate concave in $\Gamma_t^*$. Both fit into (29) and (30) as they are.
# The steps do not, since they add an integer choice for each user. One way is to optimise with gap and cap, round each rate down, and then lower each user's
# power to just hold its step. This book does not solve that problem.
#
# ## Future work 2: traffic that varies
#
# Problem (15) has a fixed set of users. In a real network most of them are idle for much of the day. Keep a quarter of ours (at least one), let the others fall silent, and cut the target in proportion.
# Then compare two responses: keep the links that were planned for all, or solve again.

# %%
awake = max(1, network.users // 4)
target = parameters.sum_se_target * awake / network.users
night = parameters.replace(users=awake, sum_se_target=target)
# A drop with fewer users has the same APs, and the first of the same users.
replanned = dmimo.solve(dmimo.draw_network(night), night)
eta = joint.eta * (np.arange(network.users) < awake)
kept = dmimo.evaluate(network, parameters, eta=eta, association=joint.association)

# %% tags=["hide-input"]
rows = [
    (
        name,
        int(a.association.sum()),
        int(a.active.sum()),
        sum(a.power_w.values()),
        a.sum_se,
    )
    for name, a in (("Keep the plan", kept), ("Solve again", replanned))
]
show_table(
    pd.DataFrame(
        rows, columns=["Response", "Links", "Active APs", "Power [W]", "Sum SE"]
    ),
    formats=".1f",
)

# %% [markdown]
# In this power model a link costs the same whether or not it carries data, so a plan that is kept goes on paying for the silent users. Solving again also
# frees their pilots. The [chapter on traffic](traffic.py) follows a whole day, in kilowatt-hours, and separates what sleep saves from what new links save.
#
# Two costs are still missing: the time and energy that an AP needs to wake, and the signalling when a user changes APs. With them, successive problems would be coupled,
# and it would sometimes pay to keep an AP on through a short lull.
#
# **Take-away.** When links are expensive, efficiency means serving each user from as few APs as the targets allow, and choosing again when the load changes.
#
# ## Exercises
#
# ### Exercise: Derive
#
# Show that a gap of $\Delta$ dB costs a user less than $w\Delta/3$ bit/s/Hz, and nearly that much at a high SINR.

# %% [markdown]
# #### Solution

# %% [markdown]
# With $\kappa = 10^{\Delta/10}$, the loss is $w\log_2\frac{1 + \Gamma}{1 + \Gamma/\kappa}$. The quotient rises with $\Gamma$ towards $\kappa$, and
# $\log_2\kappa = \Delta/(10\log_{10}2) \approx \Delta/3.01$.

# %%
for sinr_db in (0, 10, 30):
    linear = 10 ** (sinr_db / 10)
    loss = np.log2((1 + linear) / (1 + linear / 10**0.2))
    print(f"At {sinr_db:2} dB a gap of 2 dB costs {loss:.2f} bits a symbol.")

# %% [markdown]
# ### Exercise: Predict, then compute
#
# With no sum target, make every link 10 and 100 times cheaper. Which lever gains in weight? Is Algorithm 1's
# relaxed answer still close to its rounded one?
#
# [Try Table II's links at a tenth of the price live](live.html?sum_se_target=0&processing_w=0.08&lsfd_w=0.1&signalling_w=0.001).

# %% [markdown]
# #### Solution

# %% [markdown]
# Sleep does. As links get cheaper, the APs take a larger share of the power, so it pays to crowd the users onto fewer of them. And the relaxation can become loose. By (15d), an AP
# that gives each of its users a small fraction of a link needs only that fraction of its watts. Such an answer [rounds badly](rounding.py). The table gives the scored EE in Mbit/J.

# %%
slack, table = parameters.replace(sum_se_target=0, rounding="repair"), {}
for times in (1, 10, 100):
    best = dmimo.solve(network, at_prices(slack, link=1 / times))
    found = best.relaxed, best.thresholded, best.finished, best
    table[f"Price / {times}"] = [answer.ee_scored for answer in found]
stages = ["Relaxed", "As printed", "Finished", "With our search"]
show_table(pd.DataFrame(table, index=stages), formats=".1f")

# %% [markdown]
# ### Exercise: Explore
#
# Solving again may move users who were well served. How many of the remaining users change their APs in the example above? How would you put a price on that in (30)?

# %% [markdown]
# #### Solution

# %% [markdown]
# Charge $|d_{mt} - d'_{mt}|$ for each link, where $d'$ is the old plan. Since $d'$ is binary, that is linear in $d_{mt}$: old links get a discount and new ones a surcharge.
# The association step stays convex.

# %%
moved = (replanned.association != joint.association[:, :awake]).any(axis=0)
print(f"{moved.sum()} of {awake} users change their APs.")
