"""Run a solver on a network, and have the evaluator score its answer."""

import time
import traceback
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from dmimo.errors import InputError, SolverError
from dmimo.model.arrays import as_binary, as_floats, require
from dmimo.model.channel import prepare_channel
from dmimo.model.evaluation import TOLERANCE, checked_eta, judge
from dmimo.model.network import Network
from dmimo.model.power import power_by_component
from dmimo.model.solution import Solution, Status, StopReason
from dmimo.optimize.problem import Answer, Problem, make_problem
from dmimo.optimize.solvers import OwnSolver, check_size, choose_solver, is_own, load_built_in, load_own
from dmimo.parameters import Parameters


def solve(
    network: Network,
    parameters: Parameters,
    *,
    scheme: str = "joint",
    solver: str | OwnSolver | None = None,
    repair: bool = False,
) -> Solution:
    """Choose powers, links and active APs for one network.

    Args:
        scheme: ``joint``, a baseline of Section V-B, or ``joint-plus``.
        solver: ``algorithm1`` (the default wherever it applies), ``reference``, ``search``, ``exact``, or your own:
            a function ``(network, parameters) -> (eta, association)``, or the text ``file.py:function``.
        repair: round and mend your own solver's answer as Algorithm 1's is. It may then be fractional.

    Returns:
        The scored answer. Check its ``status``: neither a missed target nor a broken solver raises.
    """
    solver = choose_solver(scheme, solver)
    problem = make_problem(network, parameters, scheme=scheme)
    check_size(solver, problem.parameters)
    run = _own_solver(solver, repair) if is_own(solver) else load_built_in(solver).solve
    start = time.perf_counter()
    try:
        answer = run(problem)
    except SolverError as error:
        return _failure(problem, str(error), time.perf_counter() - start)
    seconds = time.perf_counter() - start
    return replace(score_answer(problem, answer), seconds=seconds)


def score_answer(problem: Problem, answer: Answer) -> Solution:
    """The evaluator's verdict on a solver's decisions, together with the solver's account of its work."""
    network, channel = problem.network, problem.channel
    if answer.pilots is not None or answer.strong is not None:
        pilots = channel.pilots if answer.pilots is None else answer.pilots
        channel = prepare_channel(replace(network, pilots=pilots, strong=answer.strong), problem.parameters)
    active = problem.active(answer.association) if answer.active is None else answer.active
    return replace(
        judge(network, channel, problem.parameters, answer.eta, answer.association, active),
        iterations=answer.iterations,
        stop_reason=answer.stop_reason,
        ee_upper_bound=answer.ee_upper_bound,
        history=answer.history,
        relaxed=answer.relaxed,
        thresholded=score_answer(problem, answer.thresholded) if answer.thresholded else None,
    )


def _own_solver(solver: str | OwnSolver, repair: bool) -> Callable[[Problem], Answer]:
    function = load_own(solver)
    if repair:
        load_built_in("algorithm1")  # now, so that compiling is not timed
    return lambda problem: _ask_own(function, problem, repair)


def _ask_own(solver: OwnSolver, problem: Problem, repair: bool) -> Answer:
    """Call a user's solver, and turn whatever goes wrong in it into a :class:`SolverError`."""
    try:
        result = solver(problem.network, problem.parameters)
    except (Exception, SystemExit) as error:
        raise SolverError(f"your solver raised {type(error).__name__}: {error} ({_where(error)})") from error
    if isinstance(result, Solution):
        result = result.eta, result.association
    if not isinstance(result, tuple | list) or len(result) != 2:
        raise SolverError(f"your solver must return (eta, association), but returned {type(result).__name__}.")
    try:
        return _checked_answer(problem, result[0], result[1], repair)
    except InputError as error:
        raise SolverError(f"your solver's answer cannot be scored: {error}") from error


def _checked_answer(problem: Problem, eta: np.ndarray, association: np.ndarray, repair: bool) -> Answer:
    shape = problem.network.gain_db.shape
    eta = checked_eta(eta, problem.network.users)
    links = as_floats("association", association, shape, "AP by user")
    require("association", links, (links >= -TOLERANCE) & (links <= 1 + TOLERANCE), "between 0 and 1")
    if repair:
        return load_built_in("algorithm1").repair(problem, eta, links)
    try:
        return Answer(eta=eta, association=as_binary("association", links, shape, "AP by user"))
    except InputError as error:
        raise InputError(f"{error} To have it rounded, give --repair (in Python, repair=True).") from None


def _where(error: BaseException) -> str:
    """The last line that ran in the user's own file."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    if not frames:
        return "it is called with two arguments, network and parameters"
    last = [frame for frame in frames if frame.filename == frames[0].filename][-1]
    return f"{Path(last.filename).name}, line {last.lineno}"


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
        power_w=dict.fromkeys(power_by_component(eta, association, active, 0, problem.parameters), np.nan),
        meets_targets=False,
        eta=eta,
        association=association,
        active=active,
        pilots=problem.channel.pilots,
        strong=problem.channel.strong,
        seconds=seconds,
        stop_reason=StopReason.ERROR,
    )
