"""Each scheme's restriction holds in the final answer, on both versions of Algorithm 1."""

import numpy as np
import pytest

import dmimo

PARAMETERS = dmimo.Parameters(aps=14, users=6, pilot_length=3, side_m=400, sum_se_target=12)
NETWORK = dmimo.draw_network(PARAMETERS)

pytestmark = pytest.mark.parametrize("solver", ["algorithm1", "reference"])


def feasible(scheme, solver, **changes):
    solution = dmimo.solve(NETWORK, PARAMETERS.replace(**changes), scheme=scheme, solver=solver)
    assert solution.status == "feasible", solution.violations
    return solution


def assigned_links():
    """The 95% rule, one AP at a time. Six users cannot overload an AP."""
    links = np.zeros((14, 6), dtype=bool)
    for user, gain in enumerate(NETWORK.gain.T):
        while gain[links[:, user]].sum() < 0.95 * gain.sum():
            links[np.where(links[:, user], 0, gain).argmax(), user] = True
    return links


def test_small_cell_keeps_one_ap_per_user_even_to_miss_a_target(solver):
    assert (feasible("small-cell", solver).association.sum(axis=0) == 1).all()
    missed = dmimo.solve(NETWORK, PARAMETERS.replace(sum_se_target=99), scheme="small-cell", solver=solver)
    assert missed.status == "targets_missed"
    assert (missed.association.sum(axis=0) == 1).all()
    np.testing.assert_allclose(missed.relaxed.association.sum(axis=0), 1, atol=1e-5)


def test_fixed_association_switches_whole_aps(solver):
    solution = feasible("fixed-association", solver)
    np.testing.assert_array_equal(solution.association, assigned_links() & solution.active[:, None])
    assert solution.active.sum() < assigned_links().any(axis=1).sum()


def test_fully_static_changes_the_powers_alone(solver):
    solution = feasible("fully-static", solver)
    np.testing.assert_array_equal(solution.association, assigned_links())
    full_power = dmimo.evaluate(NETWORK, PARAMETERS, eta=np.ones(6), association=assigned_links())
    assert solution.ee_mbit_per_joule > full_power.ee_mbit_per_joule


def test_no_activation_keeps_every_ap_on_and_serving(solver):
    solution = feasible("no-activation", solver)
    assert solution.active.all()
    assert solution.association.any(axis=1).all()


def test_no_activation_may_leave_aps_idle_if_asked(solver):
    solution = feasible("no-activation", solver, idle_aps=True)
    assert solution.active.all()
    assert not solution.association.any(axis=1).all()


def test_sum_se_buys_rate_with_efficiency_and_more_so_with_cheaper_links(solver):
    joint, dear, cheap = feasible("joint", solver), *(feasible("sum-se", solver, link_penalty=w) for w in (0.05, 0.001))
    assert joint.sum_se < dear.sum_se < cheap.sum_se
    assert joint.ee_mbit_per_joule > dear.ee_mbit_per_joule > cheap.ee_mbit_per_joule
