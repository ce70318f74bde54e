# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Does it hold in a realistic channel?
# The paper's antennas fade independently, and each access point (AP) combines them by partial full-pilot zero-forcing
# (PFZF). Real antennas fade together, many links have a line of sight, and better receivers are known. Does the order of the
# schemes survive, and how much spectral efficiency (SE) does PFZF leave unused?
#
# <blockquote class="note">
#
# **Beyond the paper**
#
# This experiment is ours. The solvers keep the paper's model. We take their powers, links and pilots as they are, and
# simulate them in another channel.
#
# </blockquote>
#
# <blockquote class="tip">
#
# **What you will learn**
#
# - How to score fixed decisions in another channel, or with another receiver.
# - Which conclusions depend on the paper's channel, and which do not.
# - Why more SE does not prove that a receiver saves energy.
#
# </blockquote>
#
# Look up a symbol in the [notation](../book/notation.md), and a word in the [glossary](../book/glossary.md).

# %% tags=["parameters", "hide-input"]
antennas = 8
sum_se_target = 100
drops = None

# %% tags=["hide-input"]
from itertools import permutations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import dmimo
from dmimo.companion import chapter_parameters, estimates, offer_csv, say, show_table
from dmimo.model import energy_efficiency, power_by_component, power_prices
from dmimo.optimize import PAPER_SCHEMES, SCHEMES
from dmimo.plots import SCHEME_LOOKS

parameters = chapter_parameters(globals())

# %% [markdown]
# ## Two other channels
# Both keep each link's path gain $\beta_{mt}$. An AP's antennas stand on a line, half a wavelength apart, and the user is
# at an angle $\varphi$ from straight ahead.
#
# **Correlated fading.** The signal is scattered near the user, so it arrives from angles around $\varphi$, with a standard
# deviation $\sigma_\varphi$ of 15°. With $k = \pi(a - b)$, antennas $a$ and $b$ then have about the covariance
#
# $$
# \beta_{mt}\, e^{\,jk\sin\varphi}\, e^{-(\sigma_\varphi k\cos\varphi)^2/2}.
# $$
#
# The channel has fewer independent parts, so its strength varies more. But users on one pilot now differ in direction, and an AP
# that knows the covariances can tell them apart.
#
# **Rician fading.** A line of sight carries $\kappa$ times the power of the scattered part, and does not fade. We let $\kappa$ fall
# from 13 dB by 0.03 dB a metre, as in the code of [Özdogan et al. (2019)](../book/references.bib#ozdogan2019rician).
# Every link has a line of sight whose phase the AP knows, which favours the network.
#
# ## Three receivers
# The last two start from minimum mean squared error (MMSE) estimates of the channels, and follow
# [Demir et al. (2021)](../book/references.bib#demir2021foundations).
#
# | Receiver | What it does |
# |---|---|
# | PFZF | [The paper's](sinr.py), unchanged. It does not use the covariances or the line of sight. |
# | Local MMSE | Each AP weighs the user's signal against all interference and noise. |
# | Central MMSE | The central processor does that over all antennas of the user's APs at once. |
#
# The first two add up the APs' outputs with [the best weights](lsfd.py), and their decoder knows only the mean gain. The decoder
# of central MMSE knows each block's estimates, so it gains even for a user with one AP.
#
# <blockquote class="note">
#
# **Checked against outside code**
#
# Our tests compare both MMSE receivers with values from the public code of Demir et al., in independent and in correlated
# fading, and fail if any user's SE is off by 3%. Rician fading is tested against a closed form for maximum ratio, and against a second
# simulator for central MMSE.
#
# </blockquote>
#
# ## The experiment
# We solve each of the paper's schemes on a few random networks (*drops*) [with our search](rounding.py), and simulate each answer. The paper's power model
# then turns the SE into an energy efficiency (EE).

# %%
BLOCKS = 25  # coherence blocks in each simulation
antennas_used = min(parameters.antennas, 16)  # to bound the time
setup = parameters.replace(antennas=antennas_used, rounding="repair")


