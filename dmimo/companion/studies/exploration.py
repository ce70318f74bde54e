"""Solve one network with each scheme, over the range of sum SE targets in which the answer changes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from dmimo.model.network import Network, fit_parameters
from dmimo.model.propagation import draw_network
from dmimo.model.solution import Solution
from dmimo.optimize.schemes import PAPER_SCHEMES
from dmimo.optimize.sharing import sharing_work
from dmimo.optimize.solve import solve
from dmimo.parameters import Parameters

MOST_STEPS = 20
MOST_PAIRS = 8000  # AP-user pairs; with more, Algorithm 1 would keep a page waiting for minutes


@dataclass(frozen=True)
class Exploration:
    """``solutions[scheme][i]`` is the answer of ``solver`` at ``targets[i]``, whether or not it meets that target."""

    network: Network
    parameters: Parameters
    solver: str
    targets: tuple[float, ...]
    solutions: dict[str, list[Solution]]


def explore(
    parameters: Parameters,
    *,
    network: Network | None = None,
    schemes: Sequence[str] = PAPER_SCHEMES,
    solver: str | None = None,
) -> Exploration:
    """Solve one network for each scheme and target.

    Args:
        network: by default, the one that the parameters draw.
        solver: by default ``algorithm1``, or ``search`` for a large network.
    """
    network = network or draw_network(parameters)
    parameters = fit_parameters(network, parameters)
    solver = solver or ("algorithm1" if network.aps * network.users <= MOST_PAIRS else "search")
    targets = _targets(network, parameters)
    settings = [parameters.replace(sum_se_target=target) for target in targets]
    with sharing_work():
        solutions = {name: [solve(network, each, scheme=name, solver=solver) for each in settings] for name in schemes}
    return Exploration(network, parameters, solver, targets, solutions)


def _targets(network: Network, parameters: Parameters) -> tuple[float, ...]:
    """Choose round-numbered targets, from below the most efficient sum SE to above the highest that search finds."""
    free = parameters.replace(sum_se_target=0, link_penalty=0)
    low, high = sorted(solve(network, free, scheme=name, solver="search").sum_se for name in ("joint", "sum-se"))
    span = max(high - low, high / 6, 1e-3)  # the two may coincide, and a very weak network has no SE at all
    decade = 10.0 ** math.floor(math.log10(span / MOST_STEPS))
    step = next(factor * decade for factor in (1, 2, 5, 10) if factor * decade * MOST_STEPS >= span)
    steps = range(max(math.floor((high - span) / step) - 1, 0), math.floor(high / step) + 4)
    return tuple(round(index * step, 9) for index in steps)
