# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # V-B. What does joint optimisation gain?
#
# The paper chooses powers, links and active access points (APs) together. Five simpler schemes each give something up. How much
# energy efficiency (EE) does that cost them, and where do the watts go? This chapter gives Figures 6 to 9.
#
# <blockquote class="tip">
#
# **What you will learn**
#
# - How each baseline follows from problem (15), and how to give it a fair run.
# - To tell a fall in efficiency from a fall in feasibility.
# - How much of the joint scheme's lead depends on the way that answers are rounded.
#
# </blockquote>
#
# Look up a symbol in the [notation](../book/notation.md), and a word in the [glossary](../book/glossary.md).

# %% tags=["parameters", "hide-input"]
aps = 100
users = 40
sum_se_target = 100
rounding = "repair"

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import dmimo
from dmimo.companion import (
    FIGURES,
    PAPER_WATTS,
    POWER_LABELS,
    STAGE_LABELS,
    by_stage,
    caption,
    chapter_axes,
    chapter_parameters,
    offer_csv,
    plot_schemes,
    say,
    scores_by_stage,
    show_table,
    show_verdicts,
)
from dmimo.experiments import paired_difference, study_rows, summarize
from dmimo.model import power_prices
from dmimo.optimize import SCHEMES

parameters = chapter_parameters(globals())
axes = chapter_axes(globals())
whose = STAGE_LABELS[parameters.rounding].lower()
labels = {name: scheme.label for name, scheme in SCHEMES.items()}

# %% [markdown]
# ## Six schemes, one problem
#
# Recall the decisions of [problem (15)](problem.py#equation-15). User $t$ sends a share $\eta_t$ of its full power, $d_{mt} = 1$ if AP $m$
# serves it, and $s_m = 1$ if that AP is on. The sum of the users' spectral efficiencies (SE) must reach a target, and each user's
# own SE a floor. The **joint** scheme is (15) as it stands.
#
# Two baselines use the **share rule**: each user gets its fewest APs that hold a share of its total gain, 95% in the paper. Call that association
# $\mathbf{D}^0$. Where it overloads an AP, we drop that AP's weakest links.
#
# - **Small-Cell** adds $\sum_m d_{mt} = 1$ for every user. It chooses the powers, and each user's one AP.
# - **Fixed Association** adds $d_{mt} = s_m d^0_{mt}$. It chooses the powers and which APs are on. An AP that is on serves all its assigned users.
# - **Fully Static** adds $d_{mt} = d^0_{mt}$. It chooses only the powers.
# - **No AP Activation** adds $s_m = 1$ for every AP. It chooses the powers and the links.
# - **Sum SE Maximization** chooses everything, but maximises $\sum_t \mathrm{SE}_t - \mu \sum_{m,t} d_{mt}$. The weight $\mu$ discourages links.
#
# The first four add constraints to (15). The last keeps its constraints and aims elsewhere. So any feasible answer of a baseline is a
# feasible answer of (15), and **no baseline can beat the optimum of the joint scheme**. An experiment can tell the size of the gaps.
#
# ### A fair run for each
# A baseline that is solved carelessly makes any proposal look good. So all six run on the same drops, through the same iteration and
# the same [rounding](rounding.py), within their own rules. One evaluator scores every answer, with the best weights for its links.
#
# To compare schemes we want the best answer for each, so by default these figures are *with our search*. For the joint scheme, that search
# also tries the answers of Small-Cell, Fixed Association and No AP Activation where they have a chance. A lead over those three is then no
# surprise, and only its size is news. No curve is a proven optimum: `dmimo bench --only quality` holds the solvers against a much slower search, and
# the chapter on the [optimality gap](optimality_gap.py) has proofs.
#
# Three choices are ours. One is that reading of Fixed Association. Under No AP Activation we keep (15e) by default, so every AP must serve
# someone. And the paper gives no $\mu$, so by default a link must add 0.05 bit/s/Hz. The [chapter on assumptions](assumptions.py) varies the last two.
#
# ## Figure 6: how do the schemes fare as the target rises?

# %% mystnb={"image": {"alt": "Mean scored energy efficiency of the six schemes against the sum SE target, above each scheme's share of drops that score."}}
six = study_rows(FIGURES["figure6"], parameters, vary=axes)
means = summarize(six, ["sum_se_target", "scheme"])
plot_schemes(six, "sum_se_target")
plt.show()
see = f"""The schemes by target ({whose}). Where a curve and its share below both
fall, more drops miss the target."""
caption("Figure 6", see, six, means)

