# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # II-B. Where do the watts go?
#
# In the paper, a user sends at most a tenth of a watt, yet the network draws hundreds of watts. What draws them? And when does one
# more link between an access point (AP) and a user pay for itself?
#
# <blockquote class="tip">
#
# **What you will learn**
#
# - The power model, and the energy efficiency (EE) of (14).
# - The price in watts of each of the three decisions.
# - How much spectral efficiency (SE) a link must add to raise the EE.
#
# </blockquote>
#
# Look up a symbol in the [notation](../book/notation.md), and a word in the [glossary](../book/glossary.md).

# %% tags=["parameters", "hide-input"]
antennas = 8
processing_w = 0.8
lsfd_w = 1
fronthaul_fixed_w = 0.825

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import dmimo
from dmimo.companion import chapter_parameters, check_against_library, say, two_by_two
from dmimo.model import prepare_channel, serving_sinr, strongest_aps
from dmimo.plots import POWER_COLOURS

parameters = chapter_parameters(globals())

# %% [markdown]
# ## The model
#
# The EE is the sum data rate over the total power $P_{\mathrm T}$. With the bandwidth $B$ and each user's SE from [the SINR chapter](sinr.py),
#
# $$
# \mathrm{EE} = \frac{wB\sum_{t=1}^{T}\log_2(1 + \Gamma_t)}{P_{\mathrm T}}. \tag{14}
# $$
#
# Its unit is bit/s over watts, or bit/J. We report Mbit/J. Write $S = \sum_t \mathrm{SE}_t^u$ for the sum SE, so that the numerator is $BS$.
# The paper's total has three parts, with values from [Chen et al. (2023)](../book/references.bib#chen2023energy):
#
# $$
# P_{\mathrm T} = P_{\mathrm T}^{\mathrm{fix}} + P_{\mathrm T}^c + P_{cpu}^{\mathrm{deco}}BS.
# $$
#
# The first part does not depend on the traffic. It is each user's circuits, $P_{ue}^c$, and the central processor,
# $P_{cpu}^{\mathrm{fix}}$. Each AP that is on ($s_m = 1$) adds $P_{ap}^c$ for each of its $A$ antennas, and
# $P_{fh}^{\mathrm{fix}}$ for its fronthaul. In the paper, a sleeping AP costs nothing. The parameter `sleep_w` gives it a price, and
# `Network(ap_w=…)` gives each AP its own watts when it is on.
#
# $$
# \begin{aligned}
# P_{\mathrm T}^{\mathrm{fix}} = {}&TP_{ue}^c + P_{cpu}^{\mathrm{fix}} \\
# &+ \sum_m s_m\big(AP_{ap}^c + P_{fh}^{\mathrm{fix}}\big).
# \end{aligned}
# $$
#
# The second part is the users' amplifiers, of efficiency $\zeta$, and the links. Each link needs its term in the central
# processor's weighted sum, $P_{cpu}^{\mathrm{lsfd}}$, processing on each antenna, $P^{\mathrm{proc}}$, and signalling on the
# fronthaul, $P^{\mathrm{sig}}$.
#
# $$
# \begin{aligned}
# P_{\mathrm T}^c = {}&\sum_t\frac{\eta_t^u p_u}{\zeta} + \sum_t\sum_m d_{mt}P_{\mathrm{link}}, \\
# P_{\mathrm{link}} = {}&P_{cpu}^{\mathrm{lsfd}} + AP^{\mathrm{proc}} + P^{\mathrm{sig}}.
# \end{aligned}
# $$
#
# The third part is decoding, a fixed energy $P_{cpu}^{\mathrm{deco}}$ for each bit. The model leaves out the power of the pilots.
#
# Our defaults are the paper's Table II. The public code of Chen et al. has three other values: 200 mW for an AP's antenna
# in place of 100, 0.8 W for each decoded Gbit/s in place of 1, and no $P_{cpu}^{\mathrm{lsfd}}$ in place of 1 W
# (`functionComputeEE.m` in the GitHub repository ShuaifeiChen273/sparse-LSFprocess-CFmMIMO). We have not seen the table
# in their article, which may agree with Table II.
#
# <blockquote class="warning">
#
# **Erratum: the sum over APs needs brackets**
#
# The paper prints $P_{\mathrm T}^c$ with the three link terms written out, and no brackets around them. Each of them contains $d_{mt}$, so the sum over $m$
# must cover all three, or $m$ would be left without a value. See [erratum 3](errata.py#erratum-3).
#
# </blockquote>
#
# ## A price for each decision
#
# Apart from decoding, the total is linear in the decisions. So gather the terms by the decision that they multiply.


