# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # V-A. Does the starting point matter?
#
# Algorithm 1 climbs from a first guess until it stops gaining. How many iterations does that take, and does every guess
# lead to the same place? This chapter first sets out how all experiments of Section V are run. It then gives Figures 2 and 3.
#
# <blockquote class="tip">
#
# **What you will learn**
#
# - How a random network is scored, and what an average over such networks can tell.
# - How to read a convergence plot in which the EE may fall.
# - Which starts are safe, and how a bad one loses a user for good.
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
import pandas as pd

import dmimo
from dmimo.companion import (
    FIGURES,
    START_LABELS,
    by_iteration,
    caption,
    chapter_axes,
    chapter_parameters,
    plus_minus,
    scores_by_stage,
    show_table,
    show_verdicts,
)
from dmimo.experiments import Study, study_rows, summarize
from dmimo.plots import plot_curves, plot_network

parameters = chapter_parameters(globals())
axes = chapter_axes(globals())

# %% [markdown]
# ## How the experiments are run
#
# ### One drop
# A **drop** is one random [network](network.py) of $M$ access points (APs) and $T$ users. For each drop, a solver chooses the
# powers, the links and the APs that stay on.

# %% mystnb={"image": {"alt": "A map of one drop. It marks the users, the active and the sleeping access points, and the chosen links."}}
network = dmimo.draw_network(parameters)
solution = dmimo.solve(network, parameters)
plot_network(network, solution)
plt.show()

# %% [markdown]
# **One drop and its answer.** Count the links of each user, and the APs that sleep.
#
# ### Its score
# The answer has an energy efficiency (EE), in Mbit/J, and a spectral efficiency (SE) for each user, in bit/s/Hz. There are
# two demands on the SE. The **target** $\mathrm{SE}^{\mathrm{QoS}}$ is for the sum over all users. The **floor**
# $\mathrm{SE}^{\mathrm{pQoS}}$ is for each user. The paper scores a drop like this:
#
# - If the sum SE misses the target, the drop scores zero.
# - If more than 10% of the users miss their floor, it scores zero too. (That share is the parameter `outage_share`.)
# - Otherwise it scores its EE. We then say that the drop **scores**, and the figures count it under "score above 0".
#
# This is a little kinder than problem (15), which allows no user below the floor: only such an answer is *feasible*. And a zero means only that the
# solver found no answer. It does not prove that there is none.
#
# ### Many drops
# Each point of a figure is a mean over drops. A `Study` says what to vary, and `study_rows` gives one row for each solve.
# It uses the rows that are stored with the book where it can. Any others are solved on the spot, on a few drops unless you
# set `drops`. Each caption says how many it had.

# %% mystnb={"image": {"alt": "Mean scored energy efficiency at three numbers of APs, with its interval, above the share of drops that score."}}
sizes = [parameters.aps + more for more in (0, 20, 40)]
rows = study_rows(Study(name="mine", title="More APs", axes={"aps": sizes}), parameters)
means = summarize(rows, ["aps", "scheme"])
plot_curves(means, "aps", "scheme")
plt.show()
see = f"The first mean is {plus_minus(means.iloc[0])}. Copy this cell for your own."
caption("A small study", see, rows, means)

# %% [markdown]
# A number after ± is half the width of the **95% interval** of the mean. For $n$ drops with the standard deviation $s$, it is
# about $2s/\sqrt n$; we use Student's quantile in place of the 2. The figures draw it as a band.
#
# A mean with zeros in it mixes two things. A curve can fall because each network has become less efficient, or because fewer
# networks score. So our figures also show the share that scores, in a strip under the curves.
#
# Drop $k$ is the same network for every scheme and every target, and a smaller network is a part of a larger one. So we
# can compare two designs by their **paired difference**: subtract their scores drop by drop, and take the interval of that.
# The luck of the drop largely cancels. Two bands may overlap while the paired difference is clear.
#
# <blockquote class="warning">
#
# **Erratum: 100 drops do not give ±0.02 Mbit/J**
#
# The paper states that its 95% intervals are narrower than ±0.02, and gives no unit. If it is Mbit/J, 100 drops need $s$ below about 0.1.
# The first exercise shows that one zero among scores near 5 is already too much. See [erratum 9](errata.py#erratum-9).
#
# </blockquote>


# %%
def plot_paths(paths, start):
    figure = plot_curves(paths, "iteration", start, labels=START_LABELS[start])
    figure.axes[0].set_ylabel("Relaxed EE, never zeroed [Mbit/J]")
    figure.axes[1].set(xlabel="Iteration", ylabel="All met")
    plt.show()


def compare_starts(runs, start):
    names = [START_LABELS[start].get(each, str(each)) for each in runs[start]]
    runs = runs.assign(start=names, silent=100 * (runs.relaxed_min_se < 1e-3))
    effort = runs.groupby("start", sort=False)[["iterations", "silent"]].mean()
    effort.columns = ["Iterations", "Runs with a silent user [%]"]
    table = pd.concat([effort.T, scores_by_stage(runs, "start")])
    show_table(table.rename_axis("Mean"), formats=".2f")


# %% [markdown]
# ## Figure 2: do the first links matter?
#
# The paper does not name its starts, so we chose four. All begin at `initial_power`, which is full power by default.
#
# - **Strongest AP**, our default: each user on its strongest AP that has room.
# - **Share rule**: each user on the fewest APs that hold most of its gain (`serving_share`, 95% in the paper).
# - **All links**: every AP serves every user, whatever the load limit (15j).
# - **Random AP**: each user on one AP, drawn at random.
#
# Iteration 0 is the start. Each further one is a power step (29) and an association step (30). A run that has stopped keeps its
# last value. The strip shows the share of drops that meet the target and every floor.

