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
DAMPING = 0.8  # all users move at once, and would overshoot
MOST_ROUNDS = 200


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
    coupling: Floats, noise: Floats, start: Floats, watt_price: float, floor: Floor, tolerance: float
) -> tuple[Floats, Floats, int]:
    """Iterate from the market ``start``, whose rows are the users' powers, prices, claims and stakes.

    It ends when the floors hold and the powers' relative steps have a root mean square below ``tolerance``.
    Returns the new market, the SINRs and the number of rounds.
    """
    market, unrest = start.copy(), np.inf
    alpha, sinr = np.empty(len(noise)), np.empty(len(noise))
    for rounds in range(MOST_ROUNDS + 1):
        pace = 1.0 if rounds < 15 else 0.5 if rounds < 80 else 0.25  # slow convergence is mostly oscillation
        _measure(coupling, noise, market[0], alpha, sinr)
        floors_hold = _set_stakes(coupling, alpha, sinr, market, floor, pace)
        if (floors_hold and unrest < tolerance) or rounds == MOST_ROUNDS:
            break
        _set_prices(coupling, alpha, market, watt_price)
        unrest = _respond(coupling, alpha, market, floor, pace)
    return market, sinr, rounds


@kernel
def _measure(coupling: Floats, noise: Floats, eta: Floats, alpha: Floats, sinr: Floats) -> None:
    for t in range(len(eta)):
        heard = 0.0
        for k in range(len(eta)):
            heard += coupling[t, k] * eta[k]
        alpha[t] = noise[t] + max(heard - coupling[t, t] * eta[t], 0.0)
        sinr[t] = eta[t] / (noise[t] + heard)


@kernel
def _set_stakes(coupling: Floats, alpha: Floats, sinr: Floats, market: Floats, floor: Floor, pace: float) -> bool:
    """A user's *stake* is what it loses as ln α rises. Returns whether each floor holds or has been given up.

    That is the slope of its rate or, on its floor, the cost of the power that it must add. A claim comes on top.
    It grows while the floor is missed at full power, and shrinks otherwise. As in an augmented Lagrangian, the
    present miss is charged once more, without which claims and powers would chase each other for ever.
    """
    eta, price, claim, stake = market[0], market[1], market[2], market[3]
    aim, floors_hold = floor.sinr * (1 + MARGIN), True
    for t in range(len(eta)):
        slope = sinr[t] / (1 + sinr[t]) * alpha[t] / (alpha[t] + coupling[t, t] * eta[t])
        usual = max(slope, price[t] * eta[t]) if sinr[t] < 1.5 * aim else slope
        most, lack = (1 + floor.weight) * slope, aim * (alpha[t] + coupling[t, t]) - 1
        push = (usual + claim[t]) * min(lack, 0.5)
        claim[t] = min(max(claim[t] + pace * push / 2, 0.0), most)
        stake[t] = min(usual + max(claim[t] + 2 * push, 0.0), most)
        if stake[t] < most and (sinr[t] < floor.sinr or (claim[t] > 0 and lack < -10 * MARGIN)):
            floors_hold = False
    return floors_hold


@kernel
def _set_prices(coupling: Floats, alpha: Floats, market: Floats, watt_price: float) -> None:
    r""":math:`\pi_k` is the price of the watts plus :math:`\sum_{t \ne k} \text{stake}_t G_{tk} / \alpha_t`."""
    price, stake = market[1], market[3]
    price.fill(watt_price)
    for t in range(len(price)):
        own, harm = price[t], stake[t] / alpha[t]
        for k in range(len(price)):
            price[k] += harm * coupling[t, k]
        price[t] = own


@kernel
def _respond(coupling: Floats, alpha: Floats, market: Floats, floor: Floor, pace: float) -> float:
    """Move each power towards its best response, and return the root mean square of the relative steps."""
    eta, price, aim, squares = market[0], market[1], floor.sinr * (1 + MARGIN), 0.0
    for t in range(len(eta)):
        wanted, needed = _response(alpha[t], coupling[t, t], price[t], aim)
        if needed > wanted:
            wanted = min(needed, _response(alpha[t], coupling[t, t], price[t] / (1 + floor.weight), aim)[0])
        step = min(wanted, 1.0) - eta[t]
        squares += (step / (eta[t] + 1e-3 * min(alpha[t], 1.0))) ** 2
        eta[t] += pace * DAMPING * step
    return np.sqrt(squares / len(eta))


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