# %%
def prices(p):
    """The watts of one link, and of one AP that is on."""
    link_w = p.lsfd_w + p.antennas * p.processing_w + p.signalling_w
    return link_w, p.antennas * p.antenna_circuit_w + p.fronthaul_fixed_w


def bill(network, p, d):
    """The sum SE, the watts and the EE with the links d, at full power."""
    eta, s, (link_w, ap_w) = np.ones(network.users), d.any(axis=1), prices(p)
    sum_se = dmimo.evaluate(network, p, eta=eta, association=d).sum_se
    watts = {
        "links": link_w * d.sum(),
        "aps": ap_w * s.sum() + p.sleep_w * (~s).sum(),
        "fixed": network.users * p.user_circuit_w + p.cpu_fixed_w,
        "transmit": eta.sum() * p.max_power_w / p.amplifier_efficiency,
        "decoding": p.decoding_w_per_gbps * p.bandwidth_hz * sum_se / 1e9,
    }
    return sum_se, watts, p.bandwidth_hz * sum_se / sum(watts.values()) / 1e6  # (14)


network = dmimo.draw_network(parameters)
links = {count: strongest_aps(network.gain, count) for count in (1, 2, 3)}
full = np.ones(network.users)
library = dmimo.evaluate(network, parameters, eta=full, association=links[2])
check_against_library(bill(network, parameters, links[2])[2], library.ee_mbit_per_joule)

# %% mystnb={"image": {"alt": "Stacked bars of the power drawn with one, two and three APs for each user, divided into links, APs, fixed power, transmission and decoding."}} tags=["hide-input"]
watts = pd.DataFrame({n: bill(network, parameters, d)[1] for n, d in links.items()}).T
colours = [POWER_COLOURS.get(part, "black") for part in watts]
named = watts.rename(columns=lambda part: part.capitalize().replace("Aps", "APs"))
ax = named.plot.barh(stacked=True, color=colours, legend=False)
ax.set(xlabel="Power [W]", ylabel="APs for each user", ylim=(2.5, -0.5))
ax.figure.legend(loc="outside upper center", ncols=3)
plt.show()
shares = watts.loc[1] / watts.loc[1].sum()
say(f"""
    **What to see.** Each user sends at full power to its one, two or three strongest APs. With one, the network draws {watts.loc[1].sum():.0f} W.
    Links take {shares["links"]:.0%} of that, APs {shares["aps"]:.0%}, and transmission {shares["transmit"]:.1%}.
""")

# %% [markdown]
# **With a calculator.** In [the example](network.py#an-example-for-a-calculator), let a link cost 10 W, an AP 2 W, each amplifier 0.5 W, and the fixed part 5 W. Decoding
# is free, and $B$ is 20 MHz. With one AP each, the users have SINRs of 36/19 and 64/11, and $w = 0.45$. The network draws
# $20 + 4 + 1 + 5$ W. A second AP [lifts user 1's SINR](lsfd.py) to 2.886. Does that link pay?

# %%
for d in ([[1, 0], [0, 1]], [[1, 0], [1, 1]]):
    sum_se, parts, ee = bill(*two_by_two(), np.array(d))
    print(f"{sum_se:.3f} bit/s/Hz, {sum(parts.values()):.0f} W, {ee:.2f} Mbit/J")

# %% [markdown]
# ## What must a link earn?
#
# Let $P = P_{\mathrm T}^{\mathrm{fix}} + P_{\mathrm T}^c$ be the power without decoding. Turn (14) upside down:
#
# $$
# \frac{1}{\mathrm{EE}} = \frac{P}{BS} + P_{cpu}^{\mathrm{deco}}.
# $$
#
# Decoding adds the same energy to every bit, so the EE rises exactly when $S/P$ does. A new link adds $\Delta S$ to the sum SE and
# $\Delta P$ to the power. It pays if $(S + \Delta S)/(P + \Delta P) > S/P$. Multiply out, and cancel $SP$ on both sides:
#
# $$
# \Delta S > \frac{S}{P}\,\Delta P.
# $$
#
# A link must deliver more bits per joule than the network already does. Its $\Delta P$ is the price of a link, plus that of an AP if it
# has to wake one. Start from one link for each user, and try every other link. A link changes only its own user's SE, so we can try one
# AP for all users at once.


# %%
def second_links(network, p):
    """(M, T) the SE that each further link adds; (M, 1) the SE that it must add."""
    inputs = prepare_channel(network, p), np.ones(network.users)
    d, rows = strongest_aps(network.gain, 1), np.eye(network.aps, dtype=bool)[..., None]
    before = np.log2(1 + serving_sinr(*inputs, d))
    after = np.log2([1 + serving_sinr(*inputs, d | row) for row in rows])
    (sum_se, watts, _), (link_w, ap_w) = bill(network, p, d), prices(p)
    extra_w = link_w + (ap_w - p.sleep_w) * ~d.any(axis=1, keepdims=True)
    se_per_w = sum_se / (sum(watts.values()) - watts["decoding"])
    return p.prelog * (after - before), se_per_w * extra_w