def measure(network, setup, answer, combiner, fading):
    options = {"combiner": combiner, "fading": fading, "blocks": BLOCKS}
    sum_se = dmimo.simulate(network, setup, solution=answer, **options).se.sum()
    decisions = answer.eta, answer.association, answer.active
    watts = sum(power_by_component(*decisions, sum_se, setup, network).values())
    return {"sum_se": sum_se, "ee": energy_efficiency(sum_se, watts, setup)}


# %% tags=["hide-input"]
RECEIVERS = {"pfzf": "PFZF", "l-mmse": "Local MMSE", "mmse": "Central MMSE"}
FADINGS = {"rayleigh": "Independent", "correlated": "Correlated", "rician": "Rician"}
PAPER = ("formula", "rayleigh")
CASES = {
    PAPER: "Paper's\nformula",
    ("pfzf", "correlated"): "PFZF,\ncorrelated",
    ("pfzf", "rician"): "PFZF,\nRician",
    ("l-mmse", "correlated"): "Local MMSE,\ncorrelated",
}
count = setup.drops or (4 if setup.aps * setup.users * setup.antennas <= 40_000 else 2)
records = []
for index in range(count):
    drawn = setup.replace(drop=index)
    network = dmimo.draw_network(drawn)
    for scheme in PAPER_SCHEMES:
        answer = dmimo.solve(network, drawn, scheme=scheme)
        scores = {PAPER: {"sum_se": answer.sum_se, "ee": answer.ee_mbit_per_joule}}
        cases = list(CASES)[1:]
        if scheme == "joint":
            cases = [(combiner, fading) for combiner in RECEIVERS for fading in FADINGS]
        for case in cases:
            scores[case] = measure(network, drawn, answer, *case)
        if answer.status == "solver_failed":
            scores = {case: {"sum_se": 0, "ee": 0} for case in scores}
        records += [
            {"drop": index, "scheme": scheme, "combiner": case[0], "fading": case[1]}
            | score
            for case, score in scores.items()
        ]
rows = pd.DataFrame(records)
wide = rows.pivot(index="drop", columns=["scheme", "combiner", "fading"])
labels = {scheme: SCHEMES[scheme].label for scheme in PAPER_SCHEMES}
names = {case: label.replace("\n", " ") for case, label in CASES.items()}


def values(column, scheme, case):
    """One value for each drop."""
    return wide[(column, scheme, *case)].to_numpy()


def gain(case, over):
    """By how many per cent the joint scheme's mean sum SE is higher in one case than in another."""
    samples = (values("sum_se", "joint", each) for each in (case, over))
    return -estimates.percent_below(*samples)


error = gain(("pfzf", "rayleigh"), PAPER).mean
fewer = f" To bound the time, an AP has {setup.antennas} antennas here."
say(f"""
    This page uses {count} drop{"s" * (count > 1)} and {BLOCKS} blocks for each simulation; set `drops` for narrower intervals. Bars and brackets are 95% intervals
    over the drops. As a control we also simulate the paper's own case. The joint scheme's mean sum SE then differs from the formula by
    {error:+.1f}%. So few blocks leave some noise.{fewer * (setup.antennas < parameters.antennas)}
""")

# %% [markdown]
# ## Does the order of the schemes survive?
# We first ignore the targets. That favours a scheme that saves power by missing them, as Small-Cell can.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Energy efficiency on a logarithmic axis, with one line for each scheme, by the paper's formula and in three simulated pairs of receiver and channel. Lines that cross would show a change of order."}}
fig, ax = plt.subplots(figsize=(5, 4.4))
for shift, (scheme, label) in enumerate(labels.items()):
    means = [estimates.mean(values("ee", scheme, case)) for case in CASES]
    ax.errorbar(
        np.arange(len(CASES)) + 0.04 * (shift - 2.5),
        [each.mean for each in means],
        [each.high - each.mean for each in means] if count > 1 else None,
        label=label,
        **SCHEME_LOOKS[scheme],
    )
