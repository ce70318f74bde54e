# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # IV. Algorithm 1: taking turns
#
# After the [transforms](transforms.py), the problem is convex in the powers alone and convex in the links alone. The paper solves the two
# in turn. What does each turn do, where does it end, and how do fractional links become real ones?
#
# <blockquote class="tip">
#
# **What you will learn**
#
# - To write Algorithm 1 in CVXPY, a Python language for convex problems, and to change it.
# - What it guarantees, and what it does not.
# - How to round its answer, and what that can break.
#
# </blockquote>
#
# Look up a symbol in the [notation](../book/notation.md), and a word in the [glossary](../book/glossary.md).

# %% tags=["parameters", "hide-input"]
antennas = 8
processing_w = 0.8
user_se_target = 0.1
tolerance = 0.005

# %% tags=["hide-input"]
from contextlib import suppress

import cvxpy as cp
import matplotlib.pyplot as plt
import numpy as np

import dmimo
from dmimo import model
from dmimo.companion import chapter_parameters, check_against_library
from dmimo.optimize import make_problem
from dmimo.optimize.algorithm1.iteration import first_point
from dmimo.optimize.algorithm1.rounding import round_within_rules
from dmimo.plots import plot_network

parameters = chapter_parameters(globals())


def solve_or_keep(step, x):
    before = x.value
    with suppress(cp.SolverError):
        step.solve(solver=cp.CLARABEL)
        if x.value is not None:
            return x.value.clip(0, 1)
    print("A step failed:", step.status or "numerical trouble")
    return before


# %% [markdown]
# ## Step 5: the two subproblems
#
# The paper's fifth and last step splits (27) in two. With the links and the access points (APs) held fixed, what remains is the **power step**:
#
# $$
# \max_{\boldsymbol{\eta}^u,\, u,\, v,\, \boldsymbol{\Gamma}^*}\; 2b\sqrt{u} - b^2v - g(\boldsymbol{\Gamma}^*) \tag{29}
# $$
#
# subject to (15f), (20), (23) and (24). With the powers held fixed, it is the **association step**, which also switches the APs:
#
# $$
# \max_{\mathbf{D},\, \mathbf{s},\, u,\, v,\, \boldsymbol{\Gamma}^*}\; 2b\sqrt{u} - b^2v - g(\boldsymbol{\Gamma}^*) \tag{30}
# $$
#
# subject to (15d), (15e), (15i), (15j), (17), (18), (20), (23) and (24). By Lemmas 1 and 2, both are convex problems.
#
# <blockquote class="algorithm">
#
# **Algorithm: Algorithm 1 of the paper**
#
# Choose first powers and links. Then repeat:
#
# 1. Compute every user's decoding weights by (10).
# 2. Set every $z_t$ by (21), and $b$ by (26). Solve (29) for the powers.
# 3. Set every $z_t$ and $b$ again. Solve (30) for the links and the APs.
#
# Stop when an iteration changes the objective $f$ by less than a share $\epsilon$ of its value.
#
# </blockquote>
#
# ## Making it solvable
#
# Typed in as printed, (29) and (30) mix path gains near $10^{-13}$ with rates near $10^9$ bit/s. A solver's tolerances cannot serve both.
# Three changes of scale cure that, and none moves the optimum.
#
# 1. **Gains become signal-to-noise ratios.** Dividing $\mathrm{DS}_t$ and $I_t$ by $\sigma^2$ leaves $\Gamma_t$ alone. The noise is then 1, and every
#    gain comes with the factor $p_u/\sigma^2$.
# 2. **Each user's variable starts at 1.** With $\Gamma_t$ its current signal-to-interference-plus-noise ratio (SINR), use $y_t = (1 + \Gamma_t^*)/(1 + \Gamma_t)$. The user's new spectral efficiency (SE) is its current one
#    plus $w\log_2 y_t$.
# 3. **The objective starts at 1.** Let $u_0$ and $v_0$ be the current rate and power, so that $b = \sqrt{u_0}/v_0$. Divide the objective, penalty included, by the current energy efficiency (EE):
#
# $$
# \frac{2b\sqrt{u} - b^2v}{u_0/v_0} = 2\sqrt{\frac{u}{u_0}} - \frac{v}{v_0}.
# $$
#
# A fourth change does alter the steps a little. A logarithm needs *exponential cones*, which are numerically delicate. Put $x = y^{-1/4}$ into $\ln x \le x - 1$
# to get $\ln y \ge 4(1 - y^{-1/4})$. We use this bound, which is concave, touches at $y = 1$, and needs only the sturdier *second-order cones*.
#
# ## Algorithm 1 in CVXPY
#
# Take a small network, with a target that is high enough to lower the EE at the paper's parameters. A *point* is the powers `eta`, the links `d` and the weights `a`.
# The SINR, the weights and the prices are those of the earlier chapters, now from the library.

