# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # V-B. What does spectral efficiency cost?
#
# This is the trade-off in the paper's title. How much energy efficiency (EE) must a network give up to reach a higher spectral
# efficiency (SE)? And how does that depend on the number of access points (APs), on the number of users, and on what each user is
# promised? Figures 10 to 12 answer for the joint scheme.
#
# <blockquote class="tip">
#
# **What you will learn**
#
# - Why the trade-off has a flat part, a slope and a cliff.
# - Whether there is a best number of APs, or of users.
# - What it costs to guarantee every user a rate.
#
# </blockquote>
#
# Look up a symbol in the [notation](../book/notation.md), and a word in the [glossary](../book/glossary.md).

# %% tags=["parameters", "hide-input"]
aps = 100
users = 40
rounding = "repair"

# %% tags=["hide-input"]
from dataclasses import replace

import matplotlib.pyplot as plt

from dmimo.companion import (
    FIGURES,
    STAGE_LABELS,
    caption,
    chapter_axes,
    chapter_parameters,
    plot_surface,
    plus_minus,
    say,
    scores_by_stage,
    show_plotly,
    show_table,
    show_verdicts,
    turnable_surface,
)
from dmimo.companion.studies.prices import saturation_with_sleep
from dmimo.experiments import Study, study_rows, summarize
from dmimo.model import power_prices
from dmimo.plots import plot_curves

parameters = chapter_parameters(globals())
axes = chapter_axes(globals())
whose = STAGE_LABELS[parameters.rounding].lower()

# %% [markdown]
# ## The shape to expect
#
# Take one network, and solve [problem (15)](problem.py#equation-15) with no target for the sum SE. The best answer has some sum SE $S_0$. Let
# $S_{\max}$ be the most that any answer can reach. Now raise the target from zero.
#
# 1. **Up to $S_0$ the EE is flat.** The best answer meets the target already, so it stays the best.
# 2. **From $S_0$ to $S_{\max}$ it falls.** A higher target only removes answers, so the best of those that are left cannot be better.
# 3. **Beyond $S_{\max}$ the score is zero.**
#
# Each random network, or drop, has its own $S_0$ and $S_{\max}$. A mean over drops therefore rounds off both corners. In the figures below,
# look for how a change to the network moves the height of the flat part, and how it moves the edge.
#
# The marks are the peaks that the paper prints. It gives each for the targets up to some value, and we draw it at that value.

# %% tags=["hide-input"]
PAPER_PEAKS = {  # the size, the highest target, and the range of EE in Mbit/J
    "aps": [(120, 100, 5.3, 5.3)],
    "users": [(20, 60, 5.6, 6), (30, 80, 5, 5.3)],
}


def paper_peaks(means, size):
    """The paper's peaks that lie on this figure's axis, by their legend."""
    peaks = [
        p for p in PAPER_PEAKS[size] if means[size].min() <= p[0] <= means[size].max()
    ]
    return {f"Paper's peak (Table II), targets to {p[1]}": p for p in peaks}


def show_surface(means, size):
    drawn = means, size, "sum_se_target", paper_peaks(means, size)
    alt = "A surface of mean scored energy efficiency over the network's size and the sum SE target."
    show_plotly(turnable_surface(*drawn), still=plot_surface(*drawn), alt=alt)


def show_cuts(means, size, curves, label):
    labels = {value: label.format(value) for value in means[curves]}
    figure = plt.figure(figsize=(5, 5 + 0.1 * len(labels)))
    ax = plot_curves(means, size, curves, labels=labels, figure=figure).axes[0]
    peaks = paper_peaks(means, size).items()
    marks = [
        ax.plot([x, x], ee, f"k{marker}-", ms=8, mfc="white")[0]
        for (_, (x, _, *ee)), marker in zip(peaks, "Ds", strict=False)
    ]
    if marks:
        ax.set_ylim(auto=True)
        ax.autoscale_view()
        figure.legend(marks, dict(peaks), loc="outside lower center")
    plt.show()


# %% [markdown]
# ## Figure 10: is there a best number of APs?

# %%
rows = study_rows(FIGURES["figure10"], parameters, vary=axes)
means = summarize(rows, ["aps", "sum_se_target"])
show_surface(means, "aps")
see = f"""EE by APs and target ({whose}). See how the flat part and its edge move
as APs are added. On a screen, drag the surface to turn it."""
caption("Figure 10", see, rows, means)

