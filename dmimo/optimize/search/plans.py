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
def exchange_rate(menu: Menu, rules: Rules) -> float:
    """The gain for each unit of cost at which links are worth buying: 1 if the sum target is of no concern.

    Near the target it is the best rate on offer. Below it, it is the rate down to which the owners' best offers
    would close half of the shortfall, though no more than half of the owners are asked.
    """
    owner, off, on, gain, cost = menu
    load, least, wake_cost, capacity, surplus = rules
    if surplus > 1:
        return 1.0
    rates, offered = np.zeros(owner.max() + 1), np.zeros(owner.max() + 1)
    for i in range(len(gain)):
        price = cost[i] + _ap_cost(load, wake_cost, off[i], on[i])
        if price > 0 and gain[i] > price * rates[owner[i]] and _breaches(load, least, capacity, off[i], on[i]) <= 0:
            rates[owner[i]], offered[owner[i]] = gain[i] / price, gain[i]
    rate, missing = 1.0, -surplus / 2
    for _ in range(1 + len(rates) // 2):
        best = np.argmax(rates)
        if rates[best] > 0:
            rate, rates[best], missing = min(rates[best], 1.0), 0.0, missing - offered[best]
        if missing <= 0:
            break
    return rate


@kernel
def promise(menu: Menu, rules: Rules, rate: float) -> Floats:
    """How much each change may add to a plan: its gain less its cost at ``rate``, given some help.

    An AP's cost is shared among those who may join or leave it. At an AP that is full, or that must keep its only
    user, one change needs another, so each is counted together with its best partner.
    """
    _, off, on, gain, cost = menu
    load, least, wake_cost, capacity, _ = rules
    none = len(load) - 1
    alone, best_in, best_out = np.empty(len(gain)), np.full(len(load), -np.inf), np.full(len(load), -np.inf)
    for i in range(len(gain)):
        shared = wake_cost[on[i]] * (load[on[i]] == 0) / 2 - wake_cost[off[i]] / max(load[off[i]], 1)
        alone[i] = gain[i] - rate * (cost[i] + shared)
        if _breaches(load, least, capacity, off[i], none) <= 0:
            best_in[on[i]] = max(best_in[on[i]], alone[i])
        if _breaches(load, least, capacity, none, on[i]) <= 0:
            best_out[off[i]] = max(best_out[off[i]], alone[i])
    helped = alone.copy()
    for i in range(len(gain)):
        if on[i] != none and (load[on[i]] >= capacity or load[on[i]] == least[on[i]] == 1):
            helped[i] += max(best_out[on[i]], -np.inf if load[on[i]] >= capacity else 0.0)
        if off[i] != none and (load[off[i]] >= capacity or load[off[i]] == least[off[i]]):
            helped[i] += max(best_in[off[i]], -np.inf if load[off[i]] == least[off[i]] else 0.0)
    return helped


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
            # A shortfall outweighs any saving here, though it only steers the choice of the next change.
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
