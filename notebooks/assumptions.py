# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Do our assumptions decide the verdicts?
# No paper states everything that a program needs, and this one [(Khan et al. 2025)](../book/references.bib#khan2025energy) came without code. Wherever it is
# silent, we chose a default. Had we read it another way, would the results move, and would the [ledger](claims.py)
# judge it differently?
#
# <blockquote class="tip">
#
# **What you will learn**
#
# - What the paper leaves open, and what we chose.
# - Which verdicts stand under the four likeliest readings, and which reading comes nearest the paper's numbers.
# - How far each other reading moves the energy efficiency (EE) and the share of networks that score.
#
# </blockquote>
#
# Look up a symbol in the [notation](../book/notation.md), and a word in the [glossary](../book/glossary.md).
#
# These studies take too long to rerun. So every figure, table and sentence here is **at the paper's Table II**, whatever
# parameters you set. Only the second exercise follows yours.

# %% tags=["parameters", "hide-input"]
drop = 0
sum_se_target = 100

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import dmimo
from dmimo.companion import chapter_parameters, escape, offer_csv, say, show_table

parameters = chapter_parameters(globals())

# %% tags=["hide-input"]
from dataclasses import replace

from dmimo.companion import (
    CLAIMS,
    FIGURES,
    FOUR_READINGS,
    READING_DROPS,
    READINGS,
    caption,
    dropdown,
    estimates,
    fit_table,
    ledger,
    markdown_table,
    plot_schemes,
    prices,
    rules,
    show_verdict_grid,
)
from dmimo.experiments import study_rows, summarize
from dmimo.model import power_prices, prepare_channel
from dmimo.optimize import SCHEMES
from dmimo.plots.style import BLACK, LOOKS

table_ii = dmimo.Parameters()

# %% [markdown]
# ## What the paper leaves open
# Each choice is a [parameter](../book/manual/parameters.md). None was made to bring a number closer to the paper's.

# %% tags=["hide-input"]
say(f"""
    - **Noise** (`noise_dbm`).
      The paper refers to [Ngo et al. (2017)](../book/references.bib#ngo2017cell), whose 290 K and 9 dB noise figure give
      {10 * np.log10(table_ii.noise_w * 1e3):.1f} dBm. A noise figure of 7 dB would give −94 dBm.

    - **Shadowing** (`shadowing`, `shadowing_cutoff_m`).
      We draw it for each link on its own, and only beyond {table_ii.far_breakpoint_m:g} m, as that source does. It also has a model in which neighbours share their shadows.

    - **Pilots** (`pilot_assignment`).
      The paper cites a rule that minimises the estimation error [(Khan et al. 2025)](../book/references.bib#khan2025pilot), and does not restate it. Ours is a
      [reconstruction](pilots.py). Random pilots show how much any such rule can matter.

    - **Groups** (`grouping`, `strong_share`).
      Each access point (AP) zero-forces its *strong* users, chosen as in [Zhang et al. (2021)](../book/references.bib#zhang2021local). We take the fewest users
      who *reach* 85% of the AP's total gain. One can also take the most who stay *within* 85%, or another share.
      The extremes are nobody, which is maximum-ratio combining, and everybody, which is full zero-forcing.

    - **Start** (`initial_association`, `initial_power`).
      Algorithm 1 starts with each user on its strongest AP, at full power. The paper names no start.

    - **Rounding** (`rounding`).
      The paper rounds at 0.5 and stops: that is *as printed*. A few more power steps give the *finished* algorithm.
      Our default goes on *with our search*, for every scheme alike. See the chapter on [rounding](rounding.py).

    - **Idle APs** (`idle_aps`).
      No AP Activation keeps all APs on "under the same constraints", so by (15e) each must serve somebody.
      If an AP may be on and idle, this baseline is much stronger.

    - **Link weight** (`link_penalty`).
      Sum SE Maximization charges each link a weight, in units of spectral efficiency (SE), that the paper does not give.
      Ours is {table_ii.link_penalty:g} bit/s/Hz.
""")