# %%
p = parameters.replace(aps=16, users=8, side_m=400, sum_se_target=21.5)
network = dmimo.draw_network(p)
problem = make_problem(network, p)
channel, price = problem.channel, model.power_prices(p)
targets = np.append(np.full(p.users, p.user_se_target), p.sum_se_target)
fines = np.append(np.full(p.users, p.user_penalty), p.sum_penalty)
counted = np.vstack([np.eye(p.users), np.ones(p.users)])  # each SE, and then their sum


def watts(eta, d, s):  # (24), for numbers and for CVXPY's variables
    links_w = price.link_w * d.sum() + price.ap_w * s.sum()
    return price.fixed_w + links_w + price.transmit_w * eta.sum()


def measure(eta, d, a):  # each user's SE, the watts, and the EE of (16)
    se = model.spectral_efficiency(model.sinr_terms(channel, eta, d, a).sinr, p)
    v = watts(eta, d, d.max(axis=1))
    return se, v, p.bandwidth_hz / 1e6 * se.sum() / v


# %% [markdown]
# Both steps maximise the same scaled objective (27) over some `x`. They aim a millionth above each target, so that round-off cannot miss it.
# `solve_or_keep` calls CVXPY's solver, and keeps the old `x` if that fails.


# %%
def climb(point, x, sinr_bound, v, rules):
    se0, v0, ee0 = measure(*point)
    if se0.sum() < 1e-6:  # a silent network gives no scale
        return x.value
    y, u, sinr0 = cp.Variable(p.users), cp.Variable(), 2 ** (se0 / p.prelog) - 1
    se = se0 + p.prelog / np.log(2) * 4 * (1 - cp.power(y, -1 / 4))
    rules = [*rules, y <= (1 + sinr_bound) / (1 + sinr0)]  # (20)
    rules += [u <= cp.sum(se) / se0.sum()]  # (23)
    penalty = fines @ cp.pos(targets + 1e-6 * (targets > 0) - counted @ se)  # (28)
    aim = cp.Maximize(2 * cp.sqrt(u) - v / v0 - penalty / ee0)
    return solve_or_keep(cp.Problem(aim, rules), x)


# %% [markdown]
# Multiply user $t$'s weights by $z_t$ of (21). That multiplies $\sqrt{\mathrm{DS}_t}$ by $z_t$ and $I_t$ by $z_t^2$, so the bound (20) becomes $2\sqrt{\mathrm{DS}_t} - I_t$.
# `couplings` gives the factors of the powers in it: `coherent` for (5) and (6), and `incoherent` for (7) and (8). `contaminates` marks the pairs of users who share a pilot.


# %%
def times_z(eta, d, a):
    signal = np.sqrt(eta) * model.couplings(channel, d, a).coherent.diagonal()
    return a * signal / model.sinr_terms(channel, eta, d, a).disturbance


def power_step(eta, d, a):  # (29)
    coherent, incoherent, noise = model.couplings(channel, d, times_z(eta, d, a))
    x = cp.Variable(p.users, nonneg=True, value=eta)
    signal = cp.multiply(coherent.diagonal(), cp.sqrt(x))
    disturbance = (channel.contaminates * coherent**2 + incoherent) @ x + noise
    v = watts(x, d, d.max(axis=1))
    return climb((eta, d, a), x, 2 * signal - disturbance, v, [x <= 1])


# %% [markdown]
# In the association step, the sums `c` of (5) and (6) are linear in the links. So is the `rest`, (7) to (9).


# %%
def link_rules(d, s):
    load, aps_of_user = d.sum(axis=1), d.sum(axis=0)
    rules = [s <= 1, d <= s[:, None], load >= s]  # (18), (15d), (15e)
    return [*rules, aps_of_user >= 1, load <= p.max_users_per_ap]  # (15i), (15j)


