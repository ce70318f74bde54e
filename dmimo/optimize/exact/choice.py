"""The best association when every user's SE under every set of APs is known: a depth-first search over users.

A set of APs is an integer whose bit m stands for AP m.
"""

from typing import NamedTuple

import numpy as np

from dmimo.model.arrays import Floats, Ints
from dmimo.optimize.compilation import Compiler

compiler = Compiler()


class SetConstraints(NamedTuple):
    """The constraints that tie users together, and the merit: (sum SE − ``link_se`` · links) / watts."""

    sets: Ints  # (S,) the sets that a user chooses from
    sizes: Ints  # (2^M,) the number of APs in any set
    tied: Ints  # (T,) the APs that must serve this user if they are on
    always_on: int
    must_serve: int
    capacity: int
    sum_target: float
    link_se: float
    link_w: float
    aps_w: Floats  # (2^M,) the watts of any set


@compiler.entry
def best_choice(
    tables: Floats, rules: SetConstraints, base_w: float, cutoff: float, most_steps: int
) -> tuple[float, Ints, int]:
    """Find the largest merit above ``cutoff`` in any of the (V, T, S) tables of SE. An SE of −∞ forbids a set.

    Returns:
        That merit, the (T,) index of each user's set, and the number of steps taken.
        If no choice beats ``cutoff``, the merit is ``cutoff`` and the indices are −1.
        After ``most_steps`` the merit is only an upper bound, and the sets are the best so far.
    """
    best, unexplored, steps = cutoff, cutoff, 0
    choice = np.full(tables.shape[1], -1)
    least_w = base_w + max(min(rules.aps_w[1:]), rules.aps_w[rules.always_on])
    for se in tables:
        rest = _most_se_by_links(se, rules)
        for links in range(rest.shape[1]):
            bound = (rest[0, links] - rules.link_se * links) / (least_w + rules.link_w * links)
            if rest[0, links] >= rules.sum_target and bound > best:
                best, taken = _descend(se, rest, links, rules, base_w, best, choice, most_steps - steps)
                steps += taken
                if steps >= most_steps:
                    unexplored = max(unexplored, bound)
    return max(best, unexplored), choice, steps


@compiler.allocating
def _most_se_by_links(se: Floats, rules: SetConstraints) -> Floats:
    """Return a table whose entry (t, n) is the most SE of users t, t + 1, … with n links and no other constraint."""
    users, aps = len(se), rules.sizes[-1]
    rest = np.full((users + 1, users * aps + 1), -np.inf)
    rest[users, 0] = 0.0
    for user in range(users - 1, -1, -1):
        by_size = np.full(aps + 1, -np.inf)
        for index, members in enumerate(rules.sets):
            by_size[rules.sizes[members]] = max(by_size[rules.sizes[members]], se[user, index])
        for size in range(1, aps + 1):
            for links in range((users - user - 1) * aps + 1):
                rest[user, links + size] = max(rest[user, links + size], by_size[size] + rest[user + 1, links])
    return rest


@compiler.allocating
def _descend(
    se: Floats,
    rest: Floats,
    links: int,
    rules: SetConstraints,
    base_w: float,
    best: float,
    choice: Ints,
    most_steps: int,
) -> tuple[float, int]:
    """Try the associations with exactly ``links`` links that may beat ``best``, and write the winner to ``choice``."""
    users = len(se)
    picked = np.full(users, -1)
    # Entry t of each describes the users before t: their SE, the links that they left, and the APs that they use.
    gathered, left, serving = np.zeros(users), np.full(users, links), np.full(users, 0)
    user: int = np.int64(0)  # type: ignore[assignment]  # for a literal 0, Numba compiles the kernels below twice
    steps = 0
    while user >= 0 and steps < most_steps:
        picked[user] += 1
        if picked[user] == len(rules.sets):
            picked[user] = -1
            user -= 1
            continue
        steps += 1
        members = rules.sets[picked[user]]
        spare, used = left[user] - rules.sizes[members], serving[user] | members
        if spare < rules.sizes[rules.must_serve & ~used]:
            continue
        most_se = gathered[user] + se[user, picked[user]] + rest[user + 1, spare]
        watts = base_w + rules.link_w * links + rules.aps_w[used | rules.always_on]
        if most_se < rules.sum_target or most_se - rules.link_se * links <= best * watts:
            continue
        if _overloads(picked, user, rules) or _breaks_ties(picked, user, used | rules.always_on, spare, rules):
            continue
        if user == users - 1:
            best = (most_se - rules.link_se * links) / watts
            for each in range(users):
                choice[each] = picked[each]
        else:
            gathered[user + 1], left[user + 1], serving[user + 1] = gathered[user] + se[user, picked[user]], spare, used
            user += 1
    return best, steps


@compiler.kernel
def _overloads(picked: Ints, last: int, rules: SetConstraints) -> bool:
    """Whether the sets of the users up to ``last`` break (15j)."""
    for ap in range(rules.sizes[-1] if last >= rules.capacity else 0):
        load = 0
        for user in range(last + 1):
            load += rules.sets[picked[user]] >> ap & 1
        if load > rules.capacity:
            return True
    return False


@compiler.kernel
def _breaks_ties(picked: Ints, last: int, on: int, spare: int, rules: SetConstraints) -> bool:
    """Whether the sets up to user ``last`` break a fixed association, or later users cannot take ``spare`` links."""
    if rules.tied[0] == 0:
        return False
    off, fewest, most = 0, 0, 0
    for user in range(last + 1):
        off |= rules.tied[user] & ~rules.sets[picked[user]]
    for tied in rules.tied[last + 1 :]:
        fewest += rules.sizes[tied & on]
        most += rules.sizes[tied & ~off]
    return on & off != 0 or not fewest <= spare <= most
