"""Choose which of the M·T links a step must look at.

Nearly all links end at 0 or 1. So (30) is solved over a guessed working set, and its multipliers then put a price on
every link. If no AP would choose otherwise at those prices, the answer is optimal for the whole problem. If one would,
the set grows. The guesses decide the speed alone, never the answer.
"""

from typing import NamedTuple

import numpy as np

from dmimo.model.arrays import Bools, Floats
from dmimo.model.ranking import rank_along
from dmimo.optimize.algorithm1.tuned.guess import LEAST_Q, Ascent, Links, ascend_by_ap
from dmimo.optimize.algorithm1.tuned.interior_point import Result
from dmimo.optimize.algorithm1.tuned.link_program import LinkQuadratics, WorkingSet
from dmimo.optimize.algorithm1.tuned.program import Rates, costs_at

SPARE = 4  # links beyond the present ones that each user may try
DOUBT = 0.1  # a link stays free if its benefit is within about twice this share of its price
MOST_DOUBTFUL = 12  # for each user
MOST_NEW_APS = 30  # that may change their links in one round


class Guess(NamedTuple):
    """A rough optimum of (30), and the working set around it."""

    links: Floats
    working: WorkingSet
    se_price: float  # of one bit/s/Hz
    sum_se: float  # NaN if the guess says nothing about it


def guess_links(q: LinkQuadratics, rates: Rates) -> Guess:
    """Guess the optimum: the present links if each user is likely to keep about one, and else by coordinate ascent."""
    point, problem = q.point, q.point.problem
    (link_cost, ap_cost, _), capacity = costs_at(point), problem.parameters.max_users_per_ap
    links = point.association / np.maximum(point.association.sum(axis=1, keepdims=True) / capacity, 1)
    links = np.ascontiguousarray(links * (links > 1e-4))
    value, slope = q.expand(links)
    price, users = likely_price(rates), len(value)
    paying = np.count_nonzero((links > 0.5) | (price * rates.kappa * slope > link_cost * (1 + abs(slope))))
    if problem.has_one_ap_per_user or (rates.sum_target == 0 and paying < 1.3 * users):
        return Guess(links, _present_and_next_best(q, links > 0, slope), price, np.nan)

    others, is_other = problem.channel.contaminators
    heard = q.received.take(others.T, axis=1)
    heard *= q.weights[:, None, :]
    heard *= is_other.T.astype(float, order="C")
    linear, curvature = np.ascontiguousarray(q.linear), 2 * np.einsum("mrt,mrt->mt", heard, heard)
    costs = link_cost, np.where(problem.always_on, 0.0, ap_cost), problem.must_serve, float(capacity)
    state = Ascent(links, value, np.einsum("mt,mrt->rt", links, heard), np.zeros(links.shape), *np.zeros((2, users)))
    # If the present number of links is about right, the best link beyond that number just pays for itself.
    count = min(round(links.sum()), links.size - 1)
    next_gain = -rates.kappa * np.partition(-slope, count, axis=None)[count]
    price = ascend_by_ap(Links(linear, heard, curvature, *costs), rates, state, link_cost / max(next_gain, 1e-12))
    sum_se = rates.se.sum() + 4 * rates.kappa * (1 - np.maximum(state.q, LEAST_Q) ** -0.25).sum()
    return Guess(links, _in_doubt(q, links, state.margin), price, float(sum_se))


def likely_price(rates: Rates) -> float:
    """Guess the worth of one bit/s/Hz: the penalty if the sum target is far, and else its share of the objective."""
    sum_se = float(rates.se.sum())
    return rates.sum_penalty if sum_se < 0.95 * rates.sum_target else 1 / sum_se + rates.sum_bonus


def _present_and_next_best(q: LinkQuadratics, present: Bools, slope: Floats) -> WorkingSet:
    free, must_serve = present | _least(np.where(present, np.inf, -slope), SPARE, 0), q.point.problem.must_serve
    if must_serve.any():
        free[must_serve] |= _least(-slope[must_serve], SPARE, 1)
    return WorkingSet(free, np.zeros_like(free))


def _least(values: Floats, count: int, axis: int) -> Bools:
    """Mark the ``count`` least values along ``axis``, and any that tie with them. It is quicker than ranking all."""
    last = min(count, values.shape[axis]) - 1
    return values <= np.partition(values, last, axis).take([last], axis)


