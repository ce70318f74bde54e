# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Where does the paper's conclusion hold?
# The paper [(Khan et al. 2025)](../book/references.bib#khan2025energy) concludes that it pays to choose powers, links and
# access points (APs) together. A *link* is one AP serving one user, and at the paper's Table II
# [links draw most of the power](power.py). What is left of the conclusion if your hardware makes them cheaper, or more expensive?
#
# <blockquote class="tip">
#
# **What you will learn**
#
# - What the joint scheme gains in energy efficiency (EE) over the simpler schemes, at each price of a link.
# - At which prices a user has several APs.
# - Which of the paper's main claims depend on that price.
#
# </blockquote>
#
# Look up a symbol in the [notation](../book/notation.md), and a word in the [glossary](../book/glossary.md).
#
# This study takes too long to rerun. So apart from the price of a link, every figure, table and sentence here is
# **at the paper's Table II**, whatever parameters you set. Only the exercise follows yours.

# %% tags=["parameters", "hide-input"]
drop = 0

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

import dmimo
from dmimo.companion import (
    CLAIMS,
    chapter_parameters,
    escape,
    ledger,
    offer_csv,
    plus_minus,
    prices,
    say,
    show_verdict_grid,
)
from dmimo.experiments import paired_difference, study_rows, summarize
from dmimo.model import power_prices
from dmimo.optimize import SCHEMES
from dmimo.plots.curves import add_legend, plot_means
from dmimo.plots.style import BLACK, GREEN, GREY

parameters = chapter_parameters(globals())
table_ii = dmimo.Parameters()
link_w = power_prices(table_ii).link_w
chen_w = power_prices(table_ii.replace(lsfd_w=0)).link_w
POINT = ["link_w", "sum_se_target"]


def on_the_same_drops(solved):
    """Join the rows of all prices, and keep the drops that every price has."""
    rows = pd.concat(each.assign(link_w=watts) for watts, each in solved.items())
    last = rows.groupby("link_w")["drop"].max().min()
    return rows[rows["drop"] <= last].reset_index(drop=True)


def against_the_best(rows):
    """Return the joint scheme's gain in per cent over the best other scheme of each drop."""
    joint, others = rows[rows.scheme == "joint"], rows[rows.scheme != "joint"]
    best = others.sort_values("ee_scored").drop_duplicates(
        [*POINT, "drop"], keep="last"
    )
    both = pd.concat([joint, best.assign(scheme="best")], ignore_index=True)
    return paired_difference(both, POINT, "scheme", "best", in_percent=True)


def plot_map(gains, links):
    """Plot the gain and the links per user against the price, and mark known prices."""
    figure, (top, bottom) = plt.subplots(2, sharex=True, figsize=(5, 6))
    labels = {80: "Target 80", 100: "Target 100"}
    marks = {
        "Ngo et al. 2018": (0, GREEN, ":"),
        "Chen et al. 2023": (chen_w, GREY, "--"),
        "Table II": (link_w, BLACK, "-"),
    }
    for ax, summary in ((top, gains), (bottom, links)):
        plot_means(summary, *POINT, ax=ax, labels=labels)
        for name, (watts, color, dashes) in marks.items():
            ax.axvline(watts, color=color, linestyle=dashes, linewidth=1.2, label=name)
    bottom.set_xscale("symlog", linthresh=0.05, linscale=0.5)
    bottom.set_xticks([0, 0.1, 1, 10], ["free", "0.1", "1", "10"])
    top.set(xlabel="", ylabel="EE gain over the best\nsimpler scheme [%]")
    bottom.set(xlabel="Price of a link [W]", ylabel="Links per user")
    bottom.set(xlim=(-0.01, 1.3 * links.link_w.max()), ylim=(0, None))
    add_legend(figure, top)
    return figure


# %% [markdown]
# ## What do others charge for a link?
# We read the public code of two works that the paper cites.

# %% tags=["hide-input"]
say(f"""
    - **Table II: {link_w:.2f} W**, mostly for signal processing on each of an AP's {table_ii.antennas} antennas.
    - **[Chen et al. (2023)](../book/references.bib#chen2023energy): {chen_w:.2f} W** with as many antennas. The paper takes its values from this work, whose
      code has no term for combining at the central processor (`functionComputeEE.m` in the GitHub repository ShuaifeiChen273/sparse-LSFprocess-CFmMIMO).
    - **[Ngo et al. (2018)](../book/references.bib#ngo2018total): no fixed price.** They charge for antennas, for each AP's fronthaul and for the traffic on it
      (`Algorithm1.m` in tranlenam/cellfreeMIMOenergyefficiency). We mark that as free.
""")

# %% [markdown]
# ## The map
# We scale the price of a link, and solve the paper's [six schemes](schemes.py) on the same random networks, or *drops*.
# The joint scheme must beat the best of the other five *on each drop*. A target is the least sum of the users' spectral
# efficiencies, in bit/s/Hz, and a scheme that misses it scores zero. At Table II, 80 is slack and 100 often binds.

# %% mystnb={"image": {"alt": "The joint scheme's gain over the best simpler scheme, and its links per user, against the price of a link, for two targets. Lines mark Table II and two cited works."}}
solved = {
    factor * link_w: study_rows(prices.price_study(factor), table_ii)
    for factor in prices.MAP_FACTORS
}
rows = on_the_same_drops(solved)
gains = against_the_best(rows)
joint = rows.query("scheme == 'joint' and ee_scored > 0")
links = summarize(joint.assign(each=joint.links / table_ii.users), POINT, "each")
plot_map(gains, links)
plt.show()

