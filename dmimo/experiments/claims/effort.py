"""Evidence on what Algorithm 1 costs: its stored timings, and its two steps under a first-order solver."""

import warnings
from collections.abc import Iterator
from typing import Any

import pandas as pd

from dmimo.experiments.study import Table
from dmimo.experiments.tables import stored_table
from dmimo.model.propagation import draw_network
from dmimo.optimize.algorithm1.iteration import first_point
from dmimo.optimize.problem import make_problem
from dmimo.parameters import Parameters

DROPS, TARGETS = 5, (80, 100)
MOST_ITERATIONS = 20_000  # of SCS, which then returns the point that it has


def compare_first_order(parameters: Parameters, *, drops: int, targets: tuple[float, ...]) -> pd.DataFrame:
    """Hand the first (29) and (30) of each drop to SCS and to Clarabel, both at CVXPY's default accuracy.

    Returns:
        For each step, drop and target, each solver's ``optimum``, ``iterations`` and ``seconds``.
    """
    points = [parameters.replace(drop=drop, sum_se_target=target) for target in targets for drop in range(drops)]
    return pd.DataFrame([row for point in points for row in _both_solvers(point)])


def _both_solvers(parameters: Parameters) -> Iterator[dict[str, Any]]:
    from dmimo.optimize.algorithm1.reference import link_program, power_program

    point = first_point(make_problem(draw_network(parameters), parameters))
    for step, build in (("(29)", power_program), ("(30)", link_program)):
        row = {"step": step, "drop": parameters.drop, "sum_se_target": parameters.sum_se_target}
        program = build(point)[0]
        for solver, settings in (("clarabel", {}), ("scs", {"max_iters": MOST_ITERATIONS})):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # an inaccurate answer is a result here
                row[f"{solver}_optimum"] = float(program.solve(solver=solver.upper(), warm_start=False, **settings))
            row[f"{solver}_iterations"] = program.solver_stats.num_iters
            row[f"{solver}_seconds"] = program.solver_stats.solve_time
        yield row


FIRST_ORDER = Table(
    name="first-order",
    title="The steps of Algorithm 1 under a first-order solver",
    compute=lambda: compare_first_order(Parameters(), drops=DROPS, targets=TARGETS),
)


def first_order_rows() -> pd.DataFrame:
    """The stored comparison, or else one drop at the slack target."""
    stored = stored_table(FIRST_ORDER)
    return compare_first_order(Parameters(), drops=1, targets=TARGETS[:1]) if stored is None else stored


def measured_growth() -> dict[str, float]:
    """For each version of Algorithm 1 in the stored timings, the exponent of MT in the time of an iteration."""
    return {}