# %% [markdown]
# A curve is flat while the most efficient answer meets the target without being asked. Beyond that, a scheme must buy SE, mostly with
# links. Small-Cell cannot buy any, so it falls by scoring zero. The table shows what each scheme uses at the lowest target, on the drops that score.

# %%
lowest = six.sum_se_target.min()
easy = six[(six.sum_se_target == lowest) & (six.ee_scored > 0)]
names = {"ee_scored": "EE [Mbit/J]", "sum_se": "Sum SE"}
names |= {"links": "Links", "active_aps": "APs"}
used = easy.groupby("scheme", sort=False)[list(names)].mean()
used = used.rename(index=labels, columns=names).rename_axis("Scheme")
show_table(used, formats=".2f")

# %% tags=["hide-input"]
joint, single = (
    means[means.scheme == name].set_index("sum_se_target")
    for name in ("joint", "small-cell")
)
reached = joint.index[joint.feasible_share >= 0.5]
for x in sorted({reached.min(), reached.max()}) if len(reached) else ():
    say(f"""
        At target {x:g}, the joint scheme scores on {joint.feasible_share[x]:.0%} of the drops, and Small-Cell on {single.feasible_share[x]:.0%}.
        Their mean scores are {joint["mean"][x]:.2f} and {single["mean"][x]:.2f} Mbit/J.
    """)

# %% [markdown]
# Small-Cell lacks only the cooperation between APs. So a gap in its score at a slack target is the efficiency that cooperation buys, and a gap in its
# share of drops is the reach. Where the curves bend also depends on which users an AP zero-forces: see the [chapter on assumptions](assumptions.py).

# %%
show_verdicts(parameters, axes, "figure6")

# %% [markdown]
# ## Figure 7: do more APs help?

# %% mystnb={"image": {"alt": "Mean scored energy efficiency of the six schemes against the number of APs, above each scheme's share of drops that score."}}
seven = study_rows(FIGURES["figure7"], parameters, vary=axes)
plot_schemes(seven, "aps")
plt.show()
see = f"""The schemes as APs are added ({whose}). A curve that rises with its
share below is gaining drops, and not necessarily efficiency."""
caption("Figure 7", see, seven, summarize(seven, ["aps", "scheme"]))

# %% [markdown]
# With more APs each user finds a nearer one. That first brings a target within reach, and then lets fewer links meet it. A scheme that may
# let the spare APs sleep pays only `sleep_w` for them, which is nothing in the paper. No AP Activation pays for every AP in full, and under (15e) for a link to it too.

# %%
show_verdicts(parameters, axes, "figure7")

# %% [markdown]
# ## Figure 8: do more users help?

# %% mystnb={"image": {"alt": "Mean scored energy efficiency of the six schemes against the number of users, above each scheme's share of drops that score."}}
eight = study_rows(FIGURES["figure8"], parameters, vary=axes)
plot_schemes(eight, "users")
plt.show()
see = f"""The schemes as users are added ({whose}). Look for each curve's peak,
and in the strip for the cause of its rise."""
caption("Figure 8", see, eight, summarize(eight, ["users", "scheme"]))

# %% [markdown]
# Two effects compete. The target is for the *sum* SE, so more users make it easier. But each user needs a link, and gets less from it as
# more users interfere and share the pilots. Under (15e), No AP Activation pays for $M$ links in any case, so a new user can take over one that was already there.

# %%
show_verdicts(parameters, axes, "figure8")

# %% [markdown]
# ## Would the paper's own algorithm change the picture?
#
# Here are the runs of Figure 6 again, without our search.

# %% mystnb={"image": {"alt": "The six schemes against the sum SE target without our search, above each scheme's share of drops that score."}}
for label, stage in {"Figure 6b": "threshold", "Figure 6c": "finish"}.items():
    score = f"{stage}_ee_scored"
    plot_schemes(six, "sum_se_target", value=score)
    plt.show()
    see = f"Algorithm 1, {STAGE_LABELS[stage].lower()}. See which curves have moved."
    caption(label, see, six, summarize(six, ["sum_se_target", "scheme"], score))

# %% [markdown]
# Rounding as printed harms a scheme that aims exactly at the target, or whose [relaxation is loose](rounding.py). It spares Fully Static, which
# has nothing to round, and Sum SE Maximization wherever that overshoots the target. These are the scores at the lowest target, in Mbit/J:

