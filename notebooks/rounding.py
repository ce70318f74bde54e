# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # V-A. What does rounding cost?
#
# Algorithm 1 solves a relaxed problem, in which an access point (AP) may serve a user with a third of a link. A real link is on or off.
# How much energy efficiency (EE) is lost when the fractions are rounded, and how many fractions are there?
#
# <blockquote class="tip">
#
# **What you will learn**
#
# - Why a tiny loss of spectral efficiency (SE) can cost a drop its whole score.
# - How little it takes to mend that, and what our search adds.
# - Where Algorithm 1 itself falls short, and why.
# - Why most relaxed links end at 0 or 1, and why a percentage can overstate that.
#
# </blockquote>
#
# Look up a symbol in the [notation](../book/notation.md), and a word in the [glossary](../book/glossary.md).

# %% tags=["parameters", "hide-input"]
aps = 100
users = 40
user_se_target = 0.1

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.optimize import linprog

import dmimo
from dmimo.companion import (
    FIGURES,
    STAGE_LABELS,
    STAGE_LOOKS,
    by_stage,
    caption,
    chapter_axes,
    chapter_parameters,
    say,
    scores_by_stage,
    show_table,
    show_verdicts,
)
from dmimo.companion.studies.prices import at_prices
from dmimo.experiments import Study, study_rows, summarize
from dmimo.experiments.rows import HISTOGRAM_BINS
from dmimo.plots import plot_curves, plot_means

parameters = chapter_parameters(globals())
axes = chapter_axes(globals())

# %% [markdown]
# ## Three ways to round
#
# **As printed** (`rounding=threshold`). The paper switches a link on if its relaxed value $d_{mt}$ is at least 0.5, and an AP likewise.
# It [scores zero](convergence.py) if the SE demands then fail. Its text mentions no further step, so the powers stay as they were.
#
# **Finished** (`rounding=finish`). This adds the least that any author would do, with the paper's own means:
#
# 1. Round at 0.5, and mend the rules on links. For example, a user left without an AP gets the one with its largest $d_{mt}$.
# 2. Run the power step (29) again, on those links.
# 3. If a demand is missed, round up the largest fraction that is left, and go back to step 2. Users below their floor come first.
#
# It adds only links that the rules allow, and stops after ten power steps. It does not chase a demand that the relaxed answer misses too.
#
# **With our search** (`rounding=repair`, the default). Our [local search](better_solvers.py) starts from the rounded links, and adds, drops
# and swaps links and APs for as long as that pays. It can end far away, so its EE does not show that Algorithm 1 did well.
# We judge Algorithm 1 as printed and finished. One run gives all these answers:

# %%
network = dmimo.draw_network(parameters)
searched = dmimo.solve(network, parameters.replace(rounding="repair"))
answers = [searched.relaxed, searched.thresholded, searched.finished, searched]
lines = [(a.association.sum(), a.sum_se, a.se.min(), a.ee_scored) for a in answers]
columns = ["Links", "Sum SE", "Least SE", "Score [Mbit/J]"]
show_table(pd.DataFrame(lines, STAGE_LABELS.values(), columns), formats=".2f")

# %% [markdown]
# ## Figure 4: does the rounded answer keep the relaxed EE?

# %% mystnb={"image": {"alt": "Mean scored energy efficiency against the sum SE target for the relaxed answer and for each way to round it, above the share of drops that score."}}
rows = study_rows(FIGURES["figure4"], parameters, vary=axes)
means = summarize(by_stage(rows), ["sum_se_target", "stage"])
plot_curves(means, "sum_se_target", "stage", labels=STAGE_LABELS, looks=STAGE_LOOKS)
plt.show()
see = """Where rounding is free, the curves coincide. Where a curve and its share
below both fall, the loss comes from drops that score zero."""
caption("Figure 4", see, rows, means)

# %% [markdown]
# Take the solves whose relaxed answer scores. The target **binds** if that answer meets it with less than 0.05 bit/s/Hz to spare.
# Otherwise it is **slack**.

# %%
met = rows[rows.relaxed_ee_scored > 0]
binds = met.relaxed_sum_se < met.sum_se_target + 0.05
kinds = met.assign(target=np.where(binds, "The target binds", "It is slack"))
show_table(scores_by_stage(kinds, "target"), formats=".2f")

# %% tags=["hide-input"]
shares = summarize(by_stage(met[binds]), "stage").set_index("stage").feasible_share
listed = [
    f"{shares[stage]:.0%} {STAGE_LABELS[stage].lower()}" for stage in shares.index[1:]
]
say(
    f"The target binds in {binds.sum()} of these {len(met)} solves.{' Of those, the share that still scores is ' + ', '.join(listed) + '.' if listed else ''}"
)

