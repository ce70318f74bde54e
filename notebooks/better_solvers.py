# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # What beats Algorithm 1?
#
# Algorithm 1 relaxes the links to fractions, and rounds them at the end. Can a method that keeps them whole find more energy
# efficiency (EE)? And how much does the paper leave behind by fixing pilots and zero-forcing groups before it optimises?
#
# <blockquote class="note">
#
# **Ours, not the paper's**
#
# The solver `search` and the scheme `joint-plus` are not in [(Khan et al. 2025)](../book/references.bib#khan2025energy). The paper's method is Algorithm 1
# [as printed or finished](rounding.py). *With our search* means that this same search goes on from the finished answer.
#
# </blockquote>
#
# <blockquote class="tip">
#
# **What you will learn**
#
# - What one more link is worth, without inverting a matrix again.
# - How prices turn power control into one small problem for each user.
# - Why a sum target that binds is a knapsack problem.
# - How to choose pilots and groups, and how to check that the gain is real.
#
# </blockquote>
#
# Look up a symbol in the [notation](../book/notation.md), and a word in the [glossary](../book/glossary.md).

# %% tags=["parameters", "hide-input"]
aps = 100
users = 40
sum_se_target = 100
drop = 0

# %% tags=["hide-input"]
import dataclasses

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

import dmimo
from dmimo.companion import (
    METHOD_LABELS,
    METHOD_LOOKS,
    beyond,
    by_method,
    caption,
    chapter_axes,
    chapter_parameters,
    escape,
    say,
    show_table,
)
from dmimo.experiments import study_rows, summarize
from dmimo.model import power_prices, prepare_channel, serving_sinr, spectral_efficiency
from dmimo.plots.curves import plain, plot_curves
from dmimo.plots.style import BLACK, BLUE, GREY, LOOKS, VERMILION

parameters = chapter_parameters(globals())
axes = chapter_axes(globals())

# %% [markdown]
# ## Five answers for one network
#
# Recall [problem (15)](problem.py#equation-15). Each user $t$ sends a share $\eta_t$ of its full power, and is served by some access points
# (APs). The users' spectral efficiencies (SE) must add up to a target, and each must reach a floor. One evaluator scores all answers.

# %%
network = dmimo.draw_network(parameters)
after = dmimo.solve(network, parameters.replace(rounding="repair"))
search = dmimo.solve(network, parameters, solver="search")
plus = dmimo.solve(network, parameters, scheme="joint-plus")

# %% tags=["hide-input"]
five = after.thresholded, after.finished, after, search, plus
answers = dict(zip(list(METHOD_LABELS.values())[-5:], five, strict=True))
figures = {
    name: (
        each.ee_mbit_per_joule,
        each.sum_se,
        each.association.sum(),
        "met" if each.meets_targets else "missed",
    )
    for name, each in answers.items()
    if each is not None
}
shown = pd.DataFrame.from_dict(
    figures, orient="index", columns=["EE [Mbit/J]", "Sum SE", "Links", "Targets"]
)
show_table(shown.rename_axis("Method"), formats={"EE [Mbit/J]": ".3f", "Sum SE": ".2f"})

# %% [markdown]
# The search starts with each user on its strongest AP, and repeats three steps.
#
# 1. **List** *moves*. A move changes one user's links: add an AP, drop one, or swap one for another. Predict the gain of each.
# 2. **Plan**: put moves together, so that the targets and the APs' limits still hold.
# 3. **Try** the plan by running power control on its links. Keep it if it is better.
#
# A prediction costs far less than a trial. So the better the predictions, the faster the search.
#
# ## What is one more link worth?
#
# At fixed powers, a user's SE depends on its own APs alone. So we can start from one AP for each user, and offer everybody each other AP in turn.

# %%
slack = parameters.replace(sum_se_target=0)
single = dmimo.solve(network, slack, scheme="small-cell", solver="search")
channel, best_sinr = prepare_channel(network, parameters), 0
for ap in range(network.aps):
    links = single.association.copy()
    links[ap] = True
    best_sinr = np.maximum(best_sinr, serving_sinr(channel, single.eta, links))
offers = spectral_efficiency(best_sinr, parameters) - single.se

se_per_watt = single.sum_se / sum(single.power_w.values())
break_even = se_per_watt * power_prices(parameters).link_w