# %%
scores = scores_by_stage(six[six.sum_se_target == lowest], "scheme")
show_table(scores.T.rename(index=labels).rename_axis("Scheme"), formats=".2f")

# %% [markdown]
# Now take the paired difference between each baseline and the joint scheme, at every point of Figures 6 to 8. A lead is *clear* if its 95% interval excludes zero.

# %%
figures = {"sum_se_target": six, "aps": seven, "users": eight}
solves = pd.concat(rows.assign(axis=x, point=rows[x]) for x, rows in figures.items())
stages = by_stage(solves).query("stage != 'relaxed'")
gaps = paired_difference(stages, ["stage", "axis", "point"], "scheme", "joint")
leader = np.select([gaps.high < 0, gaps.low > 0], ["Joint", "A baseline"], "Neither")
leads = gaps.groupby(["stage", leader], sort=False).size().unstack(fill_value=0)
show_table(leads.rename(index=STAGE_LABELS).rename_axis("Clear leads"))

# %% tags=["hide-input"]
for stage, own in gaps[gaps.stage != "threshold"].groupby("stage", sort=False):
    listed = [
        f"{labels[scheme]} at `{axis}` = {', '.join(map('{:g}'.format, lead.point))}, by up to {lead['mean'].max():.2g} Mbit/J"
        for (scheme, axis), lead in own[own.low > 0].groupby(["scheme", "axis"])
    ]
    ahead = f"these baselines lead clearly: {'; '.join(listed)}"
    ahead = ahead if listed else "no baseline has a clear lead"
    say(f"**{STAGE_LABELS[stage]}**, {ahead}.")
offer_csv(gaps.assign(unit="Mbit/J"), "baselines_less_joint.csv")

# %% [markdown]
# A baseline can score above the joint scheme for two reasons. The solvers are local, and may stop at a poorer point. And the score is not
# quite (15): it forgives a few users below their floor, so a scheme that fails to lift them keeps the watts and scores all the same.
#
# ## Figure 9: where do the watts go?
#
# Each bar is one term of the [power model](power.py) for the joint scheme, averaged over the drops that score.


# %% tags=["hide-input"]
def plot_power(summary):
    """A group of bars for each component, and the paper's watts as marks."""
    groups, names = list(summary.groupby("sum_se_target")), list(POWER_LABELS)
    figure, ax = plt.subplots(figsize=(5, 2.4 + 0.8 * len(groups)))
    paper, marks = pd.DataFrame(PAPER_WATTS, index=[80, 100]), []
    for index, (target, bars) in enumerate(groups):
        at = bars.component.map(names.index) + 0.8 * ((index + 0.5) / len(groups) - 0.5)
        label = f"Target {target:g} (drops counted: {bars.drops.max()})"
        look = {"hatch": "//" * (index % 2), "edgecolor": "white", "label": label}
        error = (bars.high - bars["mean"]).fillna(0)
        ax.barh(at, bars["mean"].fillna(0), 0.8 / len(groups), xerr=error, **look)
        theirs = paper.reindex([target], columns=bars.component).iloc[0].to_numpy()
        marks += [(w, y) for w, y in zip(theirs, at, strict=True) if w > 0]
        ends = np.fmax(bars["mean"] + error, theirs)
        for y, ours, end in zip(at, bars["mean"], ends, strict=True):
            text = f"  {ours:.1f}" if ours >= 0 else ""
            ax.annotate(text, (end, y), va="center")
    if marks:
        ax.plot(*np.transpose(marks), "kD", mfc="white", label="Paper, at Table II")
    ax.set_yticks(range(len(names)), POWER_LABELS.values())
    ax.set(xlabel="Power [W]", ylim=(len(names) - 0.5, -0.5), xmargin=0.18)
    ax.grid(False, axis="y")
    if groups:
        figure.legend(loc="outside upper center")
    return figure


# %% mystnb={"image": {"alt": "Horizontal bars of the mean watts spent on links, active APs, fixed circuits, transmission and decoding, one bar for each sum SE target, with marks at the paper's values."}}
nine = study_rows(FIGURES["figure9"], parameters, vary=axes)
terms = pd.concat(
    nine.assign(component=part, watts=nine[f"{part}_w"].where(nine.ee_scored > 0))
    for part in POWER_LABELS
)
watts = summarize(terms, ["sum_se_target", "component"], "watts")
plot_power(watts)
plt.show()
see = f"""The joint scheme's watts ({whose}); the numbers are ours. See which term
is the largest, and which grows with the target."""
caption("Figure 9", see, nine, watts)

