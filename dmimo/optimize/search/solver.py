"""The solver ``search``: local search over binary associations, each judged after power control."""

import numpy as np

from dmimo.model.arrays import Bools
from dmimo.model.propagation import draw_network
from dmimo.model.solution import StopReason
from dmimo.optimize.association import strongest_with_room
from dmimo.optimize.compilation import announce_compilation
from dmimo.optimize.problem import Answer, Problem, make_problem
from dmimo.optimize.search.descent import climb
from dmimo.optimize.search.landscape import Landscape, Point
from dmimo.parameters import Parameters

PATIENCE = 12


def solve(problem: Problem) -> Answer:
    """The best point that the search finds; if it meets no targets, the one that comes closest."""
    land = Landscape(problem)
    point = _search(land, _first_links(problem))
    return Answer(
        eta=point.market[0].clip(0, 1),
        association=np.ascontiguousarray(point.links.T),
        iterations=land.trials,
        stop_reason=StopReason.LOCAL_OPTIMUM,
    )


def warm_up() -> None:
    """Compile the kernels, or load them from Numba's cache."""
    parameters = Parameters(aps=4, users=3, pilot_length=2, sum_se_target=0)
    with announce_compilation("search"):
        solve(make_problem(draw_network(parameters), parameters))


def _first_links(problem: Problem) -> Bools:
    """(T, M) each user on its strongest AP with room, and each AP that must serve on its strongest user."""
    if problem.scheme.association == "fixed":
        return np.ascontiguousarray(problem.allowed.T)
    snr = problem.channel.snr
    links = strongest_with_room(snr, problem.parameters.max_users_per_ap)
    idle = np.flatnonzero(problem.must_serve & ~links.any(axis=1))
    links[idle, snr[idle].argmax(axis=1)] = True
    return np.ascontiguousarray(links.T)


def _search(land: Landscape, links: Bools) -> Point:
    target, land.target = land.target, 0.0
    point = climb(land, land.settle(links, land.settle(links)), 0)
    land.target, land.thrift = target, float(point.sum_se >= target)
    point = climb(land, land.settle(point.links, point), PATIENCE)
    return _polish(land, point)


def _polish(land: Landscape, point: Point) -> Point:
    """Charge as much for transmitted watts as the sum target allows, found by bisection."""
    low, high = land.thrift, 1.0
    land.thrift = 1.0
    for _ in range(6 if point.shortfall == 0 else 0):
        trial = land.settle(point.links, point, 1e-3)
        low, high = (land.thrift, high) if trial.shortfall == 0 else (low, land.thrift)
        point = trial if trial.beats(point) else point
        if low >= high:
            break
        land.thrift = (low + high) / 2
    return point
