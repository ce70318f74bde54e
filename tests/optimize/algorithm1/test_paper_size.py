"""Algorithm 1 at the size of Table II."""

import pytest

import dmimo


def solve(target, drop, solver="algorithm1"):
    parameters = dmimo.Parameters(sum_se_target=target, drop=drop)
    return dmimo.solve(dmimo.draw_network(parameters), parameters, solver=solver)


@pytest.mark.slow
@pytest.mark.parametrize("drop", [pytest.param(0, marks=pytest.mark.ci), 1, 2, 3, 4])
@pytest.mark.parametrize("target", [80, 100, 130])
def test_both_solvers_reach_the_same_relaxed_objective(target, drop):
    tuned, reference = solve(target, drop), solve(target, drop, "reference")
    assert tuned.history[-1].objective == pytest.approx(reference.history[-1].objective, rel=1e-3)


@pytest.mark.parametrize("drops", [4, pytest.param(100, marks=pytest.mark.slow)])
@pytest.mark.parametrize("target", [80, 100, 130])
def test_no_solve_fails_and_repair_keeps_what_the_relaxation_reached(target, drops):
    solutions = [solve(target, drop) for drop in range(drops)]
    assert all(solution.status != "solver_failed" for solution in solutions)
    reached = [solution for solution in solutions if solution.relaxed.meets_targets]
    if target <= 100:
        assert len(reached) >= 0.97 * drops
        assert all(solution.status == "feasible" for solution in reached)