# %% [markdown]
# More transmit power buys little SE where the users mostly disturb each other. To reach a higher target, the network must then listen with more
# APs, and pay for their links. The paper gives its fixed and transmit power only roughly, and no decoding power.

# %%
show_verdicts(parameters, axes, "figure9")

# %% [markdown]
# <blockquote class="warning">
#
# **Erratum: the reported watts do not fit (15e)**
#
# Divide the paper's watts at target 80 by the prices of Table II, and you get about 40 links on 44 active APs. But an active AP must serve
# someone, so there cannot be fewer links than APs. See [erratum 8](errata.py#erratum-8).
#
# </blockquote>
#
# **Take-away.** Where links are expensive, efficiency means few of them. The joint scheme then works as a small-cell network while
# that is enough, and adds cooperation link by link when the target demands it.
#
# **Try it.** Give one network the same target under [the joint scheme](live.html?aps=60&users=24&seed=5&sum_se_target=62)
# and under [Small-Cell](live.html?aps=60&users=24&seed=5&sum_se_target=62&scheme=small-cell), in your browser.
#
# ## Exercises
#
# ### Exercise: Derive
#
# Under No AP Activation with (15e) and $M \ge T$, find the least power that the network can draw. Use it to bound the EE for a given sum SE $S$.
# Compare with the scheme's result on one drop with no sum target.

# %% [markdown]
# #### Solution

# %% [markdown]
# All $M$ APs are on, and (15e) gives each at least one link. Let $P_0$ be the fixed power, and $P_{\mathrm{AP}}$ and $P_{\mathrm{link}}$ the
# prices of an AP and a link. Transmission and decoding only add to the power, so with the bandwidth $B$,
#
# $$
# \mathrm{EE} < \frac{B S}{P_0 + M (P_{\mathrm{AP}} + P_{\mathrm{link}})} .
# $$
#
# The bound falls like $1/M$, while $S$ grows only slowly.

# %%
free = parameters.replace(sum_se_target=0, idle_aps=False)
network, prices = dmimo.draw_network(free), power_prices(free)
answer = dmimo.solve(network, free, scheme="no-activation")
least_w = prices.fixed_w + free.aps * (prices.ap_w + prices.link_w)
bound = free.bandwidth_hz * answer.sum_se / least_w / 1e6
print(f"bound {bound:.2f}, result {answer.ee_mbit_per_joule:.2f} Mbit/J")

# %% [markdown]
# ### Exercise: Predict, then compute
#
# Let an AP be on and serve nobody (`idle_aps`). With no sum target, how much of the gap between No AP Activation and the joint
# scheme remains?
#
# [Try it live](live.html?sum_se_target=0&idle_aps=true&scheme=no-activation).

# %% [markdown]
# #### Solution

# %% [markdown]
# The forced links go, and only the idle APs' own power remains. So where a link costs more than an AP, most of what the figures credit to
# switching APs off is owed to constraint (15e).

# %%
for scheme, idle in [("joint", 0), ("no-activation", 0), ("no-activation", 1)]:
    answer = dmimo.solve(network, free.replace(idle_aps=bool(idle)), scheme=scheme)
    links, ee = answer.association.sum(), answer.ee_mbit_per_joule
    print(f"{scheme}{' with idle APs' * idle}: {links} links, {ee:.2f} Mbit/J")

# %% [markdown]
# ### Exercise: Explore
#
# The share rule takes no account of what a link costs. How strong does Fully Static become if you may tune its share? Is it then
# still a fair stand-in for "no optimisation"?
#
# [Try a share of 50% live](live.html?sum_se_target=0&serving_share=0.5&scheme=fully-static).

# %% [markdown]
# #### Solution

# %% [markdown]
# A small share leaves each user with its strongest AP. With expensive links and a slack target, that is nearly the joint answer, so much of the gain over this
# baseline could be had from a better rule. What a rule cannot do is add just the links that a binding target needs.

# %%
for share in (0.95, 0.8, 0.5, 0.1):
    setting = free.replace(serving_share=share)
    answer = dmimo.solve(network, setting, scheme="fully-static")
    print(
        f"{share:.0%}: {answer.association.sum():3} links, {answer.ee_scored:.2f} Mbit/J"
    )
