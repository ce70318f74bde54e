"""Put changes together into plans. At fixed prices their gains add up, and they meet only at the APs and the target."""

from typing import NamedTuple

import numpy as np
from numba import njit

from dmimo.model.arrays import Bools, Floats, Ints

kernel = njit(cache=True, error_model="numpy")

FORBIDDEN = 1e12  # the price of an AP with too many or too few users


class Menu(NamedTuple):
    """Changes to choose from. Gains and costs are in bit/s/Hz: watts are converted at the present EE."""

    owner: Ints  # a plan holds at most one change of each owner
    off: Ints  # the AP that loses a user; M for none
    on: Ints  # the AP that gains one; M for none
    gain: Floats  # in sum SE
    cost: Floats  # of the links


class Rules(NamedTuple):
    """Where changes meet. The arrays have a last entry for "no AP"."""

    load: Ints  # (M + 1,) users of each AP
    least: Ints  # (M + 1,) the fewest that it may have
    wake_cost: Floats  # (M + 1,) what its first user costs
    capacity: int
    surplus: float  # sum SE above the target; negative if that is missed


@kernel
def shortlist(menu: Menu, rules: Rules) -> tuple[Floats, float]:
    """A score for each change, and the *urgency*: what a bit/s/Hz below the target is worth, in units of one above it.

    The urgency is set so that the owners' best buys that it pays for would close about half of the shortfall.
    The score counts the cost of an AP as shared among the users that may join or leave it.
    """
    owner, off, on, gain, cost = menu
    load, least, wake_cost, capacity, surplus = rules
    ratio, bought = np.zeros(owner.max() + 1), np.zeros(owner.max() + 1)
    for i in range(len(gain)):
        price = cost[i] + _ap_cost(load, wake_cost, off[i], on[i])
        if price > 0 and gain[i] > price * ratio[owner[i]] and _breaches(load, least, capacity, off[i], on[i]) <= 0:
            ratio[owner[i]], bought[owner[i]] = gain[i] / price, gain[i]
    last, missing = 1.0, -surplus / 2
    for _ in range(1 + len(ratio) // 2):
        best = np.argmax(ratio)
        if ratio[best] > 0:
            last, ratio[best], missing = min(ratio[best], 1.0), 0.0, missing - bought[best]
        if missing <= 0:
            break
    score = np.empty(len(gain))
    for i in range(len(gain)):
        shared = wake_cost[on[i]] * (load[on[i]] == 0) / 2 - wake_cost[off[i]] / max(load[off[i]], 1)
        score[i] = gain[i] - (last if surplus < 1 else 1.0) * (cost[i] + shared)
    return score, 1.3 / last


@njit(cache=True, inline="always")
def _ap_cost(load: Ints, wake_cost: Floats, off: int, on: int) -> float:
    return wake_cost[on] * (load[on] == 0) - wake_cost[off] * (load[off] == 1)


@njit(cache=True, inline="always")
def _breaches(load: Ints, least: Ints, capacity: int, off: int, on: int) -> int:
    """By how much a change raises the number of users that APs have too many or too few."""
    none = len(load) - 1
    leaving = int(load[off] <= least[off]) - int(load[off] > capacity) if off != none else 0
    return leaving + (int(load[on] >= capacity) - int(load[on] < least[on]) if on != none else 0)


@kernel
def grow_plans(menu: Menu, rules: Rules, urgency: float, seeds: Ints, depth: int, hope: float) -> tuple[Ints, Floats]:
    """One plan of at most ``depth`` changes from each seed, padded with −1, and its predicted worth.

    A plan takes its seed (−1 for none), however bad, and then the best next change again and again. It ends where
    it was worth most. The seed's AP may be emptied at a loss, since only its last user brings the saving.
    ``hope`` is added to a plan's gain when judging whether it meets the target: the prediction leaves out how the
    other users' powers adapt.
    """
    plans, worths = np.full((len(seeds), depth), -1), np.full(len(seeds), -np.inf)
    is_busy = np.zeros(menu.owner.max() + 1, np.bool_)
    for row, seed in enumerate(seeds):
        load, surplus, net, breaches, length = rules.load.copy(), rules.surplus, 0.0, 0, 0
        is_busy.fill(False)
        for step in range(depth):
            i = seed if step == 0 and seed >= 0 else _best_next(menu, rules, load, is_busy, surplus, urgency, seed)
            if i < 0:
                break
            off, on = menu.off[i], menu.on[i]
            net += menu.gain[i] - menu.cost[i] - _ap_cost(load, rules.wake_cost, off, on)
            breaches += _breaches(load, rules.least, rules.capacity, off, on)
            surplus += menu.gain[i]
            load[off] -= 1
            load[on] += 1
            plans[row, step], is_busy[menu.owner[i]] = i, True
            worth = net + 100 * urgency * (min(surplus + hope, 0.0) - min(rules.surplus, 0.0))
            if breaches == 0 and worth > worths[row]:
                worths[row], length = worth, step + 1
        for step in range(length, depth):
            plans[row, step] = -1
    return plans, worths


@kernel
def _best_next(menu: Menu, rules: Rules, load: Ints, is_busy: Bools, surplus: float, urgency: float, seed: int) -> int:
    """The change that adds most when a shortfall is priced by ``urgency``, or −1 if there is no reason for any."""
    owner, off, on, gain, cost = menu
    _, least, wake_cost, capacity, _ = rules
    emptied = off[seed] if seed >= 0 and wake_cost[off[seed]] > 0 else -1
    best, best_value = -1, -FORBIDDEN / 2
    for i in range(len(gain)):
        if is_busy[owner[i]]:
            continue
        value = gain[i] - cost[i] - _ap_cost(load, wake_cost, off[i], on[i])
        value += (urgency - 1) * (min(surplus + gain[i], 0.0) - min(surplus, 0.0))
        value -= FORBIDDEN * _breaches(load, least, capacity, off[i], on[i])
        if value > best_value and (value > 1e-9 or off[i] == emptied or (seed >= 0 and surplus < 0 < gain[i])):
            best, best_value = i, value
    return best
