"""From a relaxed association to a binary one: as printed, finished, or with our search."""

from contextlib import suppress

import numpy as np

from dmimo.errors import SolverError
from dmimo.model.arrays import Bools, Floats
from dmimo.model.evaluation import TOLERANCE
from dmimo.model.lsfd import serving_weights
from dmimo.optimize.algorithm1.point import SILENT_SUM_SE, Point, Steps
from dmimo.optimize.problem import Answer, Problem
from dmimo.optimize.search.stages import improve

THRESHOLD = 0.5
MOST_POWER_STEPS = 10
LEAST_FRACTION = 1e-3  # a smaller one is a convex solver's round-off


def threshold(problem: Problem, eta: Floats, association: Floats) -> Answer:
    """Round as the paper does: each link and each AP is on if it is at least one half. The powers stay."""
    return Answer(eta=eta, association=association >= THRESHOLD, as_printed=True)


def finish(relaxed: Point, steps: Steps, links: Bools) -> Answer:
    """Run the power step (29) on the rounded ``links``. While a target is missed, round up one more link and repeat.

    That link is the largest fraction that is left among those of the users who miss their floor. Other users' links
    help only the sum target, and without such a link the power step alone is repeated.
    A target that the relaxed answer misses too is left alone.
    """
    problem = relaxed.problem
    least_se = np.append(problem.floors, problem.parameters.sum_se_target) - TOLERANCE

    def at(eta: Floats) -> Point:
        return Point(problem, eta, links.astype(float), serving_weights(problem.channel, eta, links))

    def missed(point: Point) -> Bools:  # each user's floor, and last the sum target
        return np.append(point.se, point.se.sum()) < least_se

    point, was_met = at(relaxed.eta), ~missed(relaxed)
    for step in range(1, MOST_POWER_STEPS + 1):
        with suppress(SolverError):
            point = at(steps.power(point)) if point.se.sum() > SILENT_SUM_SE else point
        lost = missed(point) & was_met
        if not lost.any() or step == MOST_POWER_STEPS:
            break
        fractions = relaxed.association * ~links
        more = _round_up(problem, links, fractions * lost[:-1])
        if more is None and lost[-1]:
            more = _round_up(problem, links, fractions)
        if more is not None:
            links = more
            point = at(point.eta)
    return Answer(eta=point.eta, association=links)


def _round_up(problem: Problem, links: Bools, fractions: Floats) -> Bools | None:
    """Add the link with the largest fraction that the rules allow. Under a fixed association, its AP wakes."""
    has_room = (links.sum(axis=1) < problem.parameters.max_users_per_ap) & (not problem.has_one_ap_per_user)
    for ap, user in sorted(np.argwhere(fractions > LEAST_FRACTION), key=lambda link: -fractions[tuple(link)]):
        more = links.copy()
        more[ap, problem.allowed[ap] if problem.has_fixed_association else user] = True
        if has_room[ap] and (problem.admits is None or problem.admits(more)):
            return more
    return None


def repair(problem: Problem, eta: Floats, association: Floats) -> Answer:
    """Round at one half, mend the rules that this breaks, and improve the result by our local search."""
    return improve(problem, eta, round_within_rules(problem, association))


def round_within_rules(problem: Problem, association: Floats) -> Bools:
    """Round at one half, then mend (15e), (15i), (15j) and the scheme's rules, keeping the largest values."""
    snr = problem.channel.snr
    preference = association + 1e-6 * snr / snr.max()
    return problem.mend(association >= THRESHOLD, preference)
