"""A rough optimum of (30), from which :mod:`.pricing` chooses its working set. It affects the speed, not the answer.

The method is coordinate ascent, one AP at a time. Each AP shifts its load from the user who gains least to the user
who gains most. The targets and (15i) enter through prices, which are adjusted after each sweep over the APs.
"""

from typing import NamedTuple

import numpy as np

from dmimo.model.arrays import Bools, Floats
from dmimo.optimize.algorithm1.tuned.program import Rates
from dmimo.optimize.compilation import Compiler

compiler = Compiler(reorder_sums=True)

MOST_SWEEPS = 40
SETTLED = 0.003  # the sweeps end when the links change by less than this share of their number
LEAST_Q = 0.05  # q is taken to be at least this, since its fourth root is needed


class Links(NamedTuple):
    """The terms of each user's q, with the costs and limits of the links."""

    linear: Floats  # (M, T)
    heard: Floats  # (M, R, T) what each link adds to the R sums that its user's q squares
    curvature: Floats  # (M, T) −∂²q/∂x²
    link_cost: float
    ap_cost: Floats  # (M,) zero for an AP that is always on
    must_serve: Bools  # (M,)
    capacity: float


class Ascent(NamedTuple):
    """The state of the ascent. The arrays are changed in place."""

    x: Floats  # (M, T) the links
    q: Floats  # (T,)
    leak: Floats  # (R, T) the sums that q squares
    margin: Floats  # (M, T) by what share a link's benefit exceeds its price, from −1 to 1
    floor_price: Floats  # (T,) what each user's floor adds to the worth of its SE
    cover_price: Floats  # (T,) of (15i)


@compiler.entry
def ascend_by_ap(links: Links, rates: Rates, state: Ascent, price: float) -> float:
    """Improve ``state``, starting at this ``price`` of one bit/s/Hz. Return the price at which it ends."""
    users = len(state.q)
    slack_price = 1 / sum(rates.se) + rates.sum_bonus
    most_price = slack_price + rates.sum_penalty * (rates.sum_target > 0)
    price, stride, last_miss = min(max(price, slack_price), most_price), 0.4, 0.0
    scratch, cover = np.zeros((6, users)), np.zeros(users)
    for (_, t), link in np.ndenumerate(state.x):
        cover[t] += link
    stiffness = 2 * (links.link_cost + max(links.ap_cost)) + 1e-3 * slack_price  # of the penalty on (15i)
    for sweep in range(MOST_SWEEPS):
        moved = _sweep(links, rates.kappa, state, price, cover, stiffness, scratch)
        miss = rates.sum_target
        for t in range(users):
            se = rates.se[t] + 4 * rates.kappa * (1 - 1 / _fourth_root(state.q[t]))
            miss -= se
            rise = min(max(4 * (rates.user_target[t] - se) / (rates.user_target[t] + 1e-9), -0.5), 0.5)
            state.floor_price[t] = min(
                max((price + state.floor_price[t]) * (1 + rise) - price, 0.0), rates.user_penalty
            )
            state.cover_price[t] = max(state.cover_price[t] + stiffness * (1 - cover[t]), 0.0)
        # The price's stride grows while the miss keeps its sign, and shrinks when it overshoots.
        stride, last_miss = min(stride * (1.4 if miss * last_miss >= 0 else 0.4), 1.5), miss
        new_price = min(max(price * np.exp(stride * np.sign(miss)), slack_price), most_price)
        if sweep and moved < SETTLED * sum(cover) and abs(new_price / price - 1) < 0.03:
            break
        price = new_price
    return price


@compiler.kernel
def _fourth_root(q: float) -> float:
    return np.sqrt(np.sqrt(max(q, LEAST_Q)))


@compiler.kernel
def _sweep(
    links: Links, kappa: float, state: Ascent, price: float, cover: Floats, stiffness: float, rows: Floats
) -> float:
    """Let each AP choose its links again, and return by how much they changed. Short loops let it vectorise."""
    x, q, leak, heard, curvature = state.x, state.q, state.leak, links.heard, links.curvature
    worth, slope, gain, bend, new, cost = rows[0], rows[1], rows[2], rows[3], rows[4], rows[5]
    for t in range(len(q)):
        worth[t] = (price + state.floor_price[t]) * kappa / _fourth_root(q[t]) ** 5
    moved = 0.0
    for m in range(len(x)):
        load, link_cost, ap_cost = 0.0, links.link_cost, links.ap_cost[m]
        for t in range(len(q)):
            slope[t], new[t] = links.linear[m, t], x[m, t]
            load += x[m, t]
        for r in range(len(leak)):
            for t in range(len(q)):
                slope[t] -= 2 * heard[m, r, t] * leak[r, t]
        for t in range(len(q)):
            cover_price = max(state.cover_price[t] + stiffness * (1 - cover[t]), 0.0)
            cost[t] = link_cost + ap_cost * (load - new[t] < 0.5)
            gain[t] = worth[t] * slope[t] + cover_price - cost[t]
            bend[t] = stiffness if (cover_price > 0) | (cover[t] - new[t] < 0.99) else 1e-300
        for t in range(len(q)):
            bend[t] += worth[t] * (curvature[m, t] + 1.25 * slope[t] * slope[t] / max(q[t], LEAST_Q))
        room_price = _exchange(new, gain, bend, load - links.must_serve[m], links.capacity - load)
        for t in range(len(q)):
            benefit, paid = gain[t] + cost[t], cost[t] + room_price
            state.margin[m, t] = (benefit - paid) / (abs(benefit) + abs(paid) + 1e-300)
        for t in range(len(q)):
            step = new[t] - x[m, t]
            if step != 0:
                q[t] += step * (slope[t] - curvature[m, t] * step / 2)
                for r in range(len(leak)):
                    leak[r, t] += step * heard[m, r, t]
                worth[t] = (price + state.floor_price[t]) * kappa / _fourth_root(q[t]) ** 5
                x[m, t] = new[t]
                cover[t] += step
                moved += abs(step)
    return moved


@compiler.kernel
def _exchange(x: Floats, gain: Floats, bend: Floats, spare: float, room: float) -> float:
    """Maximise one AP's quadratic model by shifting load between pairs. Return the price of a place at this AP.

    The load may fall by ``spare`` and rise by ``room``. The index −1 stands for the unused places.
    """
    best, worst = 0.0, 0.0
    for _ in range(2 * len(x)):
        taker, best = -1, 0.0 if spare > 1e-9 else -np.inf
        giver, worst = -1, 0.0 if room > 1e-9 else np.inf
        for t in range(len(x)):
            if x[t] < 1 and gain[t] > best:
                taker, best = t, gain[t]
            if x[t] > 0 and gain[t] < worst:
                giver, worst = t, gain[t]
        if not best > worst:
            break
        step = (best - worst) / ((bend[taker] if taker >= 0 else 0.0) + (bend[giver] if giver >= 0 else 0.0))
        if step < 2e-3:
            break
        step = min(step, 1 - x[taker] if taker >= 0 else spare, x[giver] if giver >= 0 else room)
        for t, change in ((taker, step), (giver, -step)):
            if t >= 0:
                x[t] += change
                gain[t] -= bend[t] * change
                spare, room = spare + change, room - change
    is_limited = min(room, spare) <= 1e-9 and np.isfinite(best + worst)
    return (best + worst) / 2 if is_limited else 0.0