# %% mystnb={"image": {"alt": "Mean relaxed energy efficiency against the iteration, one curve for each first association, above the share of drops that meet their targets."}}
start = "initial_association"
runs = study_rows(FIGURES["figure2"], parameters, vary=axes)
paths = summarize(by_iteration(runs), [start, "iteration"], "ee_mbit_per_joule")
plot_paths(paths, start)
see = "Algorithm 1 before rounding. See how soon, and how high, each curve ends."
caption("Figure 2", see, runs, paths)

# %% [markdown]
# **A curve may fall.** Algorithm 1 climbs the objective (27), which is the EE less a large penalty for missed SE. From a start that
# misses the demands, it first buys the missing SE with links. Later iterations give back the links that prove needless.
#
# **A bad start can silence a user.** A user on a far AP has almost no signal, so its $z_t$ in (21) is almost zero. The bound (20)
# is then nearly flat, and shows the steps little of what a better AP would give. We call a user silent below 0.001 bit/s/Hz.
#
# The table also gives the score in Mbit/J after each way to [round](rounding.py). *As printed* and *finished* are the paper's method.
# *With our search* is not: our search can make up for a bad start.

# %%
compare_starts(runs, start)

# %% [markdown]
# ## Figure 3: do the first powers matter?
#
# Now the first links stay the same. Every user begins at full power, at half, at a tenth, or at a share drawn at random.

# %% mystnb={"image": {"alt": "Mean relaxed energy efficiency against the iteration, one curve for each choice of first powers, above the share of drops that meet their targets."}}
start = "initial_power"
runs = study_rows(FIGURES["figure3"], parameters, vary=axes)
paths = summarize(by_iteration(runs), [start, "iteration"], "ee_mbit_per_joule")
plot_paths(paths, start)
see = "Algorithm 1 before rounding. Compare the routes, and then their ends."
caption("Figure 3", see, runs, paths)
compare_starts(runs, start)

# %% [markdown]
# **A low start can take longer.** The bound (20) is tight only at the current point, so one power step moves the powers only part
# of the way. Meanwhile the association step makes up the missing SE with links, which later iterations must remove again.
#
# ## Do the paper's claims hold?
# Algorithm 1 asks for a *feasible* start, without saying how to find one. Ours need not meet the SE demands, as the strips show at
# iteration 0. A random AP for each user may well be a harsher test than any that the authors ran.

# %%
show_verdicts(parameters, axes, "figure2", "figure3")

# %% [markdown]
# **Take-away.** Algorithm 1 is a local method. Give every user a strong AP and full power at the start, so that each bound
# has a signal to work with. Judge a run by its feasibility as well as by its EE.
#
# ## Exercises
#
# ### Exercise: Derive
#
# A share $q$ of the drops scores, with mean EE $\mu$ and variance $\sigma^2$ among them. The others score zero. Find the
# variance of the score. How wide is the interval from 100 drops if one scores zero and the others exactly 5?

# %% [markdown]
# #### Solution

# %% [markdown]
# The mean is $q\mu$, and the mean square is $q(\sigma^2 + \mu^2)$. Subtract the square of the mean:
#
# $$
# \mathrm{Var} = q\sigma^2 + q(1 - q)\mu^2 .
# $$
#
# With $q = 0.99$, $\mu = 5$ and $\sigma = 0$, the standard deviation is about 0.5. So the interval is about
# $\pm 2 \times 0.5 / \sqrt{100}$. The second term is largest at $q = 1/2$: bands are wide where a scheme is running out of reach.

# %%
invented = pd.DataFrame({"ee_scored": [0] + [5] * 99, "status": "any"})
print(plus_minus(summarize(invented, by=[]).iloc[0]), "Mbit/J")

# %% [markdown]
# ### Exercise: Predict, then compute
#
# By default, Algorithm 1 stops when an iteration changes the objective by at most $\epsilon = 0.5\%$. Take one drop and make
# $\epsilon$ a hundred times smaller. What happens to the number of iterations, and to the EE?

# %% [markdown]
# #### Solution

# %% [markdown]
# The last gains come slowly, so expect more iterations that buy little. "A few iterations" is a statement about the tolerance as
# much as about the algorithm.

# %%
for epsilon in (5e-3, 5e-4, 5e-5):
    answer = dmimo.solve(network, parameters.replace(tolerance=epsilon))
    ee = answer.relaxed.ee_mbit_per_joule
    print(f"{epsilon:.3%}: {answer.iterations:2} iterations, {ee:.3f} Mbit/J relaxed")

# %% [markdown]
# ### Exercise: Explore
#
# Show from (20) and (21) that a user whose power reaches exactly zero stays silent for ever, whatever its penalty. How would
# you change Algorithm 1 to bring it back?

# %% [markdown]
# #### Solution

# %% [markdown]
# With no power, $\mathrm{DS}_t = 0$, so $z_t = 0$ by (21). The bound (20) then reads $\Gamma^*_t \le 0$ for every choice of
# powers and links. The steps see what the user's power would cost, and nothing of what it would gain.
#
# One could keep every power above a small minimum, or restart a silent user on its strongest AP. Either gives up the
# guarantee that each step ascends. To try your idea, start from the runs of Figure 2 that ended with a silent user:

# %%
runs = study_rows(FIGURES["figure2"], parameters, vary=axes)
lost = runs[runs.relaxed_min_se < 1e-3].groupby("initial_association")["drop"]
print({start: drops.tolist()[:8] for start, drops in lost} or "No user fell silent.")
