# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Lab 4. Design an association rule, and compete with our search
#
# In the paper a link costs far more than an access point (AP), so most users take their strongest AP and nothing else. This lab
# turns the prices round. Processing has become cheap, and keeping a site awake is expensive. Now it pays to crowd users onto few APs,
# but each AP has room for only a few. Can a rule of your own beat the paper's Algorithm 1, and keep up with the book's local search?
#
# **How to work.** Write your code where a cell says `YOUR CODE HERE`, and keep the function's name and arguments. The
# cell after it checks your function and gives hints. You may add cells. The marks come from further tests, on your own
# network and on others, so a function must use its arguments and no global variable. Hand in this file.

# %% tags=["setup"]
import dataclasses

import matplotlib.pyplot as plt
import numpy as np
from ipywidgets import FloatSlider, IntSlider, interact
from labkit import checking, expect, my_network, numbers, own_seconds, remark, require
from scipy import optimize

import dmimo
from dmimo.model import power_prices
from dmimo.optimize import share_rule
from dmimo.plots import plot_network

network, parameters = my_network()
parameters = parameters.replace(processing_w=0.05, lsfd_w=0.3, fronthaul_fixed_w=6)


def valid_links(links, gain_db, room):
    """Links as an array, if they give each user exactly one AP and no AP too many users."""
    links = numbers(links, gain_db.shape, "the matrix of links")
    require((links == 0) | (links == 1), "links must be 0 or 1. Round what a solver returns.")
    require(links.sum(axis=0) == 1, f"each user needs exactly one AP, but they have {links.sum(axis=0)}.")
    require(links.sum(axis=1) <= room, f"an AP serves {links.sum(axis=1).max():g} users, and has room for {room}.")
    return links == 1


# %% [markdown]
# Here is your opponent on your network. It is our search; the paper's Algorithm 1, finished, is there to compare. Your network has a feasible answer,
# but a local method does not always find one.

# %%
prices = power_prices(parameters)
print(f"An active AP costs {prices.ap_w:.2f} W, a link {prices.link_w:.2f} W, full power {prices.transmit_w:.2f} W.")
paper = dmimo.solve(network, parameters.replace(rounding="finish"), solver="reference")
opponent = dmimo.solve(network, parameters, solver="search")
for name, each in ("Algorithm 1, finished", paper), ("Our search", opponent):
    print(f"{name}: {each.ee_mbit_per_joule:.2f} Mbit/J, {each.sum_se:.1f} bit/s/Hz, {each.status}")
plot_network(network, opponent)
plt.show()

# %% [markdown]
# ### Playground
# The paper's fixed rule gives each user the fewest APs that hold a share of its gain. How near to our search can these three
# sliders take you? The map shows the links, and the bars show each user's spectral efficiency (SE). What can this rule never do?


# %% tags=["playground"]
def fixed_rule(share, room, power):
    links = share_rule(network.gain, share, room)
    answer = dmimo.evaluate(network, parameters, eta=np.full(network.users, power), association=links)
    print(f"{answer.ee_mbit_per_joule:.2f} Mbit/J, {answer.active.sum()} APs on, {links.sum()} links")
    print("\n".join(answer.violations) or "feasible")
    _, (map_ax, se_ax) = plt.subplots(1, 2, figsize=(9, 4.2))
    plot_network(network, answer, ax=map_ax)
    se_ax.bar(range(network.users), answer.se, label="Your sliders")
    se_ax.plot(opponent.se, "k_", markersize=14, markeredgewidth=2, label="Our search")
    se_ax.axhline(parameters.user_se_target, color="grey", linestyle="--", label="Target")
    se_ax.set(xlabel="User", ylabel="SE [bit/s/Hz]", ylim=(0, max(1.5 * opponent.se.max(), *answer.se)))
    se_ax.legend(ncols=3, loc="upper center", columnspacing=0.8)
    plt.show()


