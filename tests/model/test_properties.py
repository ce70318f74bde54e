"""What must hold for any network and any decisions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import dmimo

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)


@st.composite
def answers(draw):
    """Gains, parameters, and decisions with their pilots and groups."""
    shape = aps, users = draw(st.integers(1, 5)), draw(st.integers(1, 6))
    parameters = dmimo.Parameters(
        antennas=draw(st.integers(1, 8)),
        pilot_length=draw(st.integers(1, 4)),
        grouping=draw(st.sampled_from(["reach", "within", "nobody", "everybody"])),
        noise_dbm=-92,
        sum_se_target=1,
    )
    gain_db = draw(arrays(float, shape, elements=st.floats(-150, -70), fill=st.nothing()))
    solution = dmimo.evaluate(
        dmimo.Network(gain_db),
        parameters,
        eta=draw(arrays(float, users, elements=st.floats(1e-6, 1) | st.just(0), fill=st.nothing())),
        association=draw(arrays(bool, (aps, users), fill=st.nothing())),
    )
    return gain_db, parameters, solution


def score_again(gain_db, parameters, solution, **changes):
    decisions = {name: getattr(solution, name) for name in ("eta", "association", "pilots", "strong")}
    return dmimo.evaluate(dmimo.Network(gain_db), parameters, **{**decisions, **changes})


def assert_same_score(changed, solution, se):
    np.testing.assert_allclose(changed.se, se, rtol=1e-7, atol=1e-12)
    assert changed.power_w == pytest.approx(solution.power_w)
    assert changed.ee_mbit_per_joule == pytest.approx(solution.ee_mbit_per_joule)
    assert changed.ee_scored == pytest.approx(solution.ee_scored)
    assert len(changed.violations) == len(solution.violations)


@seeded
@given(answers(), st.data())
def test_relabelling_aps_users_and_pilots_changes_no_score(answer, data):
    gain_db, parameters, solution = answer
    counts = (*gain_db.shape, parameters.pilot_length)
    aps, users, pilots = (np.array(data.draw(st.permutations(range(count)))) for count in counts)
    moved = {name: getattr(solution, name)[aps][:, users] for name in ("association", "strong")}
    moved |= {"eta": solution.eta[users], "pilots": pilots[solution.pilots[users]]}
    assert_same_score(score_again(gain_db[aps][:, users], parameters, solution, **moved), solution, solution.se[users])


@seeded
@given(answers(), st.floats(-60, 60))
def test_scaling_gains_and_noise_together_changes_no_score(answer, shift_db):
    gain_db, parameters, solution = answer
    scaled = score_again(gain_db + shift_db, parameters.replace(noise_dbm=-92 + shift_db), solution)
    assert_same_score(scaled, solution, solution.se)


@pytest.mark.parametrize("shift_db", [-40, 25])
def test_scaling_changes_neither_pilots_nor_groups(make_case, shift_db):
    case = make_case(aps=30, users=20, noise_dbm=-92)
    network, parameters = (
        dmimo.Network(case.network.gain_db + shift_db),
        case.parameters.replace(noise_dbm=shift_db - 92),
    )
    scaled = case._replace(network=network, parameters=parameters).evaluate()
    np.testing.assert_array_equal(scaled.pilots, case.channel.pilots)
    np.testing.assert_array_equal(scaled.strong, case.channel.strong)


@seeded
@given(answers())
def test_another_link_never_lowers_its_user_and_leaves_the_others_alone(answer):
    gain_db, parameters, solution = answer
    for ap, user in np.argwhere(~solution.association):
        links = solution.association.copy()
        links[ap, user] = True
        gained = score_again(gain_db, parameters, solution, association=links).se - solution.se
        assert gained[user] >= -1e-9
        np.testing.assert_allclose(np.delete(gained, user), 0, atol=1e-9)


@seeded
@given(answers())
def test_more_power_helps_its_user_and_no_other(answer):
    gain_db, parameters, solution = answer
    gained = score_again(gain_db, parameters, solution, eta=[1, *solution.eta[1:]]).se - solution.se
    assert gained[0] >= -1e-9 and (gained[1:] <= 1e-9).all()
