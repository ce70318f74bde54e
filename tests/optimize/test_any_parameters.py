"""Away from Table II, Algorithm 1 with repair still solves, and comes close to ``search``."""

import numpy as np
import pytest

import dmimo
from dmimo.optimize import PAPER_SCHEMES

DROPS = 8
CHEAP_LINKS = {"processing_w": 0.01, "lsfd_w": 0.05}
SETTINGS = [
    {},
    {"sum_se_target": 0},
    {"sum_se_target": 60},
    {"sum_se_target": 110},
    {"user_se_target": 0},
    {"user_se_target": 1},
    {"user_se_target": 1, "sum_se_target": 0},
    {"aps": 4, "sum_se_target": 0},
    {"aps": 4, "sum_se_target": 0, "user_se_target": 0},
    {"aps": 20, "sum_se_target": 0},
    {"aps": 300},
    {"users": 1, "sum_se_target": 0},
    {"users": 5, "sum_se_target": 15},
    {"users": 100, "sum_se_target": 120},
    {"antennas": 1, "sum_se_target": 20},
    {"antennas": 64},
    {"side_m": 200, "sum_se_target": 50},
    {"side_m": 3000, "sum_se_target": 20},
    {"pilot_length": 1, "sum_se_target": 40},
    {"pilot_length": 40},
    {"coherence_length": 20, "sum_se_target": 60},
    {"coherence_length": 2000},
    {"bandwidth_hz": 1e6},
    {"bandwidth_hz": 400e6, "sum_se_target": 40},
    {"max_power_w": 0.001, "sum_se_target": 20},
    {"max_power_w": 10},
    {"pilot_power_w": 0.001, "sum_se_target": 20},
    {"pilot_power_w": 10},
    {"max_users_per_ap": 1, "sum_se_target": 80},
    {"max_users_per_ap": 40},
    {"shadowing_db": 0, "sum_se_target": 60},
    {"shadowing_db": 16},
    {"shadowing": "correlated", "sum_se_target": 80},
    {"grouping": "within", "sum_se_target": 80},
    {**CHEAP_LINKS, "sum_se_target": 0},
    {**CHEAP_LINKS, "sum_se_target": 50},
    {"processing_w": 10, "sum_se_target": 80},
    {"fronthaul_fixed_w": 0, "antenna_circuit_w": 0},
    {"fronthaul_fixed_w": 50, "sum_se_target": 60},
    {"cpu_fixed_w": 5000, "sum_se_target": 0},
    {"initial_power": 1e-9},
]
QUICK = [
    ({"user_se_target": 1}, "joint"),
    ({**CHEAP_LINKS, "sum_se_target": 0}, "joint"),
    ({"aps": 20, "sum_se_target": 0}, "joint"),
    ({"aps": 4, "sum_se_target": 0, "user_se_target": 0}, "joint"),
    ({"initial_power": 1e-9}, "joint"),
    ({"sum_se_target": 0}, "fixed-association"),
]


def merits(setting, scheme, solver, drops=DROPS):
    """What the scheme maximises on each drop: zero for a miss, and NaN for a failure."""
    values = []
    for drop in range(drops):
        parameters = dmimo.Parameters(**setting, drop=drop)
        found = dmimo.solve(dmimo.draw_network(parameters), parameters, scheme=scheme, solver=solver)
        own_objective = found.sum_se - parameters.link_penalty * found.association.sum()
        values.append((own_objective if scheme == "sum-se" else found.ee_mbit_per_joule) * (found.status == "feasible"))
    return np.array(values)


@pytest.mark.slow
@pytest.mark.ci
@pytest.mark.parametrize(("setting", "scheme"), QUICK, ids=str)
def test_repair_comes_close_to_search_where_rounding_alone_does_not(setting, scheme):
    ours, best = (merits(setting, scheme, solver, drops=3) for solver in ("algorithm1", "search"))
    assert ours.mean() >= 0.95 * best.mean() > 0


def test_repair_frees_a_user_who_buys_dozens_of_links_for_its_floor():
    parameters = dmimo.Parameters(user_se_target=1, drop=3)
    ours, best = (dmimo.solve(dmimo.draw_network(parameters), parameters, solver=s) for s in ("algorithm1", "search"))
    assert ours.thresholded.association.sum(axis=0).max() > 50
    assert ours.status == "feasible" and ours.ee_mbit_per_joule > 0.99 * best.ee_mbit_per_joule


@pytest.mark.slow
@pytest.mark.parametrize("scheme", PAPER_SCHEMES)
def test_repair_comes_close_to_search_in_every_setting(scheme):
    ours, best = (np.array([merits(each, scheme, solver) for each in SETTINGS]) for solver in ("algorithm1", "search"))
    assert np.isfinite(ours + best).all() and best.any(axis=1).sum() >= 30
    assert [each for each, a, b in zip(SETTINGS, ours, best, strict=True) if a.mean() < 0.95 * b.mean()] == []
    assert np.sum((ours == 0) & (best > 0)) <= 0.01 * np.sum(best > 0)
