# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # II-A. What does sharing a pilot cost?
#
# An access point (AP) must know a user's channel before it can listen well. It learns this *channel state
# information* from a known signal, the pilot. But the paper has five pilots for forty users, so users must share. How much can an AP still learn?
#
# <blockquote class="tip">
#
# **What you will learn**
#
# - To derive the minimum mean squared error (MMSE) channel estimate and its variance $\gamma_{mt}$.
# - Why pilot contamination is worse than noise.
# - How we assign pilots, where the paper gives no formula.
#
# </blockquote>
#
# Look up a symbol in the [notation](../book/notation.md), and a word in the [glossary](../book/glossary.md).

# %% tags=["parameters", "hide-input"]
users = 40
pilot_length = 5
pilot_power_w = 0.1

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np

import dmimo
from dmimo.companion import chapter_parameters, check_against_library, two_by_two
from dmimo.model import (
    assign_pilots,
    complex_normal,
    estimate_variance,
    least_error_pilots,
    strongest_aps,
)
from dmimo.model.ranking import strongest_share

parameters = chapter_parameters(globals())

# %% [markdown]
# ## What the AP hears
#
# A pilot is a vector $\boldsymbol{\psi}_i$ of $L_p$ symbols, with norm 1. Different pilots are orthogonal, so there can be
# only $L_p$ of them. User $t$ sends pilot number $i_t$, with power $p_p$ in each symbol. The set $\mathcal{P}_t$ holds all
# users of that pilot, $t$ included.
#
# AP $m$ records $L_p$ symbols on each of its $A$ antennas. That is the $A \times L_p$ matrix
#
# $$
# \mathbf{Y}_m = \sum_{k=1}^{T} \sqrt{p_p L_p}\,\mathbf{g}_{mk}\boldsymbol{\psi}_{i_k}^{\mathsf T} + \mathbf{N}_m,
# $$
#
# which the paper calls $\mathbf{y}_m^{\mathrm{pilot}}$. Here $\mathbf{g}_{mk} \sim \mathcal{CN}(\mathbf{0}, \beta_{mk}\mathbf{I}_A)$
# is the channel of [the network chapter](network.py), and the noise $\mathbf{N}_m$ has independent entries of variance $\sigma^2$.
#
# **Step 1: pick out one pilot.** Multiply by the conjugate pilot $\boldsymbol{\psi}_{i_t}^*$. The product
# $\boldsymbol{\psi}_{i_k}^{\mathsf T}\boldsymbol{\psi}_{i_t}^*$ is 1 for the users in $\mathcal{P}_t$ and 0 for the rest:
#
# $$
# \begin{aligned}
# \mathbf{y}_{mi_t} &= \mathbf{Y}_m\boldsymbol{\psi}_{i_t}^* \\
# &= \sqrt{p_p L_p}\sum_{k \in \mathcal{P}_t}\mathbf{g}_{mk} + \mathbf{N}_m\boldsymbol{\psi}_{i_t}^*.
# \end{aligned}
# $$
#
# The new noise still has variance $\sigma^2$, because the pilot has norm 1. The other pilots say nothing about $\mathbf{g}_{mt}$.
#
# **Step 2: find two moments.** The antennas are independent and alike, so look at one, and call its entries $y$ and $g$.
# The terms of $y$ are independent, so their variances add:
#
# $$
# \theta_{mi_t} = \mathbb{E}|y|^2 = p_p L_p \sum_{k \in \mathcal{P}_t}\beta_{mk} + \sigma^2.
# $$
#
# Only one of the terms contains $g$, so $\mathbb{E}[g y^*] = \sqrt{p_p L_p}\,\beta_{mt}$.
#
# **Step 3: estimate.** By [the primer](primer.py), the MMSE estimate is $y$ times the ratio of these two moments:
#
# $$
# \hat{\mathbf{g}}_{mt} = \frac{\sqrt{p_p L_p}\,\beta_{mt}}{\theta_{mi_t}}\,\mathbf{Y}_m\boldsymbol{\psi}_{i_t}^*.
# $$
#
# **Step 4: find its variance.** Square the factor, and multiply by the variance $\theta_{mi_t}$ of $y$:
#
# $$
# \gamma_{mt} = \frac{p_p L_p\,\beta_{mt}^2}{\theta_{mi_t}}.
# $$
#
# The error $\tilde{\mathbf{g}}_{mt} = \mathbf{g}_{mt} - \hat{\mathbf{g}}_{mt}$ is independent of all that the AP heard, and
# has the remaining variance, $\beta_{mt} - \gamma_{mt}$. So $\gamma_{mt}/\beta_{mt}$ is the share of the channel that is learned.