# %% mystnb={"image": {"alt": "Mean scored energy efficiency against the number of APs, one curve for each target, with the paper's peak marked, above the share of drops that score."}}
show_cuts(means, "aps", "sum_se_target", "Target {:g}")
see = f"Cuts through that surface ({whose}). Slack targets share one curve."
caption("Figure 10b", see, rows, means)

# %% [markdown]
# More APs make the links shorter, so each link carries more. The gains shrink: the distance to the nearest AP falls only like $1/\sqrt M$, and the SE is
# a logarithm of what that gains.
#
# <blockquote class="warning">
#
# **Erratum: a sleeping AP costs nothing**
#
# The paper explains the saturation by added APs that gain little while the power grows with them. But in its power model an AP that sleeps draws no power, so adding one never
# forces a cost. See [erratum 12](errata.py#erratum-12).
#
# </blockquote>
#
# ### Would sleep power explain a saturation?
# We go on to many more APs, once with sleep for free and once with a sleeping AP at 30% of its active watts. We tried this after we had seen
# the mismatch, and the paper names no such power. So a good fit shows a possible cause, and no more.

# %% mystnb={"image": {"alt": "Mean scored energy efficiency against the number of APs on a long axis, with and without power for sleeping APs, and with the paper's peak marked."}}
asleep = saturation_with_sleep(parameters)
grid = {"aps": asleep.axes["aps"], "sleep_w": (0, asleep.fixed["sleep_w"])}
target = min((asleep.axes | axes)["sum_se_target"])
study = replace(asleep, axes=grid, fixed={"sum_se_target": target})
rows = study_rows(study, parameters, vary=axes)
means = summarize(rows, ["aps", "sleep_w"])
show_cuts(means, "aps", "sleep_w", "{:.2g} W asleep")
see = f"With and without sleep power ({whose}). See whether a curve levels off."
caption("Figure 10c", see, rows, means)

# %% tags=["hide-input"]
for standby_w, curve in means[means["mean"] > 0].groupby("sleep_w"):
    listed = [f"{plus_minus(p)} with {p.aps:g}" for _, p in curve.iterrows()]
    say(f"At {standby_w:.2g} W asleep, the score in Mbit/J is {', '.join(listed)} APs.")

# %%
show_verdicts(parameters, axes, "figure10", "figure10-saturation")

# %% [markdown]
# ## Figure 11: is there a best number of users?

# %%
rows = study_rows(FIGURES["figure11"], parameters, vary=axes)
means = summarize(rows, ["users", "sum_se_target"])
show_surface(means, "users")
see = f"EE by users and target ({whose}). Follow the ridge as the target rises."
caption("Figure 11", see, rows, means)

# %% mystnb={"image": {"alt": "Mean scored energy efficiency against the number of users, one curve for each target, with the paper's peaks marked, above the share of drops that score."}}
show_cuts(means, "users", "sum_se_target", "Target {:g}")
see = f"Cuts through that surface ({whose}). Compare their peaks with the paper's."
caption("Figure 11b", see, rows, means)

# %% [markdown]
# Every user needs a link, and the SE on that link falls as more users interfere and share pilots. Where links draw most of the power, fewer
# users are therefore more efficient, and it is the target that makes a peak. To its left the network must buy extra links, or fails. To its
# right it serves more users than the target needs.

# %%
show_verdicts(parameters, axes, "figure11")

# %% [markdown]
# ## Figure 12: what does a guarantee for each user cost?
#
# Each curve has its own floor, the SE that every user must get. The paper names the floors 0, 0.1 and 0.4 bit/s/Hz, but not its highest.

# %% mystnb={"image": {"alt": "Mean scored energy efficiency against the sum SE target, one curve for each per-user floor, above the share of drops that score."}}
floors = study_rows(FIGURES["figure12"], parameters, vary=axes)
means = summarize(floors, ["sum_se_target", "user_se_target"])
labels = {floor: f"Floor {floor:g} bit/s/Hz" for floor in means.user_se_target}
plot_curves(means, "sum_se_target", "user_se_target", labels=labels)
plt.show()
see = f"EE by floor ({whose}). The gap to the lowest floor's curve is the cost."
caption("Figure 12", see, floors, means)

# %% [markdown]
# A low floor touches only the weakest few users. While the sum target is slack, the others can turn their power down for them. Once it
# binds, the sum SE has nothing to give, and what the weak users take must be bought back with links.
#
# A user on its floor is also where [Algorithm 1 can get stuck](rounding.py). So the table shows whether a floor costs more without our
# search. It averages over all targets of the figure.

