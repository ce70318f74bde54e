"""The solver ``algorithm1``: the same two steps as ``reference``, on a purpose-built interior-point method.

:mod:`.steps` writes (29) and (30) as one kind of convex :mod:`.program`, which :mod:`.interior_point` solves. For (30),
:mod:`.guess` and :mod:`.pricing` choose the few links that matter, and :mod:`.link_program` builds the program on them.
"""

from dmimo.model.propagation import draw_network
from dmimo.optimize.algorithm1.iteration import first_point, solver_on
from dmimo.optimize.algorithm1.point import Steps
from dmimo.optimize.algorithm1.tuned.steps import link_step, power_step
from dmimo.optimize.compilation import announce_compilation
from dmimo.optimize.problem import make_problem
from dmimo.optimize.search import solver as search
from dmimo.parameters import Parameters

STEPS = Steps(power_step, link_step)
solve = solver_on(STEPS)


def warm_up() -> None:
    """Compile the steps and the repair, or load them from Numba's cache."""
    with announce_compilation("algorithm1", meanwhile="search"):
        compile_steps()
    search.warm_up()


def compile_steps() -> None:
    """Compile the steps alone, in silence."""
    tiny = Parameters(aps=2, users=2, sum_se_target=1000)
    link_step(first_point(make_problem(draw_network(tiny), tiny)))