# %%
def variance(beta, pilots, p):
    """γ for each AP (row) and user (column)."""
    energy = p.pilot_power_w * p.pilot_length
    same_pilot = pilots[:, None] == pilots
    theta = energy * (beta @ same_pilot) + p.noise_w
    return energy * beta**2 / theta


beta = dmimo.draw_network(parameters).gain
inputs = beta, assign_pilots(beta, parameters), parameters
check_against_library(variance(*inputs), estimate_variance(*inputs))

# %% [markdown]
# **With a calculator.** In [the example](network.py#an-example-for-a-calculator), both users send the same pilot: one symbol, at 0.1 W.
# Measure every power as a signal-to-noise ratio, so that the noise is 1. AP 1 hears $\theta = 6 + 3 + 1$, and its estimate of user 1
# has $\gamma = 6^2/10$. Work out the other three.

# %%
pair, by_hand = two_by_two()
gamma = variance(pair.gain, pair.pilots, by_hand)
print(gamma * by_hand.max_power_w / by_hand.noise_w)

# %% [markdown]
# <blockquote class="warning">
#
# **Erratum: the estimate needs the conjugate pilot**
#
# The paper multiplies by $\boldsymbol{\psi}_{i_t}$, not by $\boldsymbol{\psi}_{i_t}^*$. For complex pilots, step 1 then fails.
# Its $\gamma_{mt}$ is right, so no result changes. See [erratum 4](errata.py#erratum-4).
#
# </blockquote>
#
# To confirm it, give five users the five columns of a Fourier matrix as pilots, with no noise. The estimate should be exact.

# %%
book = np.fft.fft(np.eye(5)) / np.sqrt(5)  # one pilot in each column
channels = complex_normal(np.random.RandomState(0), (10_000, 5))
for label, despread in (("conjugate ", book.conj()), ("as printed", book)):
    error = channels @ book.T @ despread - channels
    print(label, "error:", np.mean(abs(error) ** 2, axis=0).round(1))

# %% [markdown]
# As printed, only the first pilot works, since it alone is real. Each other user gets somebody else's channel.
#
# ## Pilot contamination
#
# Divide $\gamma_{mt}$ by $\beta_{mt}$, and then top and bottom by $p_p L_p$:
#
# $$
# \frac{\gamma_{mt}}{\beta_{mt}} = \frac{\beta_{mt}}{\sum_{k \in \mathcal{P}_t}\beta_{mk} + \sigma^2/(p_p L_p)}.
# $$
#
# More pilot power shrinks the noise term, but leaves the other users in the sum. That is **pilot contamination**.
# To test the formula, draw two users' channels and the noise, and fit the best linear estimate to the samples.


# %%
def learned(gains, p=parameters):
    """The share of the first user's channel that one AP learns, on a shared pilot."""
    return variance(np.array([gains]), np.zeros(2), p)[0, 0] / gains[0]


def measured(gains, p=parameters):
    h1, h2, noise = complex_normal(np.random.RandomState(0), (3, 20_000))
    amplitude = np.sqrt(gains * p.pilot_power_w * p.pilot_length / p.noise_w)
    y = amplitude @ [h1, h2] + noise
    estimate = np.vdot(y, h1) / np.vdot(y, y) * y
    return np.var(estimate) / np.var(h1)