added, needed = second_links(network, parameters)
paying = (added > needed + 1e-12).any(axis=0)
print(f"A second link pays for {paying.sum()} of the {network.users} users.")

# %% mystnb={"image": {"alt": "One bar for each user, in falling order, shows the SE that its best second link adds. Horizontal lines show what a link must add to raise the EE, on an active AP and on a sleeping one."}} tags=["hide-input"]
fig, ax = plt.subplots()
best = np.sort(added.max(axis=0))[::-1]
ax.bar(1 + np.arange(network.users), best, label="Best second link")
if not links[1].any(axis=1).all():
    ax.axhline(needed.max(), color="C1", ls="--", label="Needed, waking an AP")
ax.axhline(needed.min(), color="black", label="Needed, AP already on")
ax.set(xlabel="Users, in order", ylabel="Added SE [bit/s/Hz]")
ax.locator_params(axis="x", integer=True, min_n_ticks=1)
fig.legend(loc="outside upper center", ncols=2)
plt.show()

# %% [markdown]
# **What to see.** A bar below the solid line is a user for whom no second link pays. Such a link is worth adding only to meet a target.
#
# **Take-away.** With the paper's values a link costs far more than a user's transmission, and must earn nearly as much SE as an
# average user has. A second link seldom does. So an efficient network gives most users one AP, and buys further links when a target demands them.
#
# ## Exercises
#
# ### Exercise: Derive
#
# Every user needs at least one link, of price $P_{\mathrm{link}}$. Show that the EE is below $B\bar{S}/P_{\mathrm{link}}$, where
# $\bar{S} = S/T$ is the mean SE of a user. How close does the paper's setting come?

# %% [markdown]
# #### Solution

# %% [markdown]
# There are at least $T$ links, and the other terms add to the power, so $P_{\mathrm T} > TP_{\mathrm{link}}$. Put that into (14), whose
# numerator is $BT\bar{S}$. Once each user is down to one link, a large gain in EE can come only from more SE on those links.

# %%
paper = dmimo.Parameters()
example = dmimo.draw_network(paper)
nearest = strongest_aps(example.gain, 1)
sum_se, _, ee = bill(example, paper, nearest)
ceiling = paper.bandwidth_hz * sum_se / 40 / prices(paper)[0] / 1e6
print(f"EE {ee:.2f}, bound {ceiling:.2f} Mbit/J")

# %% [markdown]
# ### Exercise: Predict, then compute
#
# At the paper's parameters, with one link for each user, double the antennas from 8 to 16. Does the EE rise or fall?
#
# [Try it live](live.html?antennas=16&sum_se_target=0&scheme=small-cell).

# %% [markdown]
# #### Solution

# %% [markdown]
# It falls. Most of a link's price is $AP^{\mathrm{proc}}$, so the power nearly doubles, while the SE grows only with the logarithm of the
# number of antennas. The EE peaks at a small array, but that array may not meet the target.

# %%
for count in (2, 4, 8, 16):
    sum_se, _, ee = bill(example, paper.replace(antennas=count), nearest)
    print(f"A = {count:2}: {sum_se:5.1f} bit/s/Hz, {ee:.2f} Mbit/J")

# %% [markdown]
# ### Exercise: Explore
#
# The case against second links rests on the prices of Table II. How much cheaper must a link become before cooperation pays for most
# users? Which of the paper's conclusions would you then want to check again?
#
# [Try links at a hundredth of the price live](live.html?sum_se_target=0&processing_w=0.008&lsfd_w=0.01&signalling_w=0.0001).

# %% [markdown]
# #### Solution

# %% [markdown]
# Scale the three link terms together. At first little changes, because cheaper links also raise the network's $S/P$, and with it the bar.
# Second links pay once the APs and the fixed power dominate the bill. Then sharing APs matters most, and [the comparison of schemes](schemes.py)
# is worth running again with `--set processing_w=0.008 --set lsfd_w=0.01`.

# %%
link_terms = ("lsfd_w", "processing_w", "signalling_w")
for scale in (1, 0.1, 0.01, 0.001):
    cheap = paper.replace(**{name: scale * getattr(paper, name) for name in link_terms})
    adds, needs = second_links(example, cheap)
    helped, link_w = (adds > needs).any(axis=0).sum(), prices(cheap)[0]
    print(f"a link at {link_w:.3f} W pays for {helped} of 40 users")
