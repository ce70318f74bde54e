import numpy as np
import pytest

import dmimo
from dmimo.optimize.algorithm1.iteration import renewed_weights
from dmimo.optimize.algorithm1.point import Point
from dmimo.optimize.algorithm1.rounding import finish, repair, round_within_rules
from dmimo.optimize.algorithm1.tuned import STEPS
from dmimo.optimize.problem import make_problem
from dmimo.optimize.solve import score_answer

SMALL = dmimo.Parameters(aps=12, users=6, pilot_length=2, side_m=400, max_users_per_ap=3, sum_se_target=0)


def small_problem(scheme="joint", **changes):
    parameters = SMALL.replace(**changes)
    return make_problem(dmimo.draw_network(parameters), parameters, scheme=scheme)


def test_rounding_mends_an_unserved_user_and_an_overloaded_ap():
    relaxed = np.zeros((12, 6))
    relaxed[0, :4] = [0.9, 0.8, 0.7, 0.55]  # four users round onto an AP with room for three
    relaxed[1, 3] = 0.45
    relaxed[2:5, 4] = [0.3, 0.4, 0.3]  # nobody rounds up
    relaxed[5, 5] = 1
    links = round_within_rules(small_problem(), relaxed)
    assert np.argwhere(links.T)[:, 1].tolist() == [0, 0, 0, 1, 3, 5]


def test_repair_adds_links_until_a_binding_target_is_met():
    best_single = dmimo.solve(small_problem().network, SMALL, scheme="small-cell")
    many_links = dmimo.solve(small_problem().network, SMALL.replace(link_penalty=0), scheme="sum-se")
    problem = small_problem(sum_se_target=0.3 * best_single.sum_se + 0.7 * many_links.sum_se)
    mended = score_answer(problem, repair(problem, best_single.eta, best_single.association.astype(float)))
    assert mended.status == "feasible"
    assert mended.association.sum() > 6


def test_repair_drops_links_that_do_not_pay():
    problem = small_problem()
    wasteful = dmimo.solve(problem.network, SMALL, scheme="fully-static")
    mended = score_answer(problem, repair(problem, wasteful.eta, wasteful.association.astype(float)))
    assert mended.status == "feasible"
    assert mended.association.sum() < wasteful.association.sum()
    assert mended.ee_mbit_per_joule > wasteful.ee_mbit_per_joule


def test_repair_adds_links_that_pay_although_no_target_asks_for_them():
    problem = small_problem(processing_w=1e-4, lsfd_w=1e-4, signalling_w=0, antenna_circuit_w=0, fronthaul_fixed_w=0)
    single = dmimo.solve(problem.network, problem.parameters, scheme="small-cell")
    mended = score_answer(problem, repair(problem, single.eta, single.association.astype(float)))
    assert single.status == mended.status == "feasible"
    assert mended.association.sum() > 12 and mended.ee_mbit_per_joule > 1.05 * single.ee_mbit_per_joule
    for link in np.argwhere(~mended.association):
        more = mended.association.copy()
        more[tuple(link)] = True
        tried = dmimo.evaluate(problem.network, problem.parameters, eta=mended.eta, association=more)
        assert tried.status != "feasible" or tried.ee_mbit_per_joule < 1.001 * mended.ee_mbit_per_joule


@pytest.mark.parametrize("solver", ["algorithm1", "reference"])
def test_threshold_rounding_changes_nothing_but_the_fractions(solver):
    network = small_problem().network
    repaired = dmimo.solve(network, SMALL.replace(sum_se_target=15), solver=solver)
    printed = dmimo.solve(network, SMALL.replace(sum_se_target=15, rounding="threshold"), solver=solver)
    np.testing.assert_array_equal(printed.association, printed.relaxed.association.round() > 0)
    np.testing.assert_array_equal(printed.eta, printed.relaxed.eta)
    assert printed.ee_mbit_per_joule == repaired.thresholded.ee_mbit_per_joule
    assert len(printed.history) == printed.iterations + 1


def three_aps(**settings):
    """One user who needs a second AP for the target. The third AP is the weakest, but has the larger fraction."""
    network, parameters = dmimo.Network([[-110], [-111], [-113]]), dmimo.Parameters(sum_se_target=0, **settings)
    se = [dmimo.evaluate(network, parameters, eta=[1], association=np.c_[links]).sum_se for links in np.tri(3)]
    return network, parameters, se


@pytest.mark.parametrize(
    ("scheme", "fractions", "surplus", "links"),
    [
        ("joint", [1, 0.3, 0.4], 0.02, [1, 0, 1]),
        ("joint", [1, 0.3, 0.4], -0.02, [1, 0, 0]),
        ("joint", [1, 0.3, 0.4], 9, [1, 0, 0]),  # the relaxed answer misses this target too
        ("joint", [0.4, 0.3, 0.3], -0.02, [1, 0, 0]),
        ("small-cell", [1, 0.3, 0.4], 0.02, [1, 0, 0]),
    ],
)
def test_finish_rounds_up_the_largest_legal_fraction_while_a_target_is_missed(scheme, fractions, surplus, links):
    network, parameters, se = three_aps()
    problem = make_problem(network, parameters.replace(sum_se_target=se[0] + surplus), scheme=scheme)
    relaxed = Point(problem, np.array([0.9]), np.c_[fractions], renewed_weights(problem, np.ones(1)))
    finished = finish(relaxed, STEPS, round_within_rules(problem, relaxed.association))
    assert finished.association.ravel().tolist() == links


def test_finish_gives_no_other_user_a_link_for_a_floor_that_is_missed():
    """Two users far apart, with two APs each. The first needs both of its APs; the second needs one."""
    far = -160
    network = dmimo.Network([[-110, far], [-110, far], [far, -100], [far, -101]])
    parameters = dmimo.Parameters(sum_se_target=0)
    links = np.array([[1, 0], [0, 0], [0, 1], [0, 0]], bool)
    alone = dmimo.evaluate(network, parameters, eta=[1, 1e-9], association=links).se[0]
    problem = make_problem(network, parameters.replace(user_se_target=alone + 0.05))
    fractions = np.array([[1, 0], [1, 0], [0, 1], [0, 0.4]])
    relaxed = Point(problem, np.ones(2), fractions, renewed_weights(problem, np.ones(2)))
    assert min(relaxed.se) > alone + 0.05
    assert finish(relaxed, STEPS, links).association.tolist() == [[1, 0], [1, 0], [0, 1], [0, 0]]


def test_a_sweep_keeps_the_finished_stage_beside_the_others():
    parameters = dmimo.Parameters(aps=30, users=12, side_m=550, sum_se_target=33, drops=4)
    rows = dmimo.sweep(parameters, vary={"rounding": ["repair", "finish"]}, progress=False, jobs=1)
    for row in rows.itertuples():
        setting = parameters.replace(rounding="finish", drop=row.drop)
        alone = dmimo.solve(dmimo.draw_network(setting), setting)
        assert row.finish_sum_se == pytest.approx(alone.sum_se) and "(15i)" not in "".join(alone.violations)
        assert row.ee_scored == (row.finish_ee_scored if row.rounding == "finish" else row.repair_ee_scored)
    assert rows["threshold_feasible"].sum() < rows["finish_feasible"].sum() <= rows["repair_feasible"].sum()