# %% [markdown]
# Three more choices have no rival that we measured: the path-loss constants of [Ngo et al. (2017)](../book/references.bib#ngo2017cell); that an overloaded AP
# sheds its weakest links; and that under Fixed Association an AP that is on serves all its assigned users.
#
# ## Which verdicts stand under four readings?
# On two of these choices, the public code of the works that the paper cites supports the reading that is *not* our default.
#
# - **Groups.** *Reach* and *within* differ in the one user at each AP whose gain crosses the 85% mark. *Within* leaves
#   that user out, unless it is the strongest. Its pilot may then not be zero-forced, and its signal disturbs everybody
#   whom the AP serves. The code of [Zhang et al. (2021)](../book/references.bib#zhang2021local) follows *within*
#   (`functionUEgrouping.m` in the GitHub repository BJTU-MIMO/CF-LPZF).
# - **Shadowing.** [Ngo et al. (2017)](../book/references.bib#ngo2017cell) describe *independent* and *correlated* shadowing.
#   Their code (hienquocngo/Cell-Free-Massive-MIMO-Versus-Small-Cells) has the correlated model alone.
#
# The paper does not say whether it used either code. So we judge its main claims under all four combinations.
# The [ledger](claims.py) says which lesser claims depend on the reading.

# %% tags=["hide-input"]
main = ledger(*(claim.id for claim in CLAIMS if claim.weight == "main")).values()
columns = {
    "".join(word[0] for word in name.upper().split("-")): [
        entry.readings.get(name, replace(entry, checks=())) for entry in main
    ]
    for name in FOUR_READINGS
}
show_verdict_grid(columns)
by_claim = zip(*columns.values(), strict=True)
found = [{entry.verdict for entry in row} for row in by_claim]
steady = sum(len(each) == 1 and rules.Verdict.UNTESTABLE not in each for each in found)
say(f"""
    **The main verdicts by reading**, at Table II. R is *reach*, W *within*, I *independent* and C *correlated*. RI is our default.
    The others use fewer points, and {READING_DROPS} random networks, or *drops*.
    **{steady} of these {len(main)} claims have the same verdict under all four.**
""")

# %% [markdown]
# Here is [Figure 6](schemes.py#figure-6) again, under *within*.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Energy efficiency and share of scoring drops of the six schemes against the sum SE target, when strong users stay within 85% of an AP's gain."}}
within = study_rows(FIGURES["figure6-within"], table_ii)
plot_schemes(within)
plt.show()
# %% tags=["hide-input"]
text = """At Table II, with our search. The strong users stay *within* 85% of an AP's
gain. See at which target each curve falls, and compare that with Figure 6."""
caption("Figure 6 within", text, within, summarize(within, ["sum_se_target", "scheme"]))

# %% [markdown]
# ## Which reading comes nearest the paper's numbers?
# <blockquote class="warning">
#
# **A fit after the fact**
#
# We made this comparison, and chose its last three readings, with the paper's numbers in front of us. A close match does not show what the authors did, and
# we have not changed our defaults because of it.
#
# </blockquote>

# %% tags=["hide-input"]
fit = fit_table()
labels = {name: name.replace("-", ", ").capitalize() for name in fit} | {
    "within-95": "Within 95%, independent",
    "within-no-cutoff": "Within, independent at all distances",
    "reach-sleep": f"Reach, independent, sleep at {prices.SLEEP_SHARE:.0%}",
}
off = (fit.drop(columns="paper").div(fit.paper, axis=0) - 1).rename(columns=labels)
common = off.dropna(axis=1, how="all").dropna().abs().reindex(columns=off.columns)
distance, near = common.mean(), (common <= rules.NEAR).sum().where(common.count() > 0)
table = pd.DataFrame({"Mean distance": distance, f"Within {rules.NEAR:.0%}": near})
show_table(
    table.rename_axis("Reading"), formats=dict(zip(table, (".0%", ".0f"), strict=True))
)
say(f"""
    **Distance from the paper's printed numbers**, at Table II, with our search, on {READING_DROPS} drops. It counts the {len(common)} of
    {len(fit)} numbers for which enough drops score under every reading. A dash marks results that are not stored or too few.
    The last three readings set `strong_share=0.95`, `shadowing_cutoff_m=0`, and `sleep_w` to a share of an active AP's watts.
""")
if len(common):
    say(f"""
        The nearest is **{distance.idxmin().lower()}**, at {distance.min():.0%}. Our default, in the first row, is at {distance.iloc[0]:.0%}.
        On {(common.min(axis=1) > rules.NEAR).sum()} of these numbers, no reading comes within {rules.NEAR:.0%}.
    """)
