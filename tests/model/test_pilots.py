import numpy as np
import pytest

import dmimo
from dmimo.model.estimation import estimate_variance
from dmimo.model.pilots import assign_pilots


def test_a_late_user_shares_with_the_distant_one():
    gain = 1e-12 * np.array([[100, 1, 2, 90], [1, 100, 80, 3]])
    assert assign_pilots(gain, dmimo.Parameters(pilot_length=2)).tolist() == [0, 1, 0, 1]


def test_few_users_get_a_pilot_each():
    assert assign_pilots(np.full((2, 3), 1e-10), dmimo.Parameters()).tolist() == [0, 1, 2]


@pytest.mark.parametrize("drop", range(3))
def test_each_late_user_takes_the_pilot_that_trying_all_would_give(drop):
    parameters = dmimo.Parameters(aps=30, users=20, drop=drop)
    gain = dmimo.draw_network(parameters).gain
    pilots = assign_pilots(gain, parameters)
    for user in range(parameters.pilot_length, parameters.users):
        own = gain[:, user]
        nearby = [own[own > value].sum() < 0.95 * own.sum() for value in own]
        trials = [np.append(pilots[:user], pilot) for pilot in range(parameters.pilot_length)]
        errors = [(own - estimate_variance(gain[:, : user + 1], trial, parameters)[:, -1])[nearby] for trial in trials]
        assert pilots[user] == np.argmin(np.sum(errors, axis=1))


def test_random_pilots_are_uniform_and_belong_to_the_drop():
    parameters, gain = dmimo.Parameters(pilot_assignment="random"), np.ones((1, 2000))
    pilots = assign_pilots(gain, parameters)
    np.testing.assert_allclose(np.bincount(pilots), [400] * 5, rtol=0.15)
    np.testing.assert_array_equal(assign_pilots(gain[:, :30], parameters), pilots[:30])
    assert (assign_pilots(gain, parameters.replace(drop=1)) != pilots).any()
