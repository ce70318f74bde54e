"""The solvers by name, which of them suits which scheme, and how a user's own solver is found."""

import hashlib
import importlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from dmimo.errors import InputError, unknown_name
from dmimo.model.network import Network
from dmimo.optimize.schemes import get_scheme
from dmimo.parameters import Parameters

OwnSolver = Callable[[Network, Parameters], Any]  # returns (eta, association)
MAX_COUPLINGS = 2e8  # Algorithm 1 holds a few arrays of this many numbers: about 5 GB


class BuiltIn(NamedTuple):
    """A solver is a module with ``solve(problem) -> Answer`` and ``warm_up()``, imported on first use."""

    module: str
    chooses_pilots: bool = False
    options: tuple[str, ...] = ()  # parameters that no solver reads unless it lists them here


_ALGORITHM1_OPTIONS = ("tolerance", "max_iterations", "initial_association", "initial_power")
SOLVERS = {
    "algorithm1": BuiltIn("dmimo.optimize.algorithm1.tuned", options=_ALGORITHM1_OPTIONS),
    "reference": BuiltIn("dmimo.optimize.algorithm1.reference", options=(*_ALGORITHM1_OPTIONS, "exact_logarithm")),
    "search": BuiltIn("dmimo.optimize.search.solver", chooses_pilots=True),
    "exact": BuiltIn("dmimo.optimize.exact.solver", options=("exact_gap", "exact_budget")),
}


def choose_solver(scheme: str, solver: str | OwnSolver | None = None) -> str | OwnSolver:
    """The solver to run for a scheme: the one given if the pair makes sense, else the first that suits it."""
    suitable = [
        name for name, built in SOLVERS.items() if built.chooses_pilots or not get_scheme(scheme).chooses_pilots
    ]
    if solver is None:
        return suitable[0]
    if is_own(solver):
        if scheme != "joint":
            raise InputError(f"your own solver answers the joint problem, and cannot be held to the scheme {scheme!r}.")
    elif solver not in SOLVERS:
        hint = "For a solver of your own, write file.py:function."
        raise InputError(f"{unknown_name('solver', solver, SOLVERS)} {hint}")
    elif solver not in suitable:
        raise InputError(f"the solver {solver!r} cannot solve the scheme {scheme!r}; use {' or '.join(suitable)}.")
    return solver


def is_own(solver: object) -> bool:
    """Whether this is a user's solver: a callable, or the text ``file.py:function``."""
    return callable(solver) or (isinstance(solver, str) and ":" in solver)


def solver_name(solver: str | OwnSolver) -> str:
    """What tables call a solver."""
    return solver if isinstance(solver, str) else getattr(solver, "__name__", type(solver).__name__)


def check_size(solver: str | OwnSolver, parameters: Parameters) -> None:
    """Refuse a network that is far too large for a solver, before anything is compiled or allocated."""
    if solver == "exact":
        importlib.import_module(SOLVERS["exact"].module).check(parameters)
    couplings = parameters.aps * parameters.users * -(-parameters.users // parameters.pilot_length)
    if solver in ("algorithm1", "reference") and couplings > MAX_COUPLINGS:
        raise InputError(
            f"{parameters.aps} APs and {parameters.users} users on {parameters.pilot_length} pilots are too many for "
            f"{solver}: aps × users² / pilot_length is {couplings:.2g}, and its limit is {MAX_COUPLINGS:.0e}. "
            "Use the solver search."
        )


@cache
def load_built_in(name: str) -> Any:
    """The module of a built-in solver, ready to run. Call it before starting workers, so that only one compiles."""
    module = importlib.import_module(SOLVERS[name].module)
    module.warm_up()
    return module


def load_own(solver: str | OwnSolver) -> OwnSolver:
    """The function behind ``file.py:function``, as the file is now. Loading runs the file."""
    if callable(solver):
        return solver
    file, _, function = solver.rpartition(":")
    path = Path(file).expanduser().resolve()
    if path.suffix.lower() != ".py" or not path.is_file():
        raise InputError(f"the solver {solver!r} must be file.py:function, but there is no Python file {file!r}.")
    names = _run_file(path, hashlib.sha256(path.read_bytes()).hexdigest())
    if not callable(names.get(function)):
        own = [name for name, value in names.items() if getattr(value, "__module__", None) == names["__name__"]]
        raise unknown_name(f"function in {path.name}:", function, own)
    return names[function]


@cache
def _run_file(path: Path, digest: str) -> dict[str, Any]:
    """The names that a user's file defines. The digest makes an edited file run again."""
    module = type(sys)(f"dmimo_own_solver_{digest[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # so that the file can import its neighbours
    try:
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"{path.name} could not be loaded: {type(error).__name__}: {error}") from None
    return vars(module)