def _in_doubt(q: LinkQuadratics, guess: Floats, margin: Floats) -> WorkingSet:
    """Free the links that the guess leaves in doubt, and pin those that it is sure of."""
    problem = q.point.problem
    doubt = abs(margin)
    most = min(MOST_DOUBTFUL, len(guess) - 1)
    free = (doubt <= np.minimum(np.partition(doubt, most, axis=0)[most], DOUBT)) | (abs(guess - 0.5) < 0.499)
    pinned = (guess > 0.5) & ~free
    # The set must leave room to meet (15e), (15i) and (15j) strictly, or the interior-point method stalls.
    is_full = pinned.sum(axis=1, keepdims=True) >= problem.parameters.max_users_per_ap
    free &= ~is_full
    for axis, is_needy in (0, ~pinned.any(axis=0)), (1, problem.must_serve & ~pinned.any(axis=1)):
        if (is_short := is_needy & (free.sum(axis=axis) < 2)).any():
            next_best = rank_along(np.where(free | is_full, np.inf, -margin), axis) < 2
            free |= np.expand_dims(is_short, axis) & next_best & ~pinned
    return WorkingSet(free, pinned)


def revise(q: LinkQuadratics, working: WorkingSet, links: Floats, result: Result) -> WorkingSet | None:
    r"""Return a larger working set, or ``None`` if ``links``, the optimum over this one, is optimal over all links.

    With the multipliers μ of the SINR and π of the cover, a link's reduced cost is
    :math:`r_{mt} = c_{link} - \pi_t - \mu_t\, \partial q_t / \partial x_{mt}`. The Lagrangian then splits by AP, and
    what the APs could save by leaving the working set bounds the distance to the optimum.
    """
    benefit = result.sinr_price * q.expand(links)[1]
    reduced_cost = costs_at(q.point)[0] - result.cover_price - benefit
    inside = np.where(working.free, reduced_cost, np.where(working.pinned, -np.inf, np.inf))
    wanted, value = _best_response(q, reduced_cost, reduced_cost)
    saving = _best_response(q, reduced_cost, inside)[1] - value
    if saving.sum() <= 10 * result.tolerance:
        return None
    # Early prices can attract hundreds of APs, and the cost of a program grows with the cube of its width.
    is_unhappy = (saving[:, None] > result.tolerance / len(saving)) & (rank_along(-saving[:, None], 0) < MOST_NEW_APS)
    pinned = working.pinned & (wanted | ~is_unhappy)
    hopeful = reduced_cost - 0.1 * abs(benefit)  # near misses would cost another round
    has_room = pinned.sum(axis=1, keepdims=True) < q.point.problem.parameters.max_users_per_ap
    near_misses = _best_response(q, hopeful, hopeful)[0] & has_room & ~(working.free | working.pinned)
    near_misses &= _least(np.where(near_misses, hopeful, np.inf), SPARE, 0)
    wanted = (wanted & is_unhappy) | near_misses
    return WorkingSet((working.free | working.pinned | wanted) & ~pinned, pinned)


def _best_response(q: LinkQuadratics, cost: Floats, order: Floats) -> tuple[Bools, Floats]:
    """Return the links that each AP would take, and their cost. It takes those with ``order`` below 0, lowest first."""
    problem, taken = q.point.problem, order < 0
    capacity = problem.parameters.max_users_per_ap
    if (is_crowded := taken.sum(axis=1) > capacity).any():
        taken[is_crowded] = rank_along(order[is_crowded], axis=1) < capacity
    if problem.must_serve.any():
        taken[problem.must_serve, order[problem.must_serve].argmin(axis=1)] = True
    value = costs_at(q.point)[1] + (taken * cost).sum(axis=1)
    is_on = (value < 0) | problem.always_on | (order == -np.inf).any(axis=1)
    return taken & is_on[:, None], value * is_on


def guess_aps(q: LinkQuadratics) -> Bools:
    """Return (M,) the APs of a fixed association to start with: those that are on, and each user's best few."""
    problem, is_on = q.point.problem, q.point.active > 1e-4
    best = problem.allowed & _least(np.where(problem.allowed, -q.linear, np.inf), 2, 0)
    return best.any(axis=1) | (is_on & (is_on.sum() <= SPARE * best.shape[1]))


def revise_aps(q: LinkQuadratics, working: Bools, links: Floats, result: Result) -> Bools | None:
    """Do as :func:`revise` does, for the whole APs of a fixed association. The set at most doubles."""
    link_cost, ap_cost, _ = costs_at(q.point)
    reduced_cost = link_cost - result.cover_price - result.sinr_price * q.expand(links)[1]
    saving = np.maximum(-ap_cost - (q.point.problem.allowed * reduced_cost).sum(axis=1), 0) * ~working
    if saving.sum() <= 10 * result.tolerance:
        return None
    return working | ((saving > 0) & (saving >= np.sort(saving)[-working.sum()]))