most = parameters.max_users_per_ap
playground = interact(
    fixed_rule,
    share=FloatSlider(0.95, min=0.05, max=1, step=0.05, description="Share", continuous_update=False),
    room=IntSlider(most, min=-(-network.users // network.aps), max=most, description="Room", continuous_update=False),
    power=FloatSlider(1, min=0.02, max=1, step=0.02, description="Power", continuous_update=False),
)

# %% [markdown]
# ## Task 1. One AP each, when room is short (2 points)
#
# Give each user exactly one AP, and no AP more than `room` users. Maximise the sum of the chosen gains **in dB**. Letting users
# choose in turn is not enough. *Hint: `optimize.linear_sum_assignment` matches users to seats.*


# %% answer="best_seats"
def best_seats(gain_db, room):
    """(M, T) links, 0 or 1."""
    # BEGIN SOLUTION
    seats, users = optimize.linear_sum_assignment(np.repeat(gain_db, room, axis=0), maximize=True)
    links = np.zeros(gain_db.shape, dtype=bool)
    links[seats // room, users] = True
    return links
    # END SOLUTION


# %%
with checking("two users want the same AP"):
    gain_db = np.array([[-90.0, -95.0], [-100.0, -120.0]])
    total = gain_db[valid_links(best_seats(gain_db, 1), gain_db, 1)].sum()
    expect(
        total, -195, "the sum of the gains", hint="The stronger user loses less by moving. Add dB, not linear gains."
    )
with checking("and now it has room for both"):
    total = gain_db[valid_links(best_seats(gain_db, 2), gain_db, 2)].sum()
    expect(total, -185, "the sum of the gains", hint="An AP has `room` seats.")

# %% test="best_seats-cases" points=0
import functools
from unittest import mock


def hidden_program(gain_db, room, link_cost, ap_cost, allowed):
    """The least cost of one link for each user, as a mixed-integer program in the links and the APs."""
    aps, users = gain_db.shape
    one_each = np.hstack([np.tile(np.eye(users), aps), np.zeros((users, aps))])
    load = np.hstack([np.kron(np.eye(aps), np.ones(users)), -room * np.eye(aps)])
    rules = [optimize.LinearConstraint(one_each, 1, 1), optimize.LinearConstraint(load, ub=0)]
    cost, bounds = np.append(link_cost, np.full(aps, ap_cost)), optimize.Bounds(0, np.append(allowed, np.ones(aps)))
    return optimize.milp(cost, constraints=rules, integrality=1, bounds=bounds, options={"mip_rel_gap": 0}).fun


hidden_crowds = [(np.random.RandomState(room).normal(-110, 12, (12 // room, 11)), room) for room in (1, 2, 3)]

# %% test="best_seats-feasible" points=1
# One AP for each user, and no AP over its room
for gain_db, room in hidden_crowds:
    valid_links(best_seats(gain_db.copy(), room), gain_db, room)

# %% test="best_seats-optimal" points=1
# The sum of the gains is within 0.1 dB of the best
for gain_db, room in [*hidden_crowds, (network.gain_db, parameters.max_users_per_ap)]:
    total = gain_db[valid_links(best_seats(gain_db.copy(), room), gain_db, room)].sum()
    best = -hidden_program(gain_db, room, -gain_db, 0, np.ones(gain_db.shape))
    require(total >= best - 0.1, f"the sum of the gains is {best - total:.1f} dB below the best.")

# %% [markdown]
# ## Task 2. Let the most APs sleep (3 points)
#
# Again each user gets exactly one AP, and no AP more than `room` users. A user accepts any AP whose gain is at most `margin_db`
# below that of its strongest. Keep as few APs awake as you can. The tests always leave an answer.
#
# You get one point for a valid answer, one for at most one AP more than the fewest, and one for the fewest.
# *Hint: a greedy cover comes close. `optimize.milp`, or CVXPY with boolean variables, gets there.*


# %% answer="fewest_aps"
def fewest_aps(gain_db, room, margin_db):
    """(M, T) links, 0 or 1."""
    # BEGIN SOLUTION
    aps, users = np.nonzero(gain_db >= gain_db.max(axis=0) - margin_db)  # the links that may be used
    count_aps, count_users = gain_db.shape
    one_each = np.hstack([np.eye(count_users)[:, users], np.zeros((count_users, count_aps))])
    load = np.hstack([np.eye(count_aps)[:, aps], -room * np.eye(count_aps)])
    rules = [optimize.LinearConstraint(one_each, 1, 1), optimize.LinearConstraint(load, ub=0)]
    cost = np.append(np.zeros(len(aps)), np.ones(count_aps))
    found = optimize.milp(cost, constraints=rules, integrality=1, bounds=optimize.Bounds(0, 1))
    if not found.success:
        return None
    links = np.zeros(gain_db.shape, dtype=bool)
    links[aps, users] = found.x[: len(aps)] > 0.5
    return links
    # END SOLUTION


# %%
with checking("an AP in the middle"):
    gain_db = np.array([[-90.0, -120, -120], [-95, -95, -95], [-120, -120, -90]])
    for room, margin_db, fewest in ((3, 6, 1), (2, 6, 2), (3, 3, 3)):
        links = valid_links(fewest_aps(gain_db, room, margin_db), gain_db, room)
        require((gain_db.max(axis=0) - gain_db)[links] <= margin_db, "a user's AP is outside its margin.")
        expect(links.any(axis=1).sum(), fewest, f"with room {room} and a margin of {margin_db} dB, the APs awake")


# %% test="fewest_aps-cases" points=0
@functools.cache
def hidden_surplus():
    """The most APs by which the student's answer exceeds the fewest."""
    cases = [(np.random.RandomState(seed).normal(-110, 8, (14, 16)), 4 + seed % 2, 7) for seed in range(5)]
    surplus = []
    for gain_db, room, margin_db in [*cases, (network.gain_db, network.users, 15)]:
        allowed = gain_db >= gain_db.max(axis=0) - margin_db
        links = valid_links(fewest_aps(gain_db.copy(), room, margin_db), gain_db, room)
        require(allowed[links], "a user's AP is further below its strongest than the margin allows.")
        surplus.append(links.any(axis=1).sum() - round(hidden_program(gain_db, room, 0 * gain_db, 1, allowed)))
    return max(surplus)


# %% test="fewest_aps-feasible" points=1
# Valid links, all within the margin
hidden_surplus()

# %% test="fewest_aps-near" points=1
# At most one AP more than the fewest
require(hidden_surplus() <= 1, f"up to {hidden_surplus()} more APs are awake than need be; 1 is allowed.")

# %% test="fewest_aps-optimal" points=1
# The fewest APs
require(hidden_surplus() == 0, f"up to {hidden_surplus()} more APs are awake than need be.")

# %% [markdown]
# ## Task 3. The contest (5 points)
#
# Write a rule for the whole of problem (15): choose the powers $\eta_t \in [0, 1]$ and the links, so that the energy efficiency (EE)
# is high, the sum and every user meet their targets, and no AP serves more than `parameters.max_users_per_ap` users. A user may have
# several APs.
#
# - You may call `dmimo.evaluate(network, parameters, eta=..., association=...)` as often as you like. Its answer has
#   `ee_mbit_per_joule`, `sum_se`, `se`, `status` and `violations`.
# - You may not call `dmimo.solve`, or the solvers behind it.
# - Take at most five seconds for a network.
#
# The contest is on five networks that you have not seen, on each of which our search is feasible. An answer that breaks a
# constraint, or takes longer, has an EE of zero. Your **score** is your total EE over that of our search.
#
# | Points | For |
# |---|---|
# | 1 | a feasible answer on your own network |
# | 1 | feasible answers on all five |
# | 1 each | a score of 80%, of 87%, and of 92% |


# %% answer="my_rule"
def my_rule(network, parameters):
    """(eta, links): (T,) shares of full power, and (M, T) links that are 0 or 1."""
    # BEGIN SOLUTION
    gain_db, room = network.gain_db, parameters.max_users_per_ap
    ranked = np.argsort(-gain_db, axis=0)

    def merit(eta, links):
        if links.sum(axis=1).max() > room or not links.any(axis=0).all():
            return -np.inf
        answer = dmimo.evaluate(network, parameters, eta=eta, association=links)
        short = max(0, parameters.sum_se_target - answer.sum_se)
        short += 10 * np.maximum(0, parameters.user_se_target - answer.se).sum()
        return -short if short else answer.ee_mbit_per_joule  # first become feasible, then efficient

    def moves(eta, links, user):
        """Change one user's power, toggle one of its links, move it, or close or replace one of its APs."""
        for factor in (0.5, 1.6):
            yield np.where(np.arange(len(eta)) == user, np.minimum(1, factor * eta), eta), links
        for ap in [ap for rank, ap in enumerate(ranked[:8, user]) if rank < 3 or links[ap].any()]:
            toggled, moved = links.copy(), links.copy()
            toggled[ap, user] ^= True
            moved[:, user] = np.arange(len(links)) == ap
            yield from ((eta, toggled), (eta, moved))
        for ap in np.flatnonzero(links[:, user]):
            closed = links.copy()
            closed[ap] = False
            for orphan in np.flatnonzero(~closed.any(axis=0)):
                load = closed.sum(axis=1)
                closed[np.where((load > 0) & (load < room), gain_db[:, orphan], -np.inf).argmax(), orphan] = True
            yield eta, closed
            for other in ranked[:4, user]:
                if not links[other].any():
                    swapped = links.copy()
                    swapped[[ap, other]] = links[[other, ap]]
                    yield eta, swapped

    def climb(*best):
        best_merit = merit(*best)
        for _ in range(12):
            before = best_merit
            for user in range(network.users):
                for trial in moves(*best, user):
                    if (value := merit(*trial)) > best_merit + 1e-3:
                        best, best_merit = trial, value
            if best_merit == before:
                break
        return best

    starts = best_seats(gain_db, room), fewest_aps(gain_db, room, 8)
    ends = [climb(np.full(network.users, 0.4), links) for links in starts if links is not None]
    for power in (1, 0.1, 0.03):  # if a target is still missed, another start may reach it
        if max(merit(*end) for end in ends) < 0:
            ends.append(climb(np.full(network.users, power), starts[0]))
    return max(ends, key=lambda end: merit(*end))
    # END SOLUTION


# %% tags=["setup"]
def judged(network, limit_s=5):
    """The evaluator's verdict on your rule. A late answer counts as one that breaks a constraint."""
    start = own_seconds()
    answer = my_rule(network, parameters)
    seconds = own_seconds() - start
    require(isinstance(answer, tuple | list) and len(answer) == 2, "return the pair (eta, links).")
    verdict = dmimo.evaluate(network, parameters, eta=answer[0], association=answer[1])
    late = [f"the rule took {seconds:.1f} s, and the limit is {limit_s} s"] if seconds > limit_s else []
    return dataclasses.replace(verdict, violations=(*late, *verdict.violations))


# %%
with checking("your network"):
    answer = judged(network)
    remark(f"You: {answer.ee_mbit_per_joule:.2f} Mbit/J. Our search: {opponent.ee_mbit_per_joule:.2f} Mbit/J.")
    plot_network(network, answer)
    plt.show()
    require(not answer.violations, "; ".join(answer.violations))

# %% [markdown]
# One network proves little. Practise on others, and raise their number before you trust a small gain.

# %%
with checking("practice"):
    missed = 0
    for drop in range(3):
        other = dmimo.draw_network(parameters.replace(drop=drop))
        both = judged(other), dmimo.solve(other, parameters, solver="search")
        print("you {}, our search {}".format(*(f"{each.ee_mbit_per_joule:.2f} ({each.status})" for each in both)))
        missed += bool(both[0].violations and not both[1].violations)
    require(not missed, f"your rule is infeasible or late on {missed} networks that our search solves.")

# %% test="my_rule-cases" points=0
hidden_field = []  # networks on which our search is feasible, each with its EE
for hidden_drop in range(88_100, 88_200):
    hidden_network = dmimo.draw_network(parameters.replace(drop=hidden_drop))
    if (hidden_answer := dmimo.solve(hidden_network, parameters, solver="search")).status == "feasible":
        hidden_field.append((hidden_network, hidden_answer.ee_mbit_per_joule))
    if len(hidden_field) == 5:
        break


@functools.cache
def hidden_judged(network):
    refusal = AssertionError("the rule calls a solver of the library.")
    with mock.patch("dmimo.optimize.solve.load_built_in", side_effect=refusal):
        return judged(network)


def hidden_score():
    answers = [hidden_judged(each) for each, _ in hidden_field]
    return sum(each.ee_mbit_per_joule for each in answers if not each.violations) / sum(ee for _, ee in hidden_field)


# %% test="my_rule-own" points=1
# Feasible on the student's own network
violations = hidden_judged(network).violations
require(not violations, f"on your own network: {'; '.join(violations)}")

# %% test="my_rule-feasible" points=1
# Feasible on five unseen networks
remark(f"contest score {hidden_score():.1%}")
broken = [violations[0] for each, _ in hidden_field if (violations := hidden_judged(each).violations)]
require(not broken, f"infeasible or late on {len(broken)} of 5 networks, for example: {''.join(broken[:1])}")

# %% test="my_rule-close" points=1
# 80% of our search's EE
require(hidden_score() >= 0.8, f"the score is {hidden_score():.1%}, and 80% is needed.")

# %% test="my_rule-near" points=1
# 87% of our search's EE
require(hidden_score() >= 0.87, f"the score is {hidden_score():.1%}, and 87% is needed.")

# %% test="my_rule-ahead" points=1
# 92% of our search's EE
require(hidden_score() >= 0.92, f"the score is {hidden_score():.1%}, and 92% is needed.")
