import json

import numpy as np
import pytest

import dmimo

NETWORK = dmimo.Network(
    [[-90, -110], [-112, -95], [-120, -118]], ap_names=["roof", "mast", "hall"], user_names=["Zoë", "car"]
)
LINKS = [[1, 0], [0, 1], [0, 0]]
SLACK = dmimo.Parameters(sum_se_target=1)


def evaluate(parameters=SLACK, **decisions):
    return dmimo.evaluate(NETWORK, parameters, **{"eta": [1, 0.5], "association": LINKS, **decisions})


@pytest.mark.parametrize(("grouping", "sinr"), [("nobody", 8 * 0.5 / 2), ("everybody", 7 * 0.5 / 1.5)])
def test_one_link_by_hand(grouping, sinr):
    # The SNR is 1 for pilot and data, so half of the channel is learned.
    parameters = dmimo.Parameters(noise_dbm=-80, pilot_length=1, grouping=grouping)
    solution = dmimo.evaluate(dmimo.Network([[-100]]), parameters, eta=[1], association=[[1]])
    assert solution.sum_se == pytest.approx(0.5 * 199 / 200 * np.log2(1 + sinr))


def test_power_and_ee_by_hand():
    solution = evaluate(association=[[1, 1], [0, 1], [0, 0]])
    watts = {"fixed": 5.2, "aps": 2 * 1.625, "links": 3 * 7.41, "transmit": 0.375, "decoding": 0.02 * solution.sum_se}
    assert solution.power_w == pytest.approx(watts)
    assert solution.ee_mbit_per_joule == pytest.approx(20 * solution.sum_se / sum(watts.values()))
    assert (solution.status, solution.violations, solution.active.tolist()) == ("feasible", (), [True, True, False])


def test_each_price_has_its_own_parameter():
    prices = {"user_circuit_w": 2, "cpu_fixed_w": 3, "antenna_circuit_w": 5, "fronthaul_fixed_w": 7, "lsfd_w": 11}
    prices |= {"processing_w": 13, "signalling_w": 17, "max_power_w": 19, "amplifier_efficiency": 0.5}
    solution = evaluate(SLACK.replace(antennas=10, bandwidth_hz=1e9, decoding_w_per_gbps=23, **prices))
    watts = {"fixed": 7, "aps": 2 * 57, "links": 2 * 158, "transmit": 57, "decoding": 23 * solution.sum_se}
    assert solution.power_w == pytest.approx(watts)


@pytest.mark.parametrize(
    ("changes", "decisions", "label", "culprit"),
    [
        ({}, {"active": [1, 0, 0]}, "(15d)", "mast"),
        ({}, {"active": [1, 1, 1]}, "(15e)", "hall"),
        ({"sum_se_target": 50}, {}, "(15g)", "sum_se_target = 50"),
        ({}, {"eta": [1, 0]}, "(15h)", "car"),
        ({"user_se_target": 0}, {"association": [[0, 0], [0, 1], [0, 0]]}, "(15i)", "Zoë"),
        ({"max_users_per_ap": 1}, {"association": [[1, 1], [0, 1], [0, 0]]}, "(15j)", "roof (2)"),
    ],
)
def test_each_violation_is_named_alone(changes, decisions, label, culprit):
    solution = evaluate(SLACK.replace(**changes), **decisions)
    (violation,) = solution.violations
    assert violation.startswith(label) and culprit in violation
    assert solution.status == "targets_missed" and solution.ee_mbit_per_joule > 0


def test_an_idle_ap_may_be_allowed_and_still_costs():
    solution = evaluate(SLACK.replace(idle_aps=True), active=[1, 1, 1])
    assert solution.status == "feasible" and solution.power_w["aps"] == pytest.approx(3 * 1.625)


@pytest.mark.parametrize(("excess", "status"), [(5e-7, "feasible"), (2e-6, "targets_missed")])
def test_targets_hold_to_a_millionth(excess, status):
    reached = evaluate()
    by_sum = evaluate(SLACK.replace(sum_se_target=reached.sum_se + excess))
    assert by_sum.status == evaluate(SLACK.replace(user_se_target=reached.se.min() + excess)).status == status
    assert (by_sum.ee_scored > 0) == (status == "feasible")


@pytest.mark.parametrize(("silent", "scores"), [(3, True), (4, False)])
def test_a_drop_scores_zero_once_more_than_a_tenth_of_users_fall_short(silent, scores):
    network = dmimo.Network(np.where(np.eye(30), -90, -np.inf))
    solution = dmimo.evaluate(network, SLACK, eta=np.arange(30) >= silent, association=np.eye(30))
    assert solution.ee_scored == scores * solution.ee_mbit_per_joule
    assert solution.ee_mbit_per_joule > 0 and not solution.meets_targets


def test_given_pilots_and_groups_are_used():
    shared, unforced = evaluate(pilots=[3, 3]), evaluate(strong=np.zeros((3, 2)))
    assert shared.pilots.tolist() == [3, 3] and shared.sum_se < evaluate().sum_se
    assert unforced.sum_se == evaluate(SLACK.replace(grouping="nobody")).sum_se != evaluate().sum_se


def test_round_off_is_forgiven():
    solution = evaluate(eta=[1 + 1e-9, 0.5], association=np.array(LINKS) + 1e-9)
    assert solution.ee_mbit_per_joule == evaluate().ee_mbit_per_joule


def test_an_answer_without_links_is_zero_and_valid_json():
    solution = evaluate(association=np.zeros((3, 2)))
    written = json.loads(json.dumps(solution.to_dict(), allow_nan=False))
    assert (written["status"], written["ee_mbit_per_joule"], written["se"]) == ("targets_missed", 0, [0, 0])


@pytest.mark.parametrize(
    ("decisions", "message"),
    [
        ({"eta": [1, 1.1]}, r"eta\[1\] is 1.1"),
        ({"eta": [np.nan, 1]}, r"eta\[0\] is nan"),
        ({"eta": [1, 1, 1]}, r"eta must have shape \(2,\)"),
        ({"eta": [1j, 1]}, "complex"),
        ({"association": [[1, 0], [0, 0.5], [0, 0]]}, r"association\[1, 1\] is 0.5"),
        ({"association": np.transpose(LINKS)}, "looks transposed"),
        ({"active": [1, 2, 0]}, r"active\[1\] is 2"),
        ({"pilots": [0, 5]}, "car has pilot 5.*need pilot_length=6"),
    ],
)
def test_malformed_decisions_are_refused(decisions, message):
    with pytest.raises(dmimo.InputError, match=message):
        evaluate(**decisions)
