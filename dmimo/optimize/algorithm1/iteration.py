"""Algorithm 1: alternate between powers and links until the objective settles, then round."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from dmimo.errors import SolverError
from dmimo.model.arrays import Floats
from dmimo.model.evaluation import score
from dmimo.model.lsfd import lsfd_weights, serving_weights
from dmimo.model.solution import Iterate, Relaxed, StopReason
from dmimo.optimize.algorithm1.point import SILENT_SUM_SE, Point, Steps
from dmimo.optimize.algorithm1.rounding import finish, repair, round_within_rules, threshold
from dmimo.optimize.algorithm1.start import first_association, first_powers
from dmimo.optimize.problem import Answer, Problem
from dmimo.optimize.search.restrictions import with_restrictions


def solver_on(steps: Steps) -> Callable[[Problem], Answer]:
    """Return Algorithm 1 on these steps. If it ends with our search, the restricted schemes are tried too."""
    once = partial(run, steps=steps)
    return lambda problem: (
        with_restrictions(problem, once) if problem.parameters.rounding == "repair" else once(problem)
    )


def run(problem: Problem, steps: Steps) -> Answer:
    """Run Algorithm 1, and round its answer as the parameters say."""
    path, stop_reason = ascend(problem, steps)
    last = path[-1]
    final = thresholded = threshold(problem, last.eta, last.association)
    finished = None
    if problem.parameters.rounding != "threshold":
        final = finished = finish(last, steps, round_within_rules(problem, last.association))
    if problem.parameters.rounding == "repair":
        final = repair(problem, final.eta, final.association.astype(float))
    return replace(
        final,
        iterations=len(path) - 1,
        stop_reason=stop_reason,
        history=tuple(_summary(point) for point in path),
        relaxed=_scored(last),
        thresholded=thresholded,
        finished=finished,
    )


def ascend(problem: Problem, steps: Steps) -> tuple[list[Point], StopReason]:
    """Return the first point and the point after each iteration. A point computes its own z and b, (21) and (26)."""
    path = [first_point(problem)]
    while len(path) <= problem.parameters.max_iterations:
        point = path[-1]
        if point.se.sum() < SILENT_SUM_SE:
            return path, StopReason.CONVERGED
        if len(path) > 1:
            point = replace(point, weights=renewed_weights(problem, point.eta))  # (10)
        try:
            point = replace(point, eta=steps.power(point))  # (29)
            if problem.has_free_links:
                point = replace(point, association=steps.links(point))  # (30)
        except SolverError:
            has_new_powers = point.eta is not path[-1].eta
            return [*path, point] if has_new_powers else path, StopReason.STEP_FAILED
        path.append(point)
        if abs(point.objective - path[-2].objective) <= problem.parameters.tolerance * abs(path[-2].objective):
            return path, StopReason.CONVERGED
    return path, StopReason.ITERATION_LIMIT


def first_point(problem: Problem) -> Point:
    """Return the point at which Algorithm 1 starts."""
    eta = first_powers(problem)
    links = first_association(problem).astype(float)
    return Point(problem, eta, links, renewed_weights(problem, eta))


def renewed_weights(problem: Problem, eta: Floats) -> Floats:
    """Return the weights (10) over the APs that a user could be given: all M, unless the association is fixed."""
    if problem.has_fixed_association:
        return serving_weights(problem.channel, eta, problem.allowed)
    return lsfd_weights(problem.channel, eta)


def _scored(point: Point) -> Relaxed:
    problem = point.problem
    merit = score(point.sinr, point.eta, point.association, point.active, problem.network, problem.parameters)
    return Relaxed(
        **vars(merit), eta=point.eta, association=point.association, active=point.active, weights=point.weights
    )


def _summary(point: Point) -> Iterate:
    merit = _scored(point)
    links, active_aps = float(np.sum(point.association)), float(np.sum(point.active))
    return Iterate(point.objective, merit.ee_mbit_per_joule, merit.sum_se, links, active_aps)