# %% tags=["hide-input"]
def plot_offers(offers, break_even):
    """Plot the SE that each user's best next link adds, and the SE that a link must add to raise the EE."""
    ax = plt.subplots()[1]
    ax.bar(
        np.arange(1, len(offers) + 1),
        np.sort(offers)[::-1],
        color=BLUE,
        label="Best second link",
    )
    ax.axhline(break_even, color=VERMILION, linestyle="--", label="Break-even")
    ax.set(xlabel="Users, best offer first", ylabel="SE added [bit/s/Hz]")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.figure.legend(loc="outside upper center", ncols=2)
    return ax


# %% tags=["hide-input"] mystnb={"image": {"alt": "Bars show the SE that each user's best second link adds, largest first. A dashed line marks what a link must add to raise the EE."}}
plot_offers(offers, break_even)
plt.show()
say(f"""
    **Only a bar above the line raises the EE.** A link must add {break_even:.2f} bit/s/Hz to pay for its watts. The best second link adds {offers.max():.2f}, and
    {(offers > break_even).sum()} of the {len(offers)} users have one that pays. A link that does not pay is bought only to meet a target.
""")

# %% [markdown]
# That loop solved a linear system for each AP and user. The search does not need to. With the [best weights](lsfd.py)
# $\mathbf{a} = \mathbf{C}^{-1}\mathbf{b}$, a user's signal-to-interference-plus-noise ratio (SINR) is
#
# $$\Gamma_t = \eta_t\, q, \qquad q = \mathbf{b}^T\mathbf{C}^{-1}\mathbf{b}.$$
#
# Here $\mathbf{b}$ holds the amplitudes of its signal at its serving APs, and $\mathbf{C}$ is the covariance of all that disturbs it there.
# Powers are in units of the noise. Call $q$ the *quality*. It is the peak of a concave quadratic, whose gradient vanishes at $\mathbf{x} = \mathbf{a}$:
#
# $$q = \max_{\mathbf{x}}\; 2\,\mathbf{b}^T\mathbf{x} - \mathbf{x}^T\mathbf{C}\mathbf{x}.$$
#
# **Adding AP $m$** gives $\mathbf{b}$ a new entry $b_m$. It gives $\mathbf{C}$ a new column $\mathbf{c}$, which is the pilot contamination
# that $m$ shares with the old APs, and a new corner $C_{mm}$. With a weight $y$ on the new AP, the quadratic becomes
#
# $$\begin{aligned} &2\,(\mathbf{b} - y\,\mathbf{c})^T\mathbf{x} - \mathbf{x}^T\mathbf{C}\mathbf{x} \\ &\quad + 2\,b_m y - C_{mm}y^2. \end{aligned}$$
#
# Its first two terms are the old problem with $\mathbf{b} - y\,\mathbf{c}$ in place of $\mathbf{b}$. Their peak is
# $(\mathbf{b} - y\,\mathbf{c})^T\mathbf{C}^{-1}(\mathbf{b} - y\,\mathbf{c})$. Multiply that out, and what remains is $q + 2ry - sy^2$, with
#
# $$\begin{aligned} r &= b_m - \mathbf{c}^T\mathbf{a}, \\ s &= C_{mm} - \mathbf{c}^T\mathbf{C}^{-1}\mathbf{c}. \end{aligned}$$
#
# The best weight is $y = r/s$, so the quality rises by $r^2/s$. Note that $r$ may be negative. An AP that hears only the contaminating
# user is useful too, because its signal can be subtracted.
#
# **Dropping AP $j$** forces $x_j = 0$. That costs $a_j^2/(\mathbf{C}^{-1})_{jj}$, as the first exercise shows. A swap is an add and then a drop.
# So one small inverse for each user prices all of its moves.
#
# ## Power control by prices
#
# A user who gets a better AP will also want another power. To predict that, hold the weights and the other users' powers. Then
#
# $$\begin{aligned} \Gamma_t &= \frac{\eta_t}{\alpha_t + \kappa_t\eta_t}, \\ \alpha_t &= n_t + \sum_{k \ne t} G_{tk}\,\eta_k . \end{aligned}$$
#
# The noise $n_t$, the interference gains $G_{tk}$ and the user's own beamforming uncertainty $\kappa_t$ are the terms of
# [the SINR](sinr.py), each divided by the desired signal at full power. Measure rates in nats, $R_t = \ln(1 + \Gamma_t)$.
#
# A ratio such as the EE rises exactly when the numerator, less the present ratio times the denominator, rises. So each watt costs the
# present ratio of nats to watts. Call $\theta$ that cost for the watts of one user at full power. A unit of $\eta_k$ costs $\theta$, and it also
# lowers the others' rates, since it raises each $\alpha_t$ by $G_{tk}$. Its whole **price** is
#
# $$\pi_k = \theta + \sum_{t \ne k} G_{tk} \left(-\frac{\partial R_t}{\partial \alpha_t}\right).$$
#
# Given its price, each user maximises $R_t - \pi_t\eta_t$ by itself.