# %% tags=["hide-input"]
drop_count = rows["drop"].nunique()
notes = dict.fromkeys(note for each in solved.values() for note in each.attrs["notes"])
say(f"""
    **The joint scheme by the price of a link**, with all else at Table II. See how far the upper curves are from zero, and where the lower
    ones leave one link for each user. Every scheme is solved with our search. Drops: {drop_count}.
    Bands are 95% intervals. Links are counted on the drops that score. {escape(" ".join(notes))}
""")
numbers = {"gain_percent": gains, "links_per_user": links}
columns = [*POINT, "mean", "low", "high", "drops"]
numbers = pd.concat(
    each[columns].assign(quantity=name) for name, each in numbers.items()
)
offer_csv(numbers, "link_price.csv")

# %% tags=["hide-input"]
for target, there in rows.groupby("sum_se_target"):
    gain, each = (
        table[table.sum_se_target == target].set_index("link_w")
        for table in (gains, links)
    )
    ee = there.pivot(index=["link_w", "drop"], columns="scheme", values="ee_scored")
    text = f"""**At target {target:g}** the gain is between {gain["mean"].min():.1f} and {gain["mean"].max():.1f}%."""
    for watts, name in {0: "With free links", link_w: "At Table II"}.items():
        rival = SCHEMES[ee.loc[watts].drop(columns="joint").mean().idxmax()].label
        text += f""" {name} it is {plus_minus(gain.loc[watts], 1)}%, the best rival on average is {rival}, and a user has {each["mean"][watts]:.2f} links."""
    met = there.query("link_w == @link_w and scheme == 'small-cell'")
    single = ee.loc[link_w].loc[met["drop"][met.status == "feasible"]]
    if 0 < len(single) < drop_count:
        text += f""" There, one AP for each user (Small-Cell) meets the target and every floor on {len(single)} of the {drop_count} drops. On those the joint
        scheme gains {single.joint.sum() / single["small-cell"].sum() - 1:.1%} over it."""
    say(text)
low = joint.query("link_w == 0 and sum_se_target == 80")
if tight := (low.sum_se < 1.01 * low.sum_se_target).mean():
    say(
        f"With free links even 80 can bind: {tight:.0%} of the answers end within 1% of it."
    )
by_price = joint.groupby("link_w")[["finish_ee_scored", "ee_scored"]].mean()
kept = (by_price.finish_ee_scored / by_price.ee_scored).dropna()
say(
    f"Without our search, the finished algorithm has {kept.min():.0%} to {kept.max():.0%} of the joint scheme's EE, and least at {kept.idxmin():.2g} W."
    if len(kept)
    else ""
)

# %% [markdown]
# Where Small-Cell misses the target, the gain also depends on how the other rivals are set up. Sum SE Maximization keeps
# our default weight at every price, and a [larger weight](assumptions.py) can bring it close to the joint scheme.

# %% [markdown]
# ## Which main claims hold at which price?
# The rules are those of the [ledger](claims.py).


# %%
def judge(claim, factor):
    priced = prices.at_prices(table_ii.replace(drops=drop_count), link=factor)
    axes = prices.VERDICT_AXES[claim.figure]
    return ledger(claim.id, parameters=priced, vary=axes, verdicts_only=True)[claim.id]


main = [claim for claim in CLAIMS if claim.weight == "main"]
verdicts = {
    f"{factor * link_w:.2g} W": [judge(claim, factor) for claim in main]
    for factor in prices.VERDICT_FACTORS
}
show_verdict_grid(verdicts)

# %% tags=["hide-input"]
found = [{each.verdict for each in row} for row in zip(*verdicts.values(), strict=True)]
moved = sum(len(each - {"untestable"}) > 1 for each in found)
say(f"""
    **The main verdicts by the price of a link**, with all else at Table II, whose price is {link_w:.2g} W. Drops: {drop_count}.
    No axis has more than four points, so its column can differ from the ledger.
    Of these {len(main)} claims, {found.count({"holds"})} hold at every price here. The price changes the verdict on {moved}.
""")
most = gains.groupby("sum_se_target")["mean"].max()
say(f"""
    **Take-away.** At any price on the map, the joint scheme gains at most {most[80]:.1f}% over the best simpler scheme at target 80, and
    up to {most[100]:.0f}% at target 100. So before you carry the paper's conclusion over to your hardware, ask whether your target binds.
""")

# %% [markdown]
# ## Exercises
# ### Exercise: Predict, then compute
#
# Make links a hundred times cheaper, and set no target. Does the joint scheme keep more APs awake, or fewer?

# %% [markdown]
# #### Solution

# %% [markdown]
# The cheaper the links, the larger the APs' share of the power. So expect more users to share an AP.

# %%
for factor in (1, 0.01):
    setting = prices.at_prices(parameters.replace(sum_se_target=0), link=factor)
    answer = dmimo.solve(dmimo.draw_network(setting), setting)
    print(
        f"Price × {factor}: {answer.association.sum()} links on {answer.active.sum()} APs"
    )