# %% mystnb={"image": {"alt": "The share of the first user's channel that is learned falls as the second user grows stronger, and is lower for a weaker first user. Simulated dots lie on the computed lines."}} tags=["hide-input"]
ratio_db = np.linspace(-20, 20, 41)
fig, ax = plt.subplots()
for own_db, line, dots in ((-100, "C0-", "C0o"), (-120, "C1--", "C1o")):
    pairs = [10 ** (np.array([own_db, own_db + ratio]) / 10) for ratio in ratio_db]
    label = f"User 1 at {own_db} dB"
    ax.plot(ratio_db, [100 * learned(gains) for gains in pairs], line, label=label)
    ax.plot(ratio_db[::5], [100 * measured(gains) for gains in pairs[::5]], dots)
ax.set(xlabel="Gain of user 2 over user 1 [dB]", ylabel="Channel learned [%]")
ax.legend()
plt.show()

# %% [markdown]
# **What to see.** Lines are the formula, and dots are measured. Beside an equally strong user, at 0 dB, the AP learns at most half of
# the channel, however weak the noise is.
#
# There is a second harm. In step 3, all users of one pilot get a multiple of the same vector $\mathbf{y}_{mi_t}$. Scale that
# vector to unit variance, $\mathbf{q}_{mi} = \mathbf{y}_{mi}/\sqrt{\theta_{mi}}$, so that $\mathbf{q}_{mi} \sim \mathcal{CN}(\mathbf{0}, \mathbf{I}_A)$. Then
#
# $$
# \hat{\mathbf{g}}_{mt} = \sqrt{\gamma_{mt}}\,\mathbf{q}_{mi_t}.
# $$
#
# An AP therefore knows one direction for each pilot, not one for each user. When it turns toward a user, it turns toward
# all who share that pilot. [The SINR chapter](sinr.py) builds on this equation.
#
# ## Who should share?
#
# Users who share a pilot should be strong at different APs. The paper assigns pilots by a rule that minimises the
# estimation error, which it calls EEM-PA and takes from another work of its authors [(Khan et al. 2025)](../book/references.bib#khan2025pilot).
# We had that work's abstract, which minimises a "global" error over the serving APs, but not its formula.
# **What follows is our reconstruction, and may differ from the authors' rule.**
#
# The first $L_p$ users get a pilot each. Every later user looks at the APs that hold 95% of its gain. It takes the pilot
# on which its error $\beta_{mt} - \gamma_{mt}$, summed over those APs, is least, given the users before it. In units of
# $\sigma^2/(p_p L_p)$, the noise is 1. Let $o$ be that 1 plus the gains of the other users on the pilot. Then
# $\gamma = \beta^2/(\beta + o)$, and the error is $\beta o/(\beta + o)$.


# %%
def least_error(beta, p):
    snr = beta * p.pilot_power_w * p.pilot_length / p.noise_w
    nearby = strongest_share(beta, 0.95, axis=0)
    o, pilots = np.ones((len(beta), p.pilot_length)), []
    for t in range(beta.shape[1]):
        own, others = snr[nearby[:, t], t, None], o[nearby[:, t]]
        error = np.sum(own * others / (own + others), axis=0)  # on each pilot
        pilots.append(t if t < p.pilot_length else error.argmin())
        o[:, pilots[t]] += snr[:, t]
    return np.array(pilots)


own_pilots = least_error(beta, parameters)
check_against_library(own_pilots, least_error_pilots(beta, parameters))

# %% [markdown]
# Is it better than a random choice? For each user in 20 random networks, take the share of its channel that its strongest
# AP fails to learn.