# %% tags=["hide-input"]
def plot_responses(alphas, kappa, price):
    """Plot a user's rate minus the cost of its power, for each α. Mark each peak, and the power at the first peak."""
    ax, eta, peaks = plt.subplots()[1], np.linspace(0, 1, 501), []
    for (label, alpha), look in zip(alphas.items(), LOOKS, strict=False):
        value = np.log1p(eta / (alpha + kappa * eta)) - price * eta
        peaks.append(int(value.argmax()))
        ax.plot(eta, value, label=label, markevery=peaks[-1:], markersize=7, **look)
    ax.axvline(eta[peaks[0]], color=GREY, linestyle=":", label="Old power")
    ax.set(xlabel=r"Power coefficient $\eta$", ylabel="Rate less cost [nats]")
    ax.figure.legend(loc="outside upper center", ncols=3, columnspacing=1)
    return ax


# %% tags=["hide-input"] mystnb={"image": {"alt": "Rate less cost against power, for a user on a poor AP and on a good one. The good AP's curve peaks at a higher power, so comparing the two at the old power understates the gain."}}
plot_responses(alphas={"Present AP": 0.4, "Better AP": 0.05}, kappa=0.03, price=2.0)
plt.show()

# %% [markdown]
# **Comparing the two APs at the old power misses part of the gain.** This example has $\kappa = 0.03$, $\pi = 2$, and $\alpha = 0.4$ or $0.05$.
# The search compares the peaks, which have a closed form. Write
# $R = \ln(\alpha + (1 + \kappa)\eta) - \ln(\alpha + \kappa\eta)$, and set its slope equal to the price:
#
# $$\frac{\alpha}{(\alpha + \kappa\eta)\,(\alpha + (1 + \kappa)\eta)} = \pi .$$
#
# With $c = 1/(\pi\alpha)$ and $x = \eta/\alpha$, this is the quadratic equation
#
# $$\kappa(1 + \kappa)\,x^2 + (1 + 2\kappa)\,x = c - 1 .$$
#
# Take its larger root, and move the square root to the denominator, so that $\kappa = 0$ is allowed:
#
# $$\eta = \frac{2\alpha\,(c - 1)}{1 + 2\kappa + \sqrt{1 + 4\kappa(1 + \kappa)\,c}} .$$
#
# The user raises this to the least power that meets its floor, and clips it to $[0, 1]$. Power control repeats prices and responses until they settle.
#
# Floors need two more rules. A user who sits on its floor loses no rate to interference, but must buy more power, so that cost takes the place of
# $-\partial R_t/\partial\alpha_t$. A user who misses its floor even at full power gets a Lagrange multiplier. It grows, and with it
# the neighbours' prices, until they make room.
#
# ## A binding target is a knapsack
#
# At fixed prices, the gains of different users add up. Users meet only at the APs and in the sum target. If that target binds, the sum SE is
# as good as fixed, and the best EE is the cheapest set of links that reaches it. That is a *knapsack problem*: items with a cost and a value, each taken whole or not at all. Buying the best offers first gets
# close, but the last link usually overshoots, and it is paid for in full.
#
# Power is usually a far cheaper way to the target than a link. So when the target binds, the search first sets $\theta = 0$, and spends power
# for the largest sum SE. It tries a higher price of power only if transmission turns out to be a large part of the watts.
#
# For the links, the search tries two kinds of plan.
#
# - **A batch** takes every move that pays by itself, one for each user. If power control rejects it, the better half is tried. One
#   trial then settles many users' moves, so a large network needs few more trials than a small one.
# - **A short plan** starts with a move that may lose, and adds the best next ones. It can drop a link and win the SE back by two swaps, empty an AP so
#   that it sleeps, or make room at a full AP.
#
# It stops when the dozen most promising short plans all fail. That is a local optimum, with no proof of more: the chapter on [the optimality gap](optimality_gap.py) proves how much can be left.
# The baselines need only a shorter list of moves. Small-Cell has swaps alone, and Fixed Association switches whole APs.
#
# ## Switching whole APs
#
# Where an AP costs more than a link, it has many users, and no short plan can empty it. There the search also puts an AP to sleep, wakes one,
# or does both, and lets all the users concerned move at once. It walks from switch to switch, also downhill, and keeps the best answer on the way.
# An AP that was just switched must stay so for a few steps, so that the walk does not turn back. This is a *tabu search*.
#
# Last, every answer of Small-Cell, Fixed Association or No AP Activation is also an answer to the joint problem. So the joint scheme solves
# each of these that has a chance, searches on from any that comes close, and returns the best. `dmimo bench --only quality` holds the
# result against a far slower search, at many prices.
#
# ## Choosing pilots and groups too
#
# The paper settles each AP's [strong users](sinr.py) from the gains alone, before anyone knows whom the AP will serve. But an AP with one user should
# zero-force whatever helps that user most.
#
# Zero-forcing a pilot $p$ removes the part of its users' power that AP $m$ has estimated, $K_{mp} = \sum_{k \text{ on } p} \eta_k\gamma_{mk}$.
# Here $\gamma_{mk}$ is the [estimated part](pilots.py) of the gain $\beta_{mk}$, and both are scaled so that the noise and a user's full power are 1.
# Each zero-forced pilot costs one of the $A$ antennas. If the AP zero-forces a set $Z$ of pilots that holds the pilot $p$ of its user $t$, then
#
# $$\Gamma_t = \frac{g\,\eta_t\gamma_{mt}}{H_m - \sum_{i \in Z} K_{mi} + g\,Q},$$
#
# where $g = A - |Z|$ antennas are left, $H_m = 1 + \sum_k \eta_k\beta_{mk}$ is all that one antenna hears, and $Q = K_{mp} - \eta_t\gamma_{mt}$ is the
# pilot contamination. For a given
# size of $Z$, only the sum depends on which pilots are in it. So the best group is the user's own pilot and then the others by
# falling $K_{mi}$, and only its size must be searched. Size zero is maximum-ratio combining.