def link_step(eta, d, a, rules):  # (30)
    x, s = cp.Variable(d.shape, nonneg=True, value=d), cp.Variable(p.aps)
    za, v = times_z(eta, d, a), watts(eta, x, s)
    c = cp.multiply(za, x).T @ (channel.amplitude * np.sqrt(eta))
    pc = cp.square(cp.multiply(channel.contaminates, c)).sum(axis=1)
    rest = cp.multiply(za**2 * model.incoherent_power(channel, eta), x).sum(axis=0)
    return climb((eta, d, a), x, 2 * cp.diag(c) - pc - rest, v, rules(x, s))


# %% [markdown]
# The loop takes turns, and returns every point on its way. The paper leaves the start open; by default, each user sends at full power to its strongest AP that has room.


# %%
def objective(point):
    se, _, ee = measure(*point)
    return ee - fines @ np.maximum(targets - counted @ se, 0)


def algorithm_1(rules=link_rules):
    start = first_point(problem)
    turns = [(start.eta, start.association, start.weights)]
    for _ in range(p.max_iterations):
        eta, d, _ = last = turns[-1]
        a = model.lsfd_weights(channel, eta)  # (10)
        eta = power_step(eta, d, a)
        turns += [(eta, d, a), (eta, link_step(eta, d, a, rules), a)]
        if np.isclose(objective(turns[-1]), objective(last), p.tolerance, atol=0):
            break
    return turns


turns = algorithm_1()
library = dmimo.solve(network, p.replace(rounding="finish"))
check_against_library(objective(turns[-1]), library.history[-1].objective, rtol=1e-3)

# %% tags=["hide-input"] mystnb={"image": {"alt": "The path of Algorithm 1 in the plane of sum SE and EE, with arrows of two colours for the power steps and the association steps."}}
path = np.array([(se.sum(), ee) for se, _, ee in (measure(*point) for point in turns)])
fig, ax = plt.subplots()
for first, colour, label in ((0, "C0", "Power step"), (1, "C1", "Association step")):
    ax.plot(*path[first + 1 :: 2].T, "os"[first], color=colour, label=label)
    for tail, head in zip(path[first::2], path[first + 1 :: 2], strict=False):
        ax.annotate("", head, tail, arrowprops={"arrowstyle": "->", "color": colour})
ax.plot(*path[0], "k*", markersize=11, label="Start")
ax.axvline(p.sum_se_target, color="grey", linestyle=":", label="Target")
ax.set(xlabel="Sum SE [bit/s/Hz]", ylabel="EE of (16) [Mbit/J]")
ax.legend()
plt.show()

# %% [markdown]
# **What to see.** Left of the target, the penalty makes the steps buy rate, even at a loss of EE. Once all targets are met, they work on the EE.
#
# Each step starts where its bound equals the objective, and the objective is never below the bound. So **while the weights stay fixed, no step lowers it**.
#
# <blockquote class="warning">
#
# **Erratum: what Theorem 1 can promise**
#
# Theorem 1 promises a stationary point of (15), but binary variables have no gradient. And renewing the weights can lower the objective.
# The [appendix](appendix.py) shows this happen, and proves what holds. See [erratum 7](errata.py#erratum-7).
#
# </blockquote>
#
# ## From fractions to decisions
#
# The paper rounds every $d_{mt}$ and $s_m$ at one half. When a target binds, the relaxed answer meets it with nothing to spare. So rounding down even
# one useful link can miss the target, and the paper then scores that network's EE as zero. This book has three endings.
#
# - **As printed** (`rounding="threshold"`): round at one half.
# - **Finished** (`"finish"`): round, give every user an AP with room, and run the power step again. While a target is missed that the relaxed answer
#   met, round up the largest fraction that can help it, and repeat. For a user's floor, that is one of this user's links.
# - **With our search** (`"repair"`, the default): go on with our [local search](better_solvers.py). That answer is no longer the paper's. It comes from the library, and ignores your edits.


# %%
def missed(eta, d, a):
    return counted @ measure(eta, d, a)[0] < targets - 1e-6