cells = off.map(lambda share: "–" if np.isnan(share) else f"{share:+.0%}")
lines = (
    [escape(name), f"{fit.paper[name]:.3g}", *cells.loc[name]] for name in fit.index
)
note = "Where the paper gives a range, we take its middle. Links and watts are means over the drops that score."
every = markdown_table(["Number", "Paper", *off], lines)
say(dropdown("Every number", every, note))
offer_csv(fit.rename_axis("number"), "fit.csv")

# %% [markdown]
# ## How far does each reading move the results?
# Now we change one choice at a time. We solve the same drops under the default and under each reading, and subtract drop by drop.
# A drop *scores* if the paper's rule does not set it to zero. The sum SE target of 80 bit/s/Hz is mostly slack,
# so it mainly shows the effect on EE. At Table II's 100, drops can also cross the edge of feasibility.


# %% tags=["hide-input"]
def effect(label, scheme, default, other, stage="repair"):
    """Yield, for each target, the other rows less the default's on the same drops."""
    pairs = default.merge(other, on=["sum_se_target", "drop"], suffixes=("_old", ""))
    for target, pair in pairs.groupby("sum_se_target"):
        old, new = pair.ee_scored_old.to_numpy(), pair[f"{stage}_ee_scored"].to_numpy()
        line = {"reading": label, "scheme": scheme, "sum_se_target": target}
        steps = {"ee": new - old, "scoring": 100 * (np.sign(new) - np.sign(old))}
        for name, step in steps.items():
            change = estimates.mean(step)
            line |= {
                name: change.mean,
                f"{name}_low": change.low,
                f"{name}_high": change.high,
            }
        yield line | {"default_ee": np.nanmean(old), "drops": len(pair)}


def plot_effects(effects):
    """Plot each reading's change of EE and of the share that scores, with intervals."""
    rows = {}  # each scheme's name has a row of its own, above its readings
    for scheme, reading in zip(effects["scheme"], effects["reading"], strict=True):
        rows.setdefault(SCHEMES[scheme].label, len(rows))
        rows.setdefault(reading, len(rows))
    figure = plt.figure(figsize=(5.4, 1.3 + 0.26 * len(rows)), layout="constrained")
    ee_ax, share_ax = figure.subplots(1, 2, sharey=True)
    for ax, name, label in (
        (ee_ax, "ee", "Change of EE\n[Mbit/J]"),
        (share_ax, "scoring", "Score above 0\n[% points]"),
    ):
        ax.axvline(0, color=BLACK, linewidth=0.8)
        ax.set_xlabel(label)
        for index, (target, part) in enumerate(effects.groupby("sum_se_target")):
            y = part["reading"].map(rows) + 0.36 * (index - 0.5)
            error = np.nan_to_num(
                [part[name] - part[f"{name}_low"], part[f"{name}_high"] - part[name]],
                posinf=0,
            )
            look = LOOKS[index] | {"linestyle": "none", "markersize": 4}
            ax.errorbar(
                part[name], y, xerr=error, label=f"Target {target:g} bit/s/Hz", **look
            )
    ee_ax.set(
        yticks=range(len(rows)), yticklabels=list(rows), ylim=(len(rows) - 0.4, -0.6)
    )
    for text, reading in zip(ee_ax.get_yticklabels(), rows, strict=True):
        text.set_fontsize(10)
        text.set_fontweight("normal" if reading in set(effects["reading"]) else "bold")
    for ax in figure.axes:
        ax.tick_params(axis="y", length=0)
    figure.align_xlabels()
    figure.legend(
        *ee_ax.get_legend_handles_labels(), loc="outside upper center", ncols=2
    )
    return figure


# %% tags=["hide-input"] mystnb={"image": {"alt": "For each other reading, the change in energy efficiency and in the share of drops that score at two targets, with intervals."}}
defaults, lines = {}, []
for reading in READINGS:
    study, scheme = reading.effect_study(), reading.scheme
    if scheme not in defaults:
        defaults[scheme] = study_rows(replace(study, fixed={}), table_ii)
    lines += effect(
        reading.label, scheme, defaults[scheme], study_rows(study, table_ii)
    )
for stage, name in {"threshold": "as printed", "finish": "finished"}.items():
    lines += effect(f"Rounding: {name}", "joint", *[defaults["joint"]] * 2, stage)
