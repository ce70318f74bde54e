"""``search`` and ``joint-plus`` as a user meets them."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import dmimo
from dmimo.model.lsfd import serving_weights
from dmimo.model.sinr import couplings, spectral_efficiency
from dmimo.optimize.problem import make_problem
from dmimo.optimize.schemes import PAPER_SCHEMES, SCHEMES

SMALL = dmimo.Parameters(aps=20, users=8, pilot_length=3, side_m=450, sum_se_target=15)


def search(parameters, scheme="joint", network=None):
    return dmimo.solve(network or dmimo.draw_network(parameters), parameters, scheme=scheme, solver="search")


def brute_force(problem):
    """The best merit over all associations of two users on their own pilots, and a grid of powers; or None."""
    p, scheme, found = problem.parameters, problem.scheme, []
    grid = np.array(list(product(np.linspace(0.04, 1, 25), repeat=2)))
    for flat in product([False, True], repeat=2 * p.aps):
        links = np.reshape(flat, (p.aps, 2))
        active = problem.active(links)
        if (
            not links.any(axis=0).all()
            or (active & ~links.any(axis=1)).any()
            or (scheme.association == "single" and links.sum() > 2)
            or (scheme.association == "fixed" and (links != problem.allowed & active[:, None]).any())
        ):
            continue
        coherent, incoherent, noise = couplings(
            problem.channel, links, serving_weights(problem.channel, grid[-1], links)
        )
        se = spectral_efficiency(grid * coherent.diagonal() ** 2 / (grid @ incoherent.T + noise), p)
        meets = (se.min(axis=1) >= p.user_se_target) & (se.sum(axis=1) >= p.sum_se_target)
        found += [problem.merit(se[i], grid[i], links, active) for i in np.flatnonzero(meets)]
    return max(found, default=None)


@pytest.mark.parametrize("scheme", PAPER_SCHEMES)
@pytest.mark.parametrize("drop", [0, 1])
def test_it_is_as_good_as_brute_force_when_the_target_binds(scheme, drop):
    parameters = dmimo.Parameters(aps=3, users=2, side_m=400, sum_se_target=0, drop=drop)
    free, most = search(parameters, scheme), search(parameters.replace(link_penalty=0), "sum-se")
    parameters = parameters.replace(sum_se_target=(free.sum_se + most.sum_se) / 2 - 0.02)
    problem = make_problem(dmimo.draw_network(parameters), parameters, scheme=scheme)
    best, found = brute_force(problem), search(parameters, scheme)
    assert (found.status == "feasible") == (best is not None)
    if best is not None:
        assert problem.merit(found.se, found.eta, found.association, found.active) >= 0.998 * best


@pytest.mark.parametrize("idle_aps", [False, True])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_it_keeps_to_the_scheme(scheme, idle_aps):
    parameters = SMALL.replace(idle_aps=idle_aps, max_users_per_ap=3)
    problem, found = make_problem(dmimo.draw_network(parameters), parameters, scheme=scheme), search(parameters, scheme)
    assert found.status == "feasible"
    assert found.active[problem.always_on].all()
    if problem.scheme.association == "single":
        assert (found.association.sum(axis=0) == 1).all()
    if problem.scheme.association == "fixed":
        assert (found.association == problem.allowed & found.active[:, None]).all()
    if not problem.scheme.chooses_pilots:
        assert (found.pilots == problem.channel.pilots).all() and (found.strong == problem.channel.strong).all()


@pytest.mark.parametrize("scheme", ["joint", "joint-plus"])
def test_a_network_always_gets_the_same_answer(scheme):
    first, second = (replace(search(SMALL, scheme), seconds=0).to_dict() for _ in range(2))
    assert first == second


@pytest.mark.parametrize(
    "changes",
    [
        {"sum_se_target": 80},
        {"sum_se_target": 100},
        {"sum_se_target": 110, "drop": 3},  # 250 links, the last of which add a hundredth each
        {"grouping": "within"},
        {"user_se_target": 1.0, "sum_se_target": 95},  # both bind, and Algorithm 1 misses them
        {"max_power_w": 5, "drop": 1},  # transmission is much of the bill
        {"max_users_per_ap": 1, "sum_se_target": 95},
    ],
    ids=str,
)
def test_it_meets_hard_targets_and_is_about_as_good_as_algorithm1(changes):
    parameters = dmimo.Parameters(**changes)
    theirs, ours = dmimo.solve(dmimo.draw_network(parameters), parameters), search(parameters)
    assert ours.status == "feasible"
    assert theirs.status != "feasible" or ours.ee_mbit_per_joule >= 0.99 * theirs.ee_mbit_per_joule


def test_out_of_reach_it_returns_nearly_the_most_se():
    found, most = search(SMALL.replace(sum_se_target=500)), search(SMALL.replace(link_penalty=0), "sum-se")
    assert found.status == "targets_missed"
    assert found.sum_se > 0.98 * most.sum_se > search(SMALL).sum_se


def test_a_user_without_any_path_does_not_drag_the_others_down():
    gain_db = dmimo.draw_network(SMALL).gain_db.copy()
    gain_db[:, 0] = -300
    found = search(SMALL, network=dmimo.Network(gain_db))
    assert found.status == "targets_missed"
    assert found.sum_se >= SMALL.sum_se_target - 1e-6 and found.se[1:].min() >= SMALL.user_se_target - 1e-6
    assert found.association[:, 0].sum() == 1


FREE = dict.fromkeys(("processing_w", "lsfd_w", "signalling_w", "antenna_circuit_w", "fronthaul_fixed_w"), 0)
CORNERS = [
    {"users": 1},
    {"aps": 1},
    {"aps": 1, "users": 1, "antennas": 1, "pilot_length": 1},
    {"aps": 4, "max_users_per_ap": 1},
    {"pilot_length": 40},
    {"side_m": 1},
    {"side_m": 1e5},
    {**FREE, "link_penalty": 0},
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("changes", CORNERS, ids=str)
def test_without_targets_every_corner_is_feasible(changes):
    parameters = SMALL.replace(**{"aps": 6, "users": 4, "sum_se_target": 0, "user_se_target": 0, **changes})
    for scheme in SCHEMES:
        found = search(parameters, scheme)
        assert found.status == "feasible" and found.ee_mbit_per_joule >= 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_network_without_any_path_only_misses_its_targets(scheme):
    found = search(SMALL, scheme, dmimo.Network(np.full((5, 4), -300.0)))
    assert [violation[:5] for violation in found.violations] == ["(15g)", "(15h)"]


def test_joint_plus_gains_in_the_simulator_too():
    network = dmimo.draw_network(SMALL)
    plain, plus = search(SMALL), search(SMALL, "joint-plus")
    measured = [dmimo.simulate(network, SMALL, solution=each, blocks=8000).se for each in (plain, plus)]
    np.testing.assert_allclose(measured[1], plus.se, atol=0.05)
    assert plus.ee_mbit_per_joule > 1.02 * plain.ee_mbit_per_joule
    assert measured[1].sum() / sum(plus.power_w.values()) > 1.02 * measured[0].sum() / sum(plain.power_w.values())


def test_joint_plus_takes_a_networks_pilots_and_groups_as_a_start_only():
    poor = replace(dmimo.draw_network(SMALL), pilots=np.zeros(8, dtype=int), strong=np.zeros((20, 8)))
    found = search(SMALL, "joint-plus", poor)
    assert set(found.pilots) == {0, 1, 2} and found.strong.any()
    assert found.ee_mbit_per_joule > 0.97 * search(SMALL, "joint-plus").ee_mbit_per_joule


def test_joint_plus_leaves_each_ap_an_antenna():
    found = search(SMALL.replace(antennas=2, sum_se_target=0), "joint-plus")
    assert max(len(set(found.pilots[strong])) for strong in found.strong) == 1