# %% [markdown]
# **A binding target makes rounding as printed a gamble.** The relaxed answer buys exactly the SE that it needs. One link rounded down
# can leave it short, and the score makes no allowance for a near miss. The finish buys that link back.
#
# **The relaxed curve is no upper bound.** The optimum of the relaxed problem is one, but Algorithm 1 stops at a tolerance, near a local
# optimum. It also uses the weights (10) of all APs, where a binary answer gets the best weights for its own.
#
# <blockquote class="warning">
#
# **Erratum: rounding at 0.5 is not free**
#
# Nothing in a threshold keeps a binding target met, and the paper's own rule scores a miss as zero. The authors may have
# finished their answers as above, or allowed a tolerance; the text mentions neither. See [erratum 10](errata.py#erratum-10).
#
# </blockquote>
#
# ## Figure 5: how binary are the relaxed links?
#
# We sort the $MT$ relaxed values $d_{mt}$ of a drop into 20 bins. Only drops whose relaxed answer scores are counted: where a target is out
# of reach, the penalty buys every link that helps at all.


# %%
def by_bin(rows):
    """A row for each bin: its centre `d`, its `count`, and that in `percent`."""
    long = rows[rows.status != "solver_failed"].explode("link_histogram")
    bins = long.groupby(level=0).cumcount()
    count = long.link_histogram.astype(float).where(long.relaxed_ee_scored > 0)
    percent = 100 * count / count.groupby(level=0).transform("sum")
    long = long.assign(d=(bins + 0.5) / HISTOGRAM_BINS, count=count, percent=percent)
    return long.assign(ee_scored=long.relaxed_ee_scored).reset_index(drop=True)


# %% tags=["hide-input"]
def plot_link_histogram(summary):
    figure, ax = plt.subplots(figsize=(5, 3.9))
    drops = summary.groupby("sum_se_target").drops.max()
    labels = {x: f"Target {x:g} (drops counted: {n})" for x, n in drops.items()}
    filled = summary.assign(mean=summary["mean"].where(summary["mean"] > 0))
    plot_means(filled, "d", "sum_se_target", ax=ax, labels=labels, bands=False)
    lowest = filled["mean"].min() / 3 if filled["mean"].notna().any() else 1e-3
    ax.set(xlim=(0, 1), ylim=(lowest, 200), xlabel="Relaxed link $d_{mt}$")
    ax.set(yscale="log", ylabel="Share of all AP–user pairs [%]")
    ax.yaxis.set_major_formatter("{x:g}")
    if labels:
        ax.legend(loc="upper center")
    return figure


# %% mystnb={"image": {"alt": "The share of relaxed link values in each of twenty bins from 0 to 1, on a logarithmic axis, with one set of points for each sum SE target."}}
rows = study_rows(FIGURES["figure5"], parameters, vary=axes)
bins = by_bin(rows)
shares = summarize(bins, ["sum_se_target", "d"], "percent")
plot_link_histogram(shares)
plt.show()
see = """Links that are off lie on the left, and whole ones on the right. See how
far the fractions between them lie below both. An empty bin has no point."""
caption("Figure 5", see, rows, shares)

# %%
counts = bins.pivot_table("count", "d", "sum_se_target")
whole, fractional = counts.iloc[-1:].sum(), counts.iloc[1:-1].sum()
table = pd.DataFrame({"Whole links": whole, "Fractional": fractional})
table.insert(0, "Drops counted", shares.groupby("sum_se_target").drops.max())
table["Binary, of all pairs [%]"] = 100 * (1 - fractional / counts.sum())
table["Of links in use [%]"] = 100 * whole / (whole + fractional)
show_table(table.rename(index="{:g}".format).rename_axis("Target"), formats=".1f")

# %% [markdown]
# Why should a relaxed link end at 0 or 1 at all? In step (30) the watts are linear in $d_{mt}$, and so is the bound (20), apart
# from its pilot contamination. So each link has a price, and a gain that changes only slowly as more of it is taken. If the gain is
# well above the price, the step takes all of the link. If it is well below, it takes none. Fractions are left where the two balance,
# as for the last links that a binding demand needs. Those are the very links that rounding may take away.
#
# <blockquote class="warning">
#
# **Erratum: "99.6% binary" mostly counts zeros**
#
# The paper's 40 users need about 40 of the 4,000 possible links, so at a slack target any sensible answer is about 99% zeros. Among the links in use, its own
# numbers at target 80 make three in ten fractional. The last column of our table is the fairer measure. See [erratum 11](errata.py#erratum-11).
#
# </blockquote>
#
# ## Do the paper's claims hold?

# %%
show_verdicts(parameters, axes, "figure4", "figure5")