ax.set(yscale="log", ylabel="EE, whether or not the\ntargets are met [Mbit/J]")
ax.set_xticks(range(len(CASES)), CASES.values())
ax.yaxis.set_major_locator(plt.LogLocator(subs=(1, 2, 5)))
ax.yaxis.set(major_formatter="{x:g}", minor_formatter=plt.NullFormatter())
fig.legend(loc="outside upper center", ncols=2)
plt.show()
say("**Where two lines cross, the order of those schemes changes.**")
offer_csv(rows, "realistic_channel.csv")


# %% tags=["hide-input"]
def is_ahead(first, second, case):
    """Whether the interval of the difference in EE, drop by drop, lies above zero."""
    return (
        estimates.mean(values("ee", first, case) - values("ee", second, case)).low > 0
    )


pairs = [pair for pair in permutations(PAPER_SCHEMES, 2) if is_ahead(*pair, PAPER)]
checks = [(*pair, case) for pair in pairs for case in list(CASES)[1:]]
kept = sum(is_ahead(*check) for check in checks)
turned = [
    f"{labels[second]} passes {labels[first]} under {names[case]}."
    for first, second, case in checks
    if is_ahead(second, first, case)
]
verdict = "**Not always.**" if turned else "**No clear order is reversed.**"
say(
    f"""
    {verdict} By the paper's formula, {len(pairs)} of the 15 pairs of schemes have a clear order: the interval of their difference
    excludes zero. In the three simulated cases that makes {len(checks)} comparisons. The order clearly stays in {kept}, is
    clearly reversed in {len(turned)}, and is unclear in {len(checks) - kept - len(turned)}. {" ".join(turned)}
    """
    if pairs
    else "With these drops no pair of schemes has a clear order, even by the paper's formula. Set `drops` for more."
)

# %% [markdown]
# A change of channel barely touches the watts, because links and active APs set them. So it can only reverse two schemes
# by changing their SEs in different proportions.
#
# ## Do the targets survive?
# The paper scores an answer as zero if it misses the sum target. The table counts the drops on which that target is met.
# Sampling noise decides a drop that is very near it.

# %% tags=["hide-input"]
met = pd.DataFrame(
    {
        name: {
            label: np.sum(values("sum_se", scheme, case) >= setup.sum_se_target - 1e-6)
            for scheme, label in labels.items()
        }
        for case, name in names.items()
    }
)
show_table(met.rename_axis("Scheme"))
correlated, local = ("pfzf", "correlated"), ("l-mmse", "correlated")
say(f"""
    With PFZF, correlation changes the joint scheme's sum SE by {gain(correlated, ("pfzf", "rayleigh")).text("%")}, and a line of
    sight by {gain(("pfzf", "rician"), ("pfzf", "rayleigh")).text("%")}. Its answer meets the target of {setup.sum_se_target:g} bit/s/Hz on
    {met.loc["Joint", names[PAPER]]} of {count} drops by the formula, and on {met.loc["Joint", names[correlated]]} in correlated fading.
    Small-Cell's meets it on {met.loc["Small-Cell", names[PAPER]]} by the formula, and on {met.loc["Small-Cell", names[local]]} with local MMSE
    in correlated fading.
""")

# %% [markdown]
# Where the target binds, a solver buys just enough SE to meet it, and keeps no margin for a channel that it did not expect.
# A better receiver works the other way: it can reach the target without the extra links for which the joint scheme pays.
#
# ## How much does PFZF leave unused?
# We keep the joint scheme's answers, and change the receiver. All receivers meet the same channels.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Bars of the joint scheme's sum SE for three receivers, in independent, correlated and Rician fading."}}
fig, ax = plt.subplots()
bars = zip(RECEIVERS.items(), ("C0", "C2", "C3"), ("", "//", "xx"), strict=True)
for shift, ((combiner, label), colour, hatch) in enumerate(bars):
    means = [estimates.mean(values("sum_se", "joint", (combiner, f))) for f in FADINGS]
    ax.bar(
        np.arange(len(FADINGS)) + 0.25 * (shift - 1),
        [each.mean for each in means],
        0.25,
        yerr=[each.high - each.mean for each in means] if count > 1 else None,
        color=colour,
        hatch=hatch,
        edgecolor="white",
        label=label,
    )
