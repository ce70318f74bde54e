"""The solver ``reference``. Its steps obey a user's own constraints; here, rounding and repair do so too."""

from contextlib import suppress
from dataclasses import replace

import cvxpy as cp
import numpy as np

from dmimo.model.arrays import Bools, Floats
from dmimo.model.evaluation import TOLERANCE, broken_own, own_constraints
from dmimo.model.lsfd import link_sinr
from dmimo.optimize.algorithm1.iteration import ascend, run, solver_on
from dmimo.optimize.algorithm1.point import Point
from dmimo.optimize.algorithm1.reference import STEPS, link_decisions
from dmimo.optimize.algorithm1.rounding import finish, round_within_rules
from dmimo.optimize.problem import Answer, Problem
from dmimo.optimize.search import solver as search
from dmimo.optimize.search.stages import improve

_solve_freely = solver_on(STEPS)


def solve(problem: Problem) -> Answer:
    """Run Algorithm 1, and solve every step with Clarabel."""
    return _solve_freely(problem) if problem.constraints is None else _solve_constrained(problem)


def warm_up() -> None:
    """Check that Clarabel is there, and get the repair ready."""
    import clarabel  # noqa: F401  (CVXPY would report its absence as a failed step)

    search.warm_up()


def _solve_constrained(problem: Problem) -> Answer:
    """Iterate, round to links that obey the constraints, and let the search move among such links alone."""
    answer = run(replace(problem, parameters=problem.parameters.replace(rounding="threshold")), STEPS)
    assert answer.relaxed is not None
    d, s = cp.Variable(answer.association.shape), cp.Variable(problem.network.aps)
    on_links = own_constraints(problem.constraints, answer.eta, d, s)

    def admits(links: Bools) -> bool:
        d.save_value(1.0 * links)
        s.save_value(1.0 * problem.active(links))
        return all(each.value(TOLERANCE) for each in on_links)

    links = round_within_rules(problem, answer.relaxed.association)
    if not admits(links):
        links = round_within_rules(problem, _nearest_binary(problem, answer.eta, answer.relaxed.association))
    if problem.parameters.rounding == "threshold":
        return replace(answer, association=links)
    within = replace(problem, admits=admits)
    finished = finish(Point(within, answer.eta, answer.relaxed.association, answer.relaxed.weights), STEPS, links)
    answer = replace(answer, eta=finished.eta, association=finished.association, as_printed=False, finished=finished)
    if problem.parameters.rounding == "finish":
        return answer
    found = improve(within, answer.eta, answer.association)
    answer = replace(answer, eta=found.eta, association=found.association)
    if any(broken_own(problem.constraints, found.eta, found.association, problem.active(found.association))):
        # The search's power control knows nothing of the constraints, but (29) does.
        return replace(answer, eta=ascend(problem.with_links(found.association), STEPS)[0][-1].eta)
    return answer


def _nearest_binary(problem: Problem, eta: Floats, relaxed: Floats) -> Floats:
    """Round by an integer program, in which large values and good links cost least. If it fails, return ``relaxed``."""
    d, s, rules = link_decisions(problem, eta, boolean=True)
    rate = np.log1p(link_sinr(problem.channel, eta)) + 1e-9
    cost = cp.sum(cp.multiply(1.01 - relaxed - rate / rate.max(axis=0), d))
    program = cp.Problem(cp.Minimize(cost), [*rules, s <= cp.sum(d, axis=1) + problem.always_on])
    with suppress(cp.SolverError):  # a constraint is not linear in the links
        program.solve(solver=cp.SCIPY, scipy_options={"mip_rel_gap": 0.01, "node_limit": 1000})
    return relaxed if d.value is None else d.value