# %%
errors = {"Least-error pilots": [], "Random pilots": []}
for number in range(20):
    p = parameters.replace(pilot_assignment="random", drop=number)
    gain = dmimo.draw_network(p).gain
    choices = least_error(gain, p), assign_pilots(gain, p)
    for shares, pilots in zip(errors.values(), choices, strict=True):
        shares.extend((1 - variance(gain, pilots, p) / gain)[strongest_aps(gain, 1)])
for rule, shares in errors.items():
    print(f"{rule}: {np.mean(shares):.1%} not learned, on average")

# %% mystnb={"image": {"alt": "Cumulative distribution over users of the share of the channel that the strongest AP fails to learn, for least-error and for random pilots. Further left is better."}} tags=["hide-input"]
fig, ax = plt.subplots(subplot_kw={"xscale": "log"})
for (rule, shares), style in zip(errors.items(), ("-", "--"), strict=True):
    ax.ecdf(100 * np.array(shares), linestyle=style, label=rule)
ax.set(xlabel="Channel not learned [%]", ylabel="Share of users with less")
ax.legend(loc="upper left")
plt.show()

# %% [markdown]
# **What to see.** The further left a curve lies, the better the channels are known. Its top end holds the users who are worst off.
#
# **Take-away.** An AP learns the share $\gamma_{mt}/\beta_{mt}$ of a channel. More pilot power for everybody overcomes
# noise, but not the other users of the pilot. Against them, more pilots or a better assignment help.
#
# ## Exercises
#
# ### Exercise: Derive
#
# Show that the shares $\gamma_{mk}/\beta_{mk}$ of all users on one pilot add up to less than 1 at every AP. For how many of
# them can one AP learn more than half of the channel?

# %% [markdown]
# #### Solution

# %% [markdown]
# The shares have the same denominator, so their sum is $\sum_k\beta_{mk}$ over $\sum_k\beta_{mk} + \sigma^2/(p_p L_p)$,
# which is below 1. At most one share can exceed ½. So an AP knows at most $L_p$ users well, however many antennas it has.

# %%
shares = variance(beta, own_pilots, parameters) / beta
sums = shares[:, own_pilots == 0].sum(axis=1)
print(f"largest sum on the first user's pilot: {sums.max():.6f}")
print(f"most users known well by one AP: {(shares > 0.5).sum(axis=1).max()}")

# %% [markdown]
# ### Exercise: Predict, then compute
#
# Two users share a pilot, both at a gain of −120 dB, with the paper's parameters. Both raise their pilot power a
# hundredfold. What share of each channel is learned then? And if only the first user raises it?

# %% [markdown]
# #### Solution

# %% [markdown]
# If both do, the noise hardly matters and the share approaches ½. If only the first does, it is heard as if its gain were
# 100 times larger. Its share approaches 1, at the second user's expense.

# %%
paper = dmimo.Parameters()
print(f"before:      {learned([1e-12, 1e-12], paper):.1%}")
print(f"both louder: {learned([1e-12, 1e-12], paper.replace(pilot_power_w=10)):.1%}")
print(f"one louder:  {learned([1e-10, 1e-12], paper):.1%}")

# %% [markdown]
# ### Exercise: Explore
#
# More pilots mean less contamination, but fewer symbols for data. With the paper's other parameters, which $L_p$ gives the
# highest sum spectral efficiency (SE)? What would move that optimum?
#
# [Try 20 pilots live](live.html?pilot_length=20&sum_se_target=0&scheme=small-cell).

# %% [markdown]
# #### Solution

# %% [markdown]
# Here is one network, at full power, with one link for each user. The best length lies between the extremes. It should grow
# with the coherence block, which makes pilots cheaper. Vary that and the antennas, and average over networks before you conclude.

# %%
example = dmimo.draw_network(paper)
decisions = {"eta": np.ones(40), "association": strongest_aps(example.gain, 1)}
for length in (1, 2, 5, 10, 20, 40):
    answer = dmimo.evaluate(example, paper.replace(pilot_length=length), **decisions)
    print(f"L_p = {length:2}: {answer.sum_se:.1f} bit/s/Hz")