changes = pd.DataFrame(lines).sort_values(
    "scheme", key=lambda names: names.map(list(defaults).index), kind="stable"
)
plot_effects(changes.dropna(subset="ee"))
plt.show()
# %% tags=["hide-input"]
say(f"""
    **Each reading less the default**, at Table II, on the same {changes.drops.min()} drops, with 95% intervals.
    Bold names say which scheme is measured. The default is with our search. {escape(" ".join(defaults["joint"].attrs["notes"]))}
""")
offer_csv(changes, "assumptions.csv")
joint = changes.query("scheme == 'joint' and sum_se_target == 100").dropna(subset="ee")
least, most = joint.loc[joint.ee.idxmin()], joint.loc[joint.ee.idxmax()]
slack = changes.query("sum_se_target == 80")
joint_ee, weighted = slack.default_ee.iloc[0], slack.query("scheme == 'sum-se'")
share = (weighted.default_ee + weighted.ee) / joint_ee
say(f"""
    At target 100 the joint scheme averages {most.default_ee:.2f} Mbit/J on these drops. The readings move that by
    {least.ee:+.2f} (*{least.reading}*) to {most.ee:+.2f} (*{most.reading}*).

    Sum SE Maximization takes every link that adds more than its weight. At target 80 it has {share.iloc[0]:.0%} of the joint
    scheme's EE with no weight, {weighted.default_ee.iloc[0] / joint_ee:.0%} with ours, and {share.iloc[-1]:.0%} with the largest. So its distance from the
    joint scheme in Figures 6 to 8 says more about the weight than about the method.
""")

# %% [markdown]
# **Take-away.** Where the target binds, a small change of assumptions can move the mean a long way: networks must buy
# many more links, or they score zero. When you quote a number from this model, say which groups, noise and rounding it used.
#
# ## Exercises
# ### Exercise: Derive
#
# A network has the sum SE $S$ and draws the power $P$. One more link adds $\Delta S$ and costs $P_{\text{link}}$.
# Show that it raises the EE only if $\Delta S > P_{\text{link}}\, S / P$. Which weight makes Sum SE Maximization choose
# links as the joint scheme does?

# %% [markdown]
# #### Solution

# %% [markdown]
# EE is proportional to $S/P$. Multiply out $(S + \Delta S)/(P + P_{\text{link}}) > S/P$, and what remains is
# $P\,\Delta S > S\,P_{\text{link}}$. Sum SE Maximization adds a link if $\Delta S$ exceeds its weight, so the two agree at
# the weight $P_{\text{link}}\,S/P$. It still ignores the power of APs and of transmission.

# %%
se_per_watt = joint_ee * 1e6 / table_ii.bandwidth_hz  # at the slack target
print(
    f"At Table II that is about {power_prices(table_ii).link_w * se_per_watt:.1f} bit/s/Hz."
)

# %% [markdown]
# ### Exercise: Predict, then compute
#
# Order the four groupings by the number of pilots that an AP zero-forces. Predict their order by sum SE, then compute
# both on one drop, with no sum target.
#
# [Try each grouping live](live.html?sum_se_target=0&grouping=within).

# %% [markdown]
# #### Solution

# %% [markdown]
# The pilots grow from *nobody* through *within* and *reach* to *everybody*. Each one removes interference but costs an
# antenna, so the best grouping can lie anywhere between the extremes.

# %%
for rule in ("nobody", "within", "reach", "everybody"):
    setting = parameters.replace(grouping=rule, sum_se_target=0, user_se_target=0)
    network = dmimo.draw_network(setting)
    spent = setting.antennas - prepare_channel(network, setting).array_gain.min(axis=1)
    print(
        f"{rule:>9}: {spent.mean():.1f} pilots, {dmimo.solve(network, setting).sum_se:.1f} bit/s/Hz"
    )

# %% [markdown]
# ### Exercise: Explore
#
# We compared a few readings with the paper's numbers. You could search all combinations for the closest. What would a close
# match prove? How could you make it prove more?

# %% [markdown]
# #### Solution

# %% [markdown]
# Little. The paper's text gives about twenty numbers, and enough free choices can fit some of them by chance.
# Choose the combination on one figure, say Figure 9, and then test it on figures that took no part in the choice.
# Asking the authors is better still.