# %% tags=["hide-input"]
on_pilot = channel.pilots[:, None] == np.arange(parameters.pilot_length)
known = (channel.estimate_snr * single.eta) @ on_pilot
heard = 1 + channel.snr @ single.eta


def sinr_by_group_size(user):
    ap, pilot = single.association[:, user].argmax(), channel.pilots[user]
    own = single.eta[user] * channel.estimate_snr[ap, user]
    ranked = [0, known[ap, pilot], *np.sort(np.delete(known[ap], pilot))[::-1]][
        : parameters.antennas
    ]
    gain = parameters.antennas - np.arange(len(ranked))
    return (
        gain
        * own
        / (
            np.maximum(heard[ap] - np.cumsum(ranked), 1)
            + gain * (known[ap, pilot] - own)
        )
    )


# %% tags=["hide-input"]
def plot_groups(curves):
    """Some users' SE against the size of their AP's zero-forcing group, with a ring around the best size."""
    ax = plt.subplots()[1]
    for (name, se), look in zip(curves.items(), LOOKS, strict=False):
        ax.plot(se, label=plain(name), **look)
        ax.plot(
            se.argmax(), se.max(), "o", markersize=12, fillstyle="none", color=BLACK
        )
    ax.set(xlabel="Pilots that the user's AP zero-forces", ylabel="SE [bit/s/Hz]")
    ax.margins(0.07)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.figure.legend(loc="outside upper center", ncols=4, columnspacing=1)
    return ax