def finish(eta, fractions, a):
    d = round_within_rules(problem, fractions)  # at ½, and then (15i) and (15j)
    was_met = ~missed(eta, fractions, a)
    for steps_left in reversed(range(10)):
        eta = power_step(eta, d, model.serving_weights(channel, eta, d))
        lost = was_met & missed(eta, d, model.serving_weights(channel, eta, d))
        has_room = d.sum(axis=1, keepdims=True) < p.max_users_per_ap
        left = fractions * (~d & has_room & (fractions > 1e-3))
        if not (lost.any() and steps_left):
            break
        urgent = left * lost[:-1]  # users below their floor come first
        useful = urgent if urgent.any() else left * lost[-1]
        if useful.any():
            d.flat[useful.argmax()] = True
    return dmimo.evaluate(network, p, eta=eta, association=d)


eta, fractions, a = turns[-1]
ends = {
    "As printed": dmimo.evaluate(network, p, eta=eta, association=fractions >= 0.5),
    "Finished": finish(eta, fractions, a),
    "With our search": dmimo.solve(network, p.replace(rounding="repair")),
}
ee = [end.ee_mbit_per_joule for end in (*ends.values(), library.thresholded, library)]
for (name, end), value in zip(ends.items(), ee, strict=False):
    links, score = end.association.sum(), end.ee_scored
    print(f"{name}: {links} links, {value:.3f} Mbit/J, {end.status}, score {score:.3f}")
check_against_library(ee[:2], ee[3:], rtol=1e-3)

# %% tags=["hide-input"] mystnb={"image": {"alt": "A map of the small network with the finished answer: users, active and sleeping APs, and a line for each link."}}
plot_network(network, ends["Finished"])
plt.show()

# %% [markdown]
# **What to see.** This is the finished answer. Count the users with more than one line: each further link costs watts, and buys rate.
# It is one network; the [chapter on rounding](rounding.py) compares the endings over many.
#
# ## What it costs
#
# An **interior-point method** solves a convex problem of $n$ variables in about $\sqrt{n}$ Newton steps of $n^3$ operations [(Boyd et al. 2004)](../book/references.bib#boyd2004convex).
# With $n \approx T$ in (29) and $n \approx MT$ in (30), that gives the paper's $\mathcal{O}(T^{3.5})$ and $\mathcal{O}((MT)^{3.5})$.
# That is a worst case for a method that sees no structure. The library's solver `reference` takes the same steps, for every scheme.
# Its default, `algorithm1`, takes them with Mehrotra's method [(Mehrotra 1992)](../book/references.bib#mehrotra1992implementation), and uses two facts. The [chapter on speed](speed.py) times both.
#
# - **A user's SINR reads only its own links.** So Newton's matrix has one small block for each user. Eliminating the blocks leaves at most $2M$ unknowns, not $MT$.
# - **Most links are plainly useless.** So it solves over a short list. The Lagrange multipliers then tell whether a link outside the list would pay, and if so the list grows.
#
# **Take-away.** Algorithm 1 climbs a bound that touches, in the powers and in the links. Its end may be fractional, and need not be the best point.
#
# ## Exercises
#
# ### Exercise: Predict, then compute
#
# An operator wants two APs for every user, in case one fails. Add that to `link_rules`, and run all cells. How do the two
# pictures change? Then change the objective: without `- v / v0` in `climb`, watts are free. How many of the possible links do you expect?

# %% [markdown]
# #### Solution

# %% [markdown]
# The rule is `d.sum(axis=0) >= 2`. Each user's second link costs as much as its first and adds less, so the EE falls unless links are cheap. A rule
# holds for the relaxed links, and rounding can break it, so count again. With free watts, a link costs nothing, so expect many more links and a far lower EE.
# The loop still stops when the EE settles, unless you change `objective` too.

# %%
safe = finish(*algorithm_1(lambda d, s: [*link_rules(d, s), d.sum(axis=0) >= 2])[-1])
print(f"{safe.ee_mbit_per_joule:.3f} Mbit/J; APs per user:", safe.association.sum(0))

# %% [markdown]
# ### Exercise: Explore
#
# Start one user at zero power. What does (21) give, and what can the next steps do for that user? How would you change the algorithm?

# %% [markdown]
# #### Solution

# %% [markdown]
# Its $z_t$ is zero, so its bound (20) is zero whatever the decisions. No step sees a reason to give it power, and it stays silent. That is why `initial_power` must be positive.
# One remedy is to reset such a user's power before setting $z_t$, and to keep the result only if it is better.
