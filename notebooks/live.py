# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Run it in your browser
# What if there were more users, cheaper links or a higher target? Change a number, and the book's own library solves the
# network again, here in the page. It looks for the highest energy efficiency (EE) that meets the targets for spectral
# efficiency (SE), or for the [least power](planning.py). Nothing is installed, and nothing that you enter leaves your browser.

# %% tags=["parameters", "remove-input"]
aps = 100
users = 40
sum_se_target = 100
seed = 0

# %% tags=["remove-input"]
import matplotlib.pyplot as plt

import dmimo
from dmimo.companion import chapter_parameters, say, show_live
from dmimo.plots import plot_network

parameters = chapter_parameters(globals())

# %% tags=["hide-input"] mystnb={"image": {"alt": "A map of one network with the solver's answer: its users, its active and sleeping access points, and the links between them."}}
network = dmimo.draw_network(parameters)
answer = dmimo.solve(network, parameters, solver="search")
plot_network(network, answer)
plt.show()
show_live(parameters)

# %% tags=["hide-input"]
verdict = "meets" if answer.status == "feasible" else "misses"
say(f"""
    **What to see.** A line joins each user to an AP that serves it. For comparison, Python outside the browser gives {answer.ee_mbit_per_joule:.2f} Mbit/J for {parameters.aps} access
    points (APs), {parameters.users} users, seed {parameters.seed} and a sum target of {parameters.sum_se_target:g}
    bit/s/Hz. That answer uses {answer.association.sum()} links, and {verdict} the targets.
""")

# %% [markdown]
# ## How to use it
#
# The controls run on the book's website. In a notebook, change the parameters in the first cell and run all cells.
#
# - **Solve.** Each change is solved by [search](better_solvers.py), and the curve then fills in, from no sum target to
#   the first one that is missed. Click on the curve to move the target there. Switch the scheme, and the curves that you
#   already have stay for comparison. The map and the watts read as in [the explorer](explorer.py).
# - **Move things.** Drag a user or an AP. While you drag, the links and powers stay as they were, and the evaluator
#   scores them in the new place. When you let go, the solver tries the new network too.
# - **Beat the solver.** Tap a user, then tap an AP to switch their link, or change that user's power. Your answer wins
#   if it has a higher EE. If it breaks a constraint of [problem (15)](problem.py#equation-15), its EE counts as zero.
#   Under *Least power*, the fewest watts win, among answers that break none.
# - **Bring your own.** Write a solver in Python, or load your own gains. **Stop** ends any run, even an endless one.
#
# One network is an example and not evidence. For averages over many, see [the schemes](schemes.py), or
# [compare your algorithm](../book/manual/your_algorithm.md) on your own machine. The manual has
# [the page's addresses and limits](../book/manual/live.md).
#
# ## Exercises
#
# ### Exercise
#
# Start from the solver's answer, and switch off any one link. Can you raise the EE and still meet every target? Try a
# few, and then let the code try them all.

# %% [markdown]
# #### Solution

# %% [markdown]
# Removing a link saves its watts, so the EE often rises. But if the sum target binds, the solver has left almost no SE
# to spare, and the answer then misses the target.

# %%
higher = wins = 0
for ap, user in zip(*answer.association.nonzero(), strict=True):
    links = answer.association.copy()
    links[ap, user] = False
    tried = dmimo.evaluate(network, parameters, eta=answer.eta, association=links)
    is_higher = tried.ee_mbit_per_joule > answer.ee_mbit_per_joule
    higher += is_higher
    wins += is_higher and tried.status == "feasible"
print(f"Of {answer.association.sum()} removals, {higher} raise the EE.")
print(f"Of those, {wins} break no constraint.")

# %% [markdown]
# ### Exercise
#
# Drag the user with the lowest SE onto the AP that it hears best. What happens to its SE and to the sum SE, before the
# solver has changed anything?

# %% [markdown]
# #### Solution

# %% [markdown]
# The user's gain to that AP rises by orders of magnitude. So does the interference that it causes there, and the pilots
# are assigned again. The other users may therefore lose what this one gains.

# %%
weakest, user_xy = answer.se.argmin(), network.user_xy.copy()
user_xy[weakest] = network.ap_xy[network.gain_db[:, weakest].argmax()]
moved = dmimo.network_from_positions(
    network.ap_xy, user_xy, parameters, wrap_m=network.wrap_m
)
after = dmimo.evaluate(
    moved, parameters, eta=answer.eta, association=answer.association
)
print(f"User {weakest}: {answer.se[weakest]:.2f} to {after.se[weakest]:.2f} bit/s/Hz")
print(f"Sum SE: {answer.sum_se:.1f} to {after.sum_se:.1f} bit/s/Hz")
