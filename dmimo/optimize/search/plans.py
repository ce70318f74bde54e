"""Combine moves into plans. At fixed prices their gains add up; only the APs' loads and the target couple them."""

from typing import NamedTuple

import numpy as np

from dmimo.model.arrays import Bools, Floats, Ints
from dmimo.optimize.compilation import Compiler, array_form

compiler = Compiler()

FORBIDDEN = 1e12  # the price of an AP with too many or too few users


class Moves(NamedTuple):
    """The moves to choose from. Gains and costs are in bit/s/Hz: watts are converted at the present EE."""

    owner: Ints  # the user, or the AP if whole APs switch; a plan holds at most one move of each owner
    off: Ints  # the AP that loses a user; M for none
    on: Ints  # the AP that gains one; M for none
    gain: Floats  # in sum SE
    cost: Floats  # of the links


class Limits(NamedTuple):
    """What a plan must respect. The arrays have a last entry for "no AP"."""

    load: Ints  # (M + 1,) users of each AP
    least: Ints  # (M + 1,) the fewest that it may have
    wake_cost: Floats  # (M + 1,) what its first user costs
    capacity: int
    surplus: float  # sum SE above the target; negative if that is missed


@compiler.entry
def marginal_rate(moves: Moves, limits: Limits) -> float:
    """Return the gain for each unit of cost at which a link is worth adding. It is 1 if the sum target is slack.

    Near the target it is the best rate of any move. Below the target it is the rate down to which the owners' best
    moves would close half of the shortfall. At most half of the owners are counted.
    """
    owner, off, on, gain, cost = moves
    load, least, wake_cost, capacity, surplus = limits
    if surplus > 1:
        return 1.0
    rates, offered = np.zeros(max(owner) + 1), np.zeros(max(owner) + 1)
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


@compiler.entry
def estimate_worth(moves: Moves, limits: Limits, rate: float) -> Floats:
    """Estimate what each move can add to a plan: its gain, less its cost at ``rate``.

    An AP's cost is shared among those who may join or leave it. At an AP that is full, or that must keep its only
    user, one move needs another, so each is counted together with its best partner.
    """
    _, off, on, gain, cost = moves
    load, least, wake_cost, capacity, _ = limits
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


@compiler.kernel
def _ap_cost(load: Ints, wake_cost: Floats, off: int, on: int) -> float:
    return wake_cost[on] * (load[on] == 0) - wake_cost[off] * (load[off] == 1)


@compiler.kernel
def _breaches(load: Ints, least: Ints, capacity: int, off: int, on: int) -> int:
    """Count by how much a move raises the number of users that APs have too many or too few."""
    none = len(load) - 1
    leaving = int(load[off] <= least[off]) - int(load[off] > capacity) if off != none else 0
    return leaving + (int(load[on] >= capacity) - int(load[on] < least[on]) if on != none else 0)


@compiler.entry
def grow_plans(
    moves: Moves, limits: Limits, shortfall_weight: float, seeds: Ints, depth: int, margin: float
) -> tuple[Ints, Floats]:
    """Return one plan of at most ``depth`` moves for each seed, padded with −1, and its predicted worth.

    A plan takes its seed (−1 for none), however bad, and then the best next move again and again. It ends where
    it was worth most. The seed's AP may be emptied at a loss, since only its last user brings the saving.
    ``margin`` is added to a plan's gain when judging whether it meets the target: the prediction leaves out how the
    other users' powers adapt.
    """
    plans, worths = np.full((len(seeds), depth), -1), np.full(len(seeds), -np.inf)
    is_busy = np.zeros(max(moves.owner) + 1, np.bool_)
    for row, seed in enumerate(seeds):
        load, surplus, net, breaches, length = limits.load.copy(), limits.surplus, 0.0, 0, 0
        is_busy.fill(False)
        for step in range(depth):
            i = (
                seed
                if step == 0 and seed >= 0
                else _best_next(moves, limits, load, is_busy, surplus, shortfall_weight, seed)
            )
            if i < 0:
                break
            off, on = moves.off[i], moves.on[i]
            net += moves.gain[i] - moves.cost[i] - _ap_cost(load, limits.wake_cost, off, on)
            breaches += _breaches(load, limits.least, limits.capacity, off, on)
            surplus += moves.gain[i]
            load[off] -= 1
            load[on] += 1
            plans[row, step], is_busy[moves.owner[i]] = i, True
            # A shortfall outweighs any saving here, though it only steers the choice of the next move.
            worth = net + 100 * shortfall_weight * (min(surplus + margin, 0.0) - min(limits.surplus, 0.0))
            if breaches == 0 and worth > worths[row]:
                worths[row], length = worth, step + 1
        for step in range(length, depth):
            plans[row, step] = -1
    return plans, worths


def _best_next_arrays(
    moves: Moves, limits: Limits, load: Ints, is_busy: Bools, surplus: float, shortfall_weight: float, seed: int
) -> int:
    owner, off, on, gain, cost = moves
    _, least, wake_cost, capacity, _ = limits
    value = gain - cost - ((wake_cost * (load == 0))[on] - (wake_cost * (load == 1))[off])
    value += (shortfall_weight - 1) * (np.minimum(surplus + gain, 0.0) - min(surplus, 0.0))
    leaving, entering = 1 * (load <= least) - (load > capacity), 1 * (load >= capacity) - (load < least)
    leaving[-1] = entering[-1] = 0
    value -= FORBIDDEN * (leaving[off] + entering[on])
    has_reason = (value > 1e-9) | ((seed >= 0 and surplus < 0) & (gain > 0))
    if seed >= 0 and wake_cost[off[seed]] > 0:
        has_reason |= off == off[seed]
    best = int(np.where(has_reason & ~is_busy[owner], value, -np.inf).argmax())
    return best if has_reason[best] and not is_busy[owner[best]] and value[best] > -FORBIDDEN / 2 else -1


@array_form(_best_next_arrays)
@compiler.kernel
def _best_next(
    moves: Moves, limits: Limits, load: Ints, is_busy: Bools, surplus: float, shortfall_weight: float, seed: int
) -> int:
    """Return the move that adds most when a shortfall has this weight, or −1 if no move is of use."""
    owner, off, on, gain, cost = moves
    _, least, wake_cost, capacity, _ = limits
    emptied = off[seed] if seed >= 0 and wake_cost[off[seed]] > 0 else -1
    best, best_value = -1, -FORBIDDEN / 2
    for i in range(len(gain)):
        if is_busy[owner[i]]:
            continue
        value = gain[i] - cost[i] - _ap_cost(load, wake_cost, off[i], on[i])
        value += (shortfall_weight - 1) * (min(surplus + gain[i], 0.0) - min(surplus, 0.0))
        value -= FORBIDDEN * _breaches(load, least, capacity, off[i], on[i])
        if value > best_value and (value > 1e-9 or off[i] == emptied or (seed >= 0 and surplus < 0 < gain[i])):
            best, best_value = i, value
    return best
