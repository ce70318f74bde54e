r"""Power control by prices: each user answers the price of the interference that it causes.

Rates are in nats, :math:`\ln(1 + \Gamma)`, with :math:`\Gamma = \eta / (\alpha + \kappa\eta)` as in :mod:`.links`.
A user's *price* π is what a unit of its power costs in all: its watts, and the others' rates. A floor that the user
can meet by itself only raises its own power. One that it misses at full power gets a multiplier, its *claim* ν,
which raises the others' prices until they make room. At a fixed point the Karush-Kuhn-Tucker conditions hold.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from dmimo.model.arrays import Floats, Ints

kernel = njit(cache=True, error_model="numpy", fastmath={"reassoc", "contract"})

MARGIN = 1e-3  # floors are aimed at from this far above, so that an iteration that stops early still meets them


class Floor(NamedTuple):
    """The per-user target (15h)."""

    sinr: float
    weight: float  # the most that a nat below the floor may cost, in nats of sum rate


@kernel
def _response(alpha: float, kappa: float, price: float, floor_sinr: float) -> tuple[float, float]:
    r"""The power that maximises rate less cost, and the least that meets the floor. Neither is clipped at 1.

    With :math:`y = \eta/\alpha`, the slope of the rate equals the price where
    :math:`(1 + \kappa y)(1 + (1 + \kappa) y) = 1/(\pi\alpha)`.
    """
    c = 1 / max(price * alpha, 1e-100)
    wanted = 2 * alpha * max(c - 1, 0.0) / (1 + 2 * kappa + np.sqrt(1 + 4 * kappa * (1 + kappa) * c))
    return wanted, floor_sinr * alpha / max(1 - kappa * floor_sinr, 1e-100)


@kernel
def control_power(
    coupling: Floats, noise: Floats, start: Floats, watt_price: float, floor: Floor, tolerance: float, rounds: int
) -> tuple[Floats, Floats, int]:
    """Iterate responses and prices from ``start``, whose rows are powers, prices, claims and stakes.

    A user's stake is what it loses as ln α rises. Returns the new rows, the SINRs and the rounds taken.
    """
    market, users = start.copy(), len(noise)
    eta, price, claim, stake = market[0], market[1], market[2], market[3]
    alpha, sinr = np.empty(users), np.empty(users)
    aim = floor.sinr * (1 + MARGIN)
    unrest, taken = np.inf, 0
    while True:
        is_settled = unrest < tolerance
        for t in range(users):
            others = 0.0
            for k in range(users):
                others += coupling[t, k] * eta[k]
            alpha[t] = noise[t] + max(others - coupling[t, t] * eta[t], 0.0)
            sinr[t] = eta[t] / (noise[t] + others)
            slope = sinr[t] / (1 + sinr[t]) * alpha[t] / (noise[t] + others)
            lack = aim * (alpha[t] + coupling[t, t])
            usual = max(slope, price[t] * eta[t]) if sinr[t] < 1.5 * aim else slope
            most = (1 + floor.weight) * slope
            claim[t] = min(max(claim[t] + 2.0 * (usual + claim[t]) * (min(lack, 1.5) - 1), 0.0), most)
            stake[t] = min(usual + claim[t], most)
            if stake[t] < most and (sinr[t] < floor.sinr or (claim[t] > 0 and lack < 1 - 10 * MARGIN)):
                is_settled = False
        if is_settled or taken == rounds:
            return market, sinr, taken
        taken += 1
        price.fill(watt_price)
        for t in range(users):
            own, harm = price[t], stake[t] / alpha[t]
            for k in range(users):
                price[k] += harm * coupling[t, k]
            price[t] = own
        unrest = 0.0
        for t in range(users):
            wanted, needed = _response(alpha[t], coupling[t, t], price[t], aim)
            if needed > wanted:
                wanted = min(needed, _response(alpha[t], coupling[t, t], price[t] / (1 + floor.weight), aim)[0])
            step = min(wanted, 1.0) - eta[t]
            unrest = max(unrest, abs(step) / (eta[t] + 1e-3 * min(alpha[t], 1.0)))
            eta[t] += 0.8 * step


@kernel
def value_changes(changes: Ints, curves: Floats, market: Floats, floor: Floor) -> Floats:
    """The nats that each change of :func:`.links.list_changes` gains, once its user has answered with a new power."""
    gains, unchanged = np.empty(len(changes)), 0.0
    for i in range(len(changes)):
        user, alpha, kappa = changes[i, 0], curves[i, 0], curves[i, 1]
        price, claim = market[1, user], market[2, user]
        wanted, needed = _response(alpha, kappa, price, floor.sinr)
        eta = min(max(wanted, needed), 1.0)
        rate = np.log1p(eta / (alpha + kappa * eta))
        value, lack = rate - price * eta, floor.sinr * (alpha + kappa) - 1
        if lack > 0:  # the others must make room, at a price that is only known where a claim exists
            value -= min((claim + 1) * lack, floor.weight * (np.log1p(floor.sinr) - rate))
        else:
            value -= claim * lack
        if changes[i, 1] < 0 and changes[i, 2] < 0:
            unchanged = value
        gains[i] = value - unchanged
    return gains
