"""Run a solver on a network, and have the evaluator score its answer."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from dmimo.errors import InputError, SolverError
from dmimo.model.evaluation import Constraints
from dmimo.model.network import Network, fit_parameters
from dmimo.model.power import power_by_component
from dmimo.model.solution import Solution, Status, StopReason
from dmimo.optimize.interrupts import guarded
from dmimo.optimize.own_solver import OwnSolver, ask_own, is_own, load_own
from dmimo.optimize.problem import Problem, make_problem
from dmimo.optimize.scoring import score_answer
from dmimo.optimize.sharing import solver_clock
from dmimo.optimize.solvers import check_size, choose_solver, load_built_in
from dmimo.parameters import Parameters


def solve(
    network: Network,
    parameters: Parameters,
    *,
    scheme: str = "joint",
    solver: str | OwnSolver | None = None,
    repair: bool = False,
    association: ArrayLike | None = None,
    constraints: Constraints | None = None,
) -> Solution:
    """Choose powers, links and active APs for one network.

    Args:
        scheme: ``joint``, a baseline of Section V-B, ``joint-plus`` or ``least-power``.
        solver: ``algorithm1`` (the default wherever it applies), ``reference``, ``search``, ``exact``, or your own:
            a function ``(network, parameters) -> (eta, association)``, or the text ``file.py:function``.
            To choose pilots or groups too, it returns a Solution, or a dict of the keywords of :func:`evaluate`.
        repair: round your own solver's answer, and improve it with our search. It may then be fractional.
        association: (M, T) links to keep, so that only the powers are optimised. With the scheme
            ``fixed-association``, whole APs may still go to sleep.
        constraints: your own, in CVXPY, for the solver ``reference``: ``lambda eta, d, s: [cp.sum(s) <= 24]``.

    Returns:
        The scored answer. Check its ``status``, since neither a missed target nor a broken solver raises.
    """
    if constraints is not None and (solver := solver or "reference") != "reference":
        raise InputError("only the solver 'reference' takes constraints. dmimo.evaluate can check any answer.")
    solver = choose_solver(scheme, solver)
    check_size(solver, fit_parameters(network, parameters))
    problem = replace(make_problem(network, parameters, scheme=scheme), constraints=constraints)
    if association is not None:
        if is_own(solver) or problem.has_one_ap_per_user or (problem.always_on.all() and problem.has_free_links):
            raise InputError("with a given association, leave out the solver or scheme that would choose the links.")
        problem = problem.with_links(association)
    if is_own(solver):
        if repair:
            load_built_in("search")  # now, so that compiling is not timed
        run = partial(ask_own, load_own(solver), repair=repair)
    else:
        run = load_built_in(solver).solve
    start = solver_clock()
    try:
        with guarded():
            answer = run(problem)
    except SolverError as error:
        return _failure(problem, str(error), solver_clock() - start)
    seconds = solver_clock() - start
    has_own_rules = constraints is not None or association is not None
    return replace(score_answer(problem, answer), seconds=seconds, has_own_rules=has_own_rules)


def _failure(problem: Problem, cause: str, seconds: float) -> Solution:
    aps, users = problem.network.gain_db.shape
    eta, association, active = np.zeros(users), np.zeros((aps, users), dtype=bool), np.zeros(aps, dtype=bool)
    return Solution(
        status=Status.SOLVER_FAILED,
        violations=(cause,),
        ee_mbit_per_joule=np.nan,
        ee_scored=np.nan,
        sum_se=np.nan,
        se=np.full(users, np.nan),
        power_w=dict.fromkeys(
            power_by_component(eta, association, active, 0, problem.parameters, problem.network), np.nan
        ),
        meets_targets=False,
        is_short=np.ones(users, dtype=bool),
        eta=eta,
        association=association,
        active=active,
        pilots=problem.channel.pilots,
        strong=problem.channel.strong,
        seconds=seconds,
        stop_reason=StopReason.ERROR,
    )