# %% tags=["hide-input"] mystnb={"image": {"alt": "SE against the number of pilots that the serving AP zero-forces, for the first few users. A ring marks each user's best number."}}
curves = [
    spectral_efficiency(sinr_by_group_size(user), parameters)
    for user in range(network.users)
]
plot_groups(dict(zip(network.user_names[:4], curves, strict=False)))
plt.show()
regrouped = sum(curve.max() for curve in curves)
say(f"""
    **A ring marks the best size of each user's group.** With each user on one AP, the groups that were fixed beforehand give a sum SE of {single.sum_se:.1f} bit/s/Hz. If every user had its best
    group, the same links and powers would give {regrouped:.1f}. Users who share an AP must share its group, so they may get less.
""")

# %% [markdown]
# Moving a user to another pilot changes two columns of $K$, after which every AP picks its group again. `joint-plus` offers each user each pilot in turn,
# and takes the best. At first it adds noise to the values, less in each sweep, to get out of poor local optima. This is simulated annealing,
# with a fixed seed. Then the search runs under the new pilots and groups. The best of six such rounds, or the start, is the answer.
#
# ### Is the gain real?
#
# An optimiser will exploit any error in its formula. So we hand both answers to the link-level simulator, which draws channels, sends pilots and
# builds the combiners. It shares no formula with the closed form.

# %%
measured = dmimo.simulate(network, parameters, solution=plus, blocks=500)
baseline = dmimo.simulate(network, parameters, solution=search, blocks=500)


# %% tags=["hide-input"]
def plot_simulated(closed_form, simulated):
    """Each user's measured SE against its predicted SE."""
    ax = plt.subplots()[1]
    ax.axline((0, 0), slope=1, color=GREY, linewidth=1, label="Equal")
    ax.plot(closed_form, simulated, "o", color=BLUE, fillstyle="none", label="One user")
    ax.set(xlabel="Closed-form SE [bit/s/Hz]", ylabel="Simulated SE [bit/s/Hz]")
    ax.legend(loc="upper left")
    return ax


# %% tags=["hide-input"] mystnb={"image": {"alt": "Each user's simulated SE against its closed-form SE under joint-plus, with the diagonal on which the two agree."}}
plot_simulated(plus.se, measured.se)
plt.show()
per_watt = [
    run.se.sum() / sum(each.power_w.values())
    for run, each in ((baseline, search), (measured, plus))
]
say(f"""
    **On the diagonal, formula and simulator agree.** The closed form gives `joint-plus` a sum SE of {plus.sum_se:.2f} bit/s/Hz, and the simulator measures {measured.se.sum():.2f}.
""")
if search.meets_targets and per_watt[0] > 0:
    say(f"""
        Its EE differs from that of `search` by {plus.ee_mbit_per_joule / search.ee_mbit_per_joule - 1:+.1%} in the closed form, and by
        {per_watt[1] / per_watt[0] - 1:+.1%} in the simulator.
    """)

# %% [markdown]
# ## Figure 6 again
#
# One network can overstate a gain, so here is the same comparison over many random networks (drops). As in the paper, a drop scores zero if it misses the sum target, or if too many users miss their floor.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Mean EE against the sum SE target for the finished Algorithm 1, our search and joint-plus, above the share of drops on which each scores."}}
study = dataclasses.replace(beyond.STUDIES["beyond-figure6"], solvers=(None, "search"))
rows = study_rows(study, parameters.replace(rounding="repair"), vary=axes)
three = by_method(rows).query(
    "method in ['algorithm1, finished', 'search', 'joint-plus']"
)
summary = summarize(three, ["sum_se_target", "method"])
plot_curves(
    summary, "sum_se_target", "method", labels=METHOD_LABELS, looks=METHOD_LOOKS
)
plt.show()
text = "From Algorithm 1 to our search is what a better solver gains. From there to `joint-plus` is what a larger problem gains."
caption("Figure 6 again", text, rows, summary)

# %% [markdown]
# ## Do the gains hold on networks that we never tuned on?
#
# We tuned the search on other seeds than this one. Each entry is a mean score in Mbit/J, zeros included. In brackets are the drops on
# which the method meets every target.


# %% tags=["hide-input"]
def compare_methods(rows):
    """A table with a line for each method and a column for each sum target."""
    groups = by_method(rows).groupby(["method", "sum_se_target"], sort=False)
    ee, met = groups["ee_scored"].mean(), groups["feasible"].sum()
    cells = ee.map("{:.2f}".format) + met.map(" ({:.0f})".format)
    table = cells.unstack().reindex(ee.index.unique("method")).rename(METHOD_LABELS)
    return table.rename(columns="Target {:g}".format).rename_axis("Method")


