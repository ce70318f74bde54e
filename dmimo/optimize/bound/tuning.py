"""Find multipliers that make the bound low. This is no part of the proof: a fault here could only loosen the bound.

Every maximum in U is made soft, and Adam follows the gradient while the temperature and the step size fall.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dmimo.optimize.bound.dual import Multipliers, best_links
from dmimo.optimize.bound.relaxation import Relaxation
from dmimo.optimize.compilation import Compiler, announce_compilation

Array = NDArray[Any]
Single = np.float32  # the large arrays hold single precision, which is twice as fast

STEPS = 1200
FIRST, LAST = (0.1, 0.1), (0.001, 0.001)  # the temperature [nats] and the step size
REACH = 10  # a choice has no weight if it lies this many temperatures below the best

_compiler = Compiler(reorder_sums=True)


class _Adam:
    """Variables that descend by the method of Kingma and Ba, and stay within their limits."""

    def __init__(self, start: Array, pace: float, limits: tuple[float, float] = (0, 1e3)) -> None:
        self.value, self._pace, self._limits = start, pace, limits
        self._mean, self._square = np.zeros_like(start), np.full_like(start, 0.01)

    def step(self, gradient: Array, size: float) -> None:
        self._mean += 0.1 * (gradient + 1e-20 - self._mean)  # the small terms keep slow subnormal numbers away
        self._square += 0.01 * (gradient**2 + 1e-8 - self._square)
        self.value = (self.value - self._pace * size * self._mean / np.sqrt(self._square)).clip(*self._limits)


@announce_compilation("upper_bound")
def tune(r: Relaxation) -> Multipliers:
    """Lower U, while θ follows the value at which U is zero. Every user must have a plane."""
    prices, p = r.problem.prices, r.problem.parameters
    tables = np.diff(r.levels).astype(Single), r.cross.astype(Single), r.slopes.astype(Single), r.heights.astype(Single)
    spans = tables[0] * ~np.eye(p.users, dtype=bool)[:, :, None]
    # Start from the harm that each user would do at the others' best APs.
    cross = r.cross[:, 0, :, None]
    harm = cross / (1 + 0.3 * cross.sum(axis=1, keepdims=True) + cross * r.levels[:, 1:])
    log_price = _Adam(np.log(harm + 1e-20).astype(Single), 1, limits=(-50, 50))
    rent, nu, mu = _Adam(np.zeros((p.users, p.aps + 1)), 1), _Adam(np.zeros(p.users), 2), _Adam(np.zeros(1), 0.6)
    theta, behind, user = 0.0, np.zeros(r.slopes.shape), np.arange(p.users)[:, None]
    for step, (temperature, size) in enumerate(np.geomspace(FIRST, LAST, STEPS).tolist()):
        if step < 10 or step % 200 == 0:  # at first, θ moves too fast for any plane to be skipped
            behind[:] = 0
        weight, charge = 1 + nu.value + mu.value, np.exp(log_price.value) * spans
        bill = np.cumsum(np.tensordot(weight.astype(Single), charge, 1), axis=1, dtype=float)
        links, bonus = best_links(r, weight, theta)
        by_option = bonus - (rent.value[user, r.ap] + theta * prices.link_w * links) / weight[:, None]
        by_level = -(np.pad(bill, [(0, 0), (1, 0)]) + theta * prices.transmit_w * r.levels) / weight[:, None]
        best, rate, option, level, refunded = _respond(*tables, charge, by_option, by_level, behind, temperature)
        reaches = np.cumsum(level[:, :0:-1], axis=1)[:, ::-1].astype(Single)  # (T, L - 1) the chance of each span
        rate += (option * bonus).sum(axis=1) - np.tensordot(charge, reaches, 2)

        highest = np.sort(rent.value, axis=0)[-p.max_users_per_ap :]
        profit = highest.sum(axis=0)[:-1] - theta * prices.ap_w
        is_on = (1 + np.tanh(profit / (2 * temperature))) / 2
        vacancy = (rent.value >= highest[0]) * np.append(is_on, 1)  # the unlisted APs are always on, so their rent is 0
        np.subtract.at(vacancy, (user, r.ap), option)

        surplus = weight @ best + profit.clip(0).sum() - nu.value @ r.floors - mu.value[0] * r.target
        watts = prices.ap_w @ is_on + prices.link_w * np.vdot(option, links)
        watts += prices.fixed_w + prices.transmit_w * np.vdot(level, r.levels)
        theta = max(theta + (surplus - theta * prices.fixed_w) / watts / 2, 0)
        log_price.step(refunded - reaches, size)
        rent.step(vacancy, size)
        nu.step(rate - r.floors, size)
        mu.step(np.array([rate.sum() - r.target]) / p.users, size)
    price = np.exp(log_price.value, dtype=float) * (spans > 0)
    return Multipliers(price, rent.value[:, :-1], nu.value, float(mu.value[0]))


@_compiler.entry
def _respond(
    spans: Array,
    cross: Array,
    slopes: Array,
    heights: Array,
    charge: Array,
    by_option: Array,
    by_level: Array,
    behind: Array,
    temperature: float,
) -> tuple[Array, Array, Array, Array, Array]:
    """Let each user weigh its options, planes and levels by their soft maximum.

    ``behind`` remembers how far each plane lay below the best. Planes far behind are skipped.

    Returns:
        Each user's best value, its mean plane with the refund, and the chance of each option, level and refund.
    """
    users, options, pieces, levels = heights.shape
    best, rate = np.full(users, -np.inf), np.zeros(users)
    option, level, refunded = np.zeros((users, options)), np.zeros((users, levels)), np.zeros_like(charge)
    harm, zero = np.empty((options, spans.size), Single), Single(0)
    refund, value = np.empty((options, pieces)), np.empty((options, pieces))
    for t in range(users):
        asked, given_back = charge[t].ravel(), refunded[t].ravel()
        near, last = np.argwhere(behind[t] < 1.5 * REACH * temperature), -1
        for c, j in near:
            row, slope, total, top = harm[c], slopes[t, c, j], zero, -np.inf
            if c != last:
                for k in range(users):
                    part, gain, last = row[k * (levels - 1) :], cross[t, c, k], c
                    for i in range(levels - 1):
                        part[i] = gain * spans[k, i]
            for i in range(len(asked)):
                total += max(asked[i] - slope * row[i], zero)
            for i in range(levels):
                top = max(top, heights[t, c, j, i] + by_level[t, i])
            refund[c, j], value[c, j] = total, total + top + by_option[t, c]
            best[t] = max(best[t], value[c, j])
        # Rows change through views, since an assignment to a row is slow to compile.
        lags, of_option, of_level = behind[t], option[t], level[t]
        lags -= temperature / 2  # so that every plane is tried again in time
        for c, j in near:
            behind[t, c, j] = best[t] - value[c, j]
            if behind[t, c, j] < REACH * temperature:
                mass = 0.0
                for i in range(levels):
                    plane = heights[t, c, j, i] + refund[c, j]
                    lead = (plane + by_level[t, i] + by_option[t, c] - best[t]) / temperature
                    odds = np.exp(Single(lead)) if lead > -REACH else zero
                    mass, level[t, i] = mass + float(odds), level[t, i] + odds
                    rate[t] += odds * plane if odds else 0
                option[t, c] += mass
                row, slope, share = harm[c], slopes[t, c, j], Single(mass)
                for i in range(len(asked)):
                    given_back[i] += share if asked[i] > slope * row[i] else zero
        whole = sum(of_option)
        rate[t] /= whole
        of_option /= whole
        of_level /= whole
        given_back *= Single(1 / whole)
    return best, rate, option, level, refunded