# %% [markdown]
# ## Where can Algorithm 1 fall short?
#
# We drop the sum target, and then change one more thing at a time: a floor of 1 bit/s/Hz, links at a hundredth of their price, or the
# scheme [Fixed Association](schemes.py). A large step to the last row is work that our search did, and Algorithm 1 did not.

# %%
free = parameters.replace(sum_se_target=0)
settings = {
    "No target": ("joint", free),
    "High floor": ("joint", free.replace(user_se_target=1)),
    "Cheap links": ("joint", at_prices(free, link=0.01)),
    "Fixed Association": ("fixed-association", free),
}
away = pd.concat(
    study_rows(
        Study(name="away", title=name, schemes=[scheme], drops=4), setting
    ).assign(setting=name)
    for name, (scheme, setting) in settings.items()
)
show_table(scores_by_stage(away, "setting"), formats=".2f")
print("Drops for each mean:", away["drop"].nunique())

# %% [markdown]
# **A high floor can trap the alternation.** Take a user that sits on its floor with many links. Step (30) cannot drop one, because at these
# powers the user would fall below its floor. Step (29) will not quiet its neighbours, because with these links the floor is met. The way out
# changes links and powers at once, and neither step can see it.
#
# **Cheap links make the relaxation loose.** By (15d), an AP that gives each of its users a tenth of a link pays a tenth of its own watts. So the
# relaxed answer can spread small fractions over many APs, and score more than any real network. Rounding at 0.5 then switches most of them off.
# Fixed Association has the same weakness, since each AP comes with all its links.
#
# **Take-away.** A nearly binary answer rounds to a nearly feasible one, and a pass-or-fail score gives nothing for that. So round, check and finish.
# Where APs cost more than links, or floors bind, the relaxed answer can be a poor guide.
#
# ## Exercises
#
# ### Exercise: Derive
#
# Suppose that link $i$ adds $g_i d_i$ to the sum SE and costs $c\,d_i$ watts, with $0 \le d_i \le 1$ and all $g_i$ different. You
# need $G$ more SE at the least cost. Show that at most one $d_i$ is fractional. If its value is uniform between 0 and 1, how often
# does rounding miss $G$?

# %% [markdown]
# #### Solution

# %% [markdown]
# Suppose that two are fractional, with $g_1 > g_2$. Raise $d_1$ by a small $\delta$, and lower $d_2$ by $\delta g_1/g_2$. The SE
# stays the same, and the cost changes by $c\,\delta(1 - g_1/g_2) < 0$. So the answer was not the cheapest.
#
# The cheapest answer thus takes the best links whole, and a part of the next. Rounding misses $G$ whenever that part is below 0.5,
# which is half of the time. It does not help that all other links are binary. A linear solver agrees:

# %%
rng, missed, fractions = np.random.RandomState(0), [], []
for _ in range(200):
    gain, needed = rng.uniform(0, 1, 50), rng.uniform(2, 10)
    d = linprog(np.ones(50), A_ub=[-gain], b_ub=[-needed], bounds=(0, 1)).x
    missed.append(gain @ (d >= 0.5) < needed)
    fractions.append(np.sum((d > 1e-9) & (d < 1 - 1e-9)))
print(f"At most {max(fractions)} of 50 fractional; {np.mean(missed):.0%} miss")

# %% [markdown]
# ### Exercise: Predict, then compute
#
# Suppose that the score forgave a sum SE just below the target. How large must that tolerance be for rounding as
# printed to keep nearly all the answers whose target binds: 0.01%, 0.1% or 1%?

# %% [markdown]
# #### Solution

# %% [markdown]
# If only a few marginal links are fractional, rounding takes away less than half of each, and each adds a fraction of a bit/s/Hz.
# Against a target near 100, a tolerance of 1% is then ample. Where the relaxation is loose, none of the three need be enough.

# %%
binding = met[binds]
for forgiven in (1e-4, 1e-3, 1e-2):
    passes = binding.threshold_sum_se >= (1 - forgiven) * binding.sum_se_target
    print(f"tolerance {forgiven:.2%}: {passes.sum()} of {len(passes)} meet the target")

# %% [markdown]
# ### Exercise: Explore
#
# A lower threshold rounds more links up. Could it replace the finish? Think about which drops pay for it.

# %% [markdown]
# #### Solution

# %% [markdown]
# With the best weights, another link never lowers a user's SE, so a lower threshold can only help the target. But it pays for a whole
# link wherever the relaxed answer wanted a little, also on drops that were safe. The finish adds a link only while a demand is missed.

# %%
eta, d = searched.relaxed.eta, searched.relaxed.association
for cut in (0.5, 0.2, 0.01):
    answer = dmimo.evaluate(network, parameters, eta=eta, association=d >= cut)
    print(f"At {cut}: {answer.association.sum()} links, score {answer.ee_scored:.2f}")
print(f"Finished: score {searched.finished.ee_scored:.2f}")