held_out = study_rows(beyond.STUDIES["beyond-solvers"], dmimo.Parameters())
show_table(compare_methods(held_out))
say(f"""
    These {held_out["drop"].nunique()} drops stay at Table II whatever this page's parameters are.
    {escape(" ".join(held_out.attrs["notes"]))}
""")

# %% [markdown]
# **Take-away.** Solving the paper's problem better is one thing, and posing a larger problem is another. The search does the first, and never has to
# round. `joint-plus` does the second. Its pilots and groups cost no watts in this model, so any SE that they add is free.
#
# **Try it.** Can you do better than `search`? [Switch its links by hand](live.html?aps=30&users=12&sum_se_target=37) in your browser.
#
# ## Exercises
#
# ### Exercise
#
# Show that dropping AP $j$ lowers the quality by $a_j^2/(\mathbf{C}^{-1})_{jj}$. Check it on a random example.

# %% [markdown]
# #### Solution

# %% [markdown]
# Put $\mathbf{x} = \mathbf{a} - \mathbf{e}$. Since $\mathbf{C}\mathbf{a} = \mathbf{b}$, the quadratic equals $q - \mathbf{e}^T\mathbf{C}\mathbf{e}$. We need the least loss
# with $e_j = a_j$. By Lagrange's rule, $\mathbf{C}\mathbf{e}$ is then zero except in entry $j$, where it has some value $\lambda$. So
# $e_j = \lambda(\mathbf{C}^{-1})_{jj}$, and the loss is $\lambda e_j = a_j^2/(\mathbf{C}^{-1})_{jj}$.

# %%
rng = np.random.default_rng(0)
b, leak = rng.random(4), rng.random((4, 2))
covariance = np.eye(4) + leak @ leak.T
inverse = np.linalg.inv(covariance)
without_first = b[1:] @ np.linalg.solve(covariance[1:, 1:], b[1:])
print(f"solved again: {b @ inverse @ b - without_first:.6f}")
print(f"formula:      {(inverse @ b)[0] ** 2 / inverse[0, 0]:.6f}")

# %% [markdown]
# ### Exercise
#
# Put 20 APs in a square of 450 m. With 8 users and 8 pilots nobody needs to share a pilot. Does `joint-plus` still gain over `search`? What if each AP also has a single antenna?
# Predict, then compute.
#
# [Try it live](live.html?aps=20&users=8&side_m=450&pilot_length=8&sum_se_target=0&scheme=joint-plus).

# %% [markdown]
# #### Solution

# %% [markdown]
# With 8 antennas the groups are still worth choosing. With one antenna an AP can zero-force nothing, so little or nothing is left to gain.

# %%
for count in (8, 1):
    few = dmimo.Parameters(
        aps=20, users=8, pilot_length=8, side_m=450, antennas=count, sum_se_target=0
    )
    site = dmimo.draw_network(few)
    before = dmimo.solve(site, few, solver="search").ee_mbit_per_joule
    after = dmimo.solve(site, few, scheme="joint-plus").ee_mbit_per_joule
    print(f"antennas = {count}: EE × {after / before:.3f}")

# %% [markdown]
# ### Exercise
#
# `joint-plus` keeps the pilot length $L_p$. Longer pilots mean less contamination, but fewer symbols for data. Would you choose $L_p$ too?
# What does the power model leave out that might change your answer?
#
# [Try 10 pilots live](live.html?pilot_length=10&sum_se_target=80&scheme=joint-plus).

# %% [markdown]
# #### Solution

# %% [markdown]
# Here is a start, on one drop of Table II at target 80. The model charges a link the same watts however many pilots its AP estimates and zero-forces.
# A fairer test would let that cost grow with both, and would average over drops.

# %%
for length in (5, 10, 20, 40):
    longer = dmimo.Parameters(pilot_length=length, sum_se_target=80)
    answer = dmimo.solve(dmimo.draw_network(longer), longer, scheme="joint-plus")
    print(f"{length:2} pilots: {answer.ee_mbit_per_joule:.2f} Mbit/J, {answer.status}")