# %%
show_table(
    scores_by_stage(floors, "user_se_target").rename(columns="Floor {:g}".format),
    formats=".2f",
)
show_verdicts(parameters, axes, "figure12")

# %% [markdown]
# **Take-away.** SE is free up to what the most efficient answer delivers anyway, and expensive beyond it. To reach a higher target efficiently, move that
# point, with more APs to choose from or more users to serve.
#
# **Try it.** What if there were fewer APs? Draw the curve of 24 users in your browser, with [60 APs](live.html?aps=60&users=24&seed=5&sum_se_target=48)
# and with [30 APs](live.html?aps=30&users=24&seed=5&sum_se_target=48).
#
# ## Exercises
#
# ### Exercise: Derive
#
# On the flat part, suppose that each of the $T$ users has one link, an AP of its own and full power. Write the EE in terms of the mean SE of
# a user, $\bar S$. Ignore decoding and sleep power. When does $T$ almost drop out? Test the formula on Figure 11.

# %% [markdown]
# #### Solution

# %% [markdown]
# Let $P_1$ be the power for one user: its link, its AP, its transmission and its circuit. The central processor's fixed power is
# $P^{\mathrm{fix}}_{\mathrm{cpu}}$, and the bandwidth is $B$. Then
#
# $$
# \mathrm{EE} = \frac{B\,T \bar S}{T P_1 + P^{\mathrm{fix}}_{\mathrm{cpu}}} = \frac{B \bar S}{P_1 + P^{\mathrm{fix}}_{\mathrm{cpu}}/T} .
# $$
#
# If $P_1$ is large beside the processor's power, more users have little fixed cost to share. They then act almost only through
# $\bar S$. The formula is too low where users share APs, as they do in a crowd or with cheap links.

# %%
prices = power_prices(parameters.replace(sleep_w=0))
user_w = prices.link_w + prices.ap_w + prices.transmit_w + parameters.user_circuit_w
lowest = rows[rows.sum_se_target == rows.sum_se_target.min()]
for count, flat in lowest.groupby("users"):
    asleep_w = max(parameters.aps - count, 0) * parameters.sleep_w
    watts = count * user_w + parameters.cpu_fixed_w + asleep_w
    formula = parameters.bandwidth_hz * flat.sum_se.mean() / watts / 1e6
    result = flat.ee_mbit_per_joule.mean()
    print(f"{count} users: formula {formula:.2f}, result {result:.2f} Mbit/J")

# %% [markdown]
# ### Exercise: Predict, then compute
#
# Drop the sum target, and go from 5 pilots to 10 and 20. That shortens the time left for data. Does the EE rise or fall?
#
# [Try it live](live.html?pilot_length=10&sum_se_target=0).

# %% [markdown]
# #### Solution

# %% [markdown]
# In a block of 200 symbols, five more pilots cost under 3% of the data. In return each pilot has half the users, and twice the energy. With
# many users on a pilot, the gain is the larger; with few, the loss. So part of a fall in Figure 11 can be owed to keeping the same pilots for any number of users.

# %%
study = Study(name="pilots", title="", axes={"pilot_length": (5, 10, 20)}, drops=2)
pilots = study_rows(study, parameters.replace(sum_se_target=0))
for length, ee in pilots.groupby("pilot_length").ee_mbit_per_joule:
    print(f"{length:2} pilots: {ee.mean():.2f} Mbit/J, on {len(ee)} drops")

# %% [markdown]
# ### Exercise: Explore
#
# How little sleep power is enough to give the EE a peak over the number of APs? How does that peak move as the sleep power grows?

# %% [markdown]
# #### Solution

# %% [markdown]
# The SE grows ever more slowly with the number of APs, and the sleep power in proportion to it. So any sleep power gives a peak, though it may lie beyond
# the axis, and more of it moves the peak to fewer APs. For a first answer, add the watts to the answers of Figure 10. A full one sets `sleep_w`
# and solves again, since waking an AP has become cheaper.

# %%
rows = study_rows(FIGURES["figure10"], parameters, vary=axes)
rows = rows[(rows.sum_se_target == rows.sum_se_target.min())]
for extra_w in (0, 0.4, 0.8, 1.6) if rows.ee_scored.any() else ():
    total_w = rows.total_w + extra_w * (rows.aps - rows.active_aps)
    ee = (rows.ee_scored * rows.total_w / total_w).groupby(rows.aps).mean()
    print(f"{extra_w:.1f} W more: best with {ee.idxmax()} APs, {ee.max():.2f} Mbit/J")