ax.set_xticks(range(len(FADINGS)), FADINGS.values())
ax.set(xlabel="Fading", ylabel="Sum SE [bit/s/Hz]")
fig.legend(loc="outside upper center", ncols=3)
plt.show()
say("**What a bar has above PFZF's is SE that the paper's receiver leaves unused.**")

# %% tags=["hide-input"]
gains = {
    f"{RECEIVERS[combiner]} over PFZF": {
        label: gain((combiner, fading), ("pfzf", fading)).text("%")
        for fading, label in FADINGS.items()
    }
    for combiner in ("l-mmse", "mmse")
}
show_table(pd.DataFrame(gains).rename_axis("Fading"))

# %% [markdown]
# These answers were chosen for PFZF. Powers and links chosen for an MMSE receiver could gain more.
#
# <blockquote class="warning">
#
# **The power model prices PFZF's processing alone**
#
# Local MMSE estimates every user's channel at each AP, and needs the covariances. Central MMSE sends every antenna's samples
# over the fronthaul. Neither costs an extra watt here, so their EE is optimistic. Compare schemes under one receiver, and
# compare receivers by their SE.
#
# </blockquote>
#
# **Take-away.** Check the order and the targets separately. The watts set most of the order, and they hardly depend on the channel.
# An answer that just meets its target in one channel can miss it in another, and then scores zero: plan with a margin.
#
# ## Exercises
#
# ### Exercise: Explore
#
# How much more power could each link draw under local MMSE, in correlated fading, before its EE falls to that of PFZF?

# %% [markdown]
# #### Solution

# %% [markdown]
# The EE is $B$ times the sum SE, over the total power. So the power may grow by the ratio of the two EEs. We share
# those watts among the links of the joint scheme's answer on one drop.

# %%
network = dmimo.draw_network(setup)
answer = dmimo.solve(network, setup)
pfzf, mmse = (
    measure(network, setup, answer, c, "correlated") for c in ("pfzf", "l-mmse")
)
spare_w = sum(answer.power_w.values()) * (mmse["ee"] / pfzf["ee"] - 1)
print(f"{spare_w / answer.association.sum():.1f} W more for each link,", end=" ")
print(f"which now draws {power_prices(setup).link_w:.1f} W")

# %% [markdown]
# ### Exercise: Predict, then compute
#
# In [the textbook's running example](../book/manual/channels.md), an AP has four antennas and there are ten pilots.
# Each AP serves its strongest user on each pilot, and all users send at full power. Will PFZF leave more unused there, or less?

# %% [markdown]
# #### Solution

# %% [markdown]
# Expect more. Four antennas can zero-force at most three of the ten pilots. And each user has many APs, whose antennas
# only central MMSE can use together.

# %%
textbook = dmimo.Parameters(
    path_loss="umi", antennas=4, pilot_length=10, uplink_share=1, noise_figure_db=7
)
site = dmimo.draw_network(textbook)
full = {"eta": np.ones(site.users)}
pilots = dmimo.evaluate(site, textbook, **full, association=site.gain > 0).pilots
rivals = site.gain[:, None, :] * (pilots[:, None] == pilots)
given = dmimo.evaluate(site, textbook, **full, association=site.gain >= rivals.max(2))
print(f"PFZF, by the formula: {given.sum_se:.0f} bit/s/Hz on one drop")
for combiner in ("l-mmse", "mmse"):
    se = dmimo.simulate(site, textbook, solution=given, combiner=combiner, blocks=25).se
    print(f"{RECEIVERS[combiner]}: {se.sum():.0f} bit/s/Hz")
