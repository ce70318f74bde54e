import numpy as np
import pytest

import dmimo
from dmimo.model.channel import prepare_channel
from dmimo.model.grouping import strong_users
from dmimo.model.ranking import strongest_aps, strongest_share

# One AP. Ranked, its users hold 50, 80, 92, 97 and 100% of its gain. The weakest shares the strongest's pilot.
GAIN = 1e-12 * np.array([[12, 50, 3, 30, 5]])
PILOTS = np.array([2, 0, 0, 1, 3])


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"grouping": "reach"}, [1, 1, 1, 1, 0]),
        ({"grouping": "within"}, [0, 1, 1, 1, 0]),
        ({"grouping": "within", "strong_share": 0.1}, [0, 1, 1, 0, 0]),
        ({"grouping": "reach", "strong_share": 0.95}, [1, 1, 1, 1, 1]),
        ({"grouping": "nobody"}, [0, 0, 0, 0, 0]),
        ({"grouping": "everybody"}, [1, 1, 1, 1, 1]),
        ({"grouping": "everybody", "antennas": 3}, [0, 1, 1, 1, 0]),
        ({"grouping": "reach", "antennas": 1}, [0, 0, 0, 0, 0]),
    ],
)
def test_groups_by_hand(changes, expected):
    assert strong_users(GAIN, PILOTS, dmimo.Parameters(**changes))[0].tolist() == expected


def test_equal_gains_rank_by_index_on_every_machine():
    gain = np.tile([1.0, 2.0], (1, 200))
    assert np.flatnonzero(strongest_share(gain, 0.101, axis=1)).tolist() == list(range(1, 62, 2))


def test_strongest_aps_by_hand():
    gain = np.array([[1.0, 5], [3, 4], [2, 6]])
    assert strongest_aps(gain, np.array([1, 2])).tolist() == [[0, 1], [1, 0], [0, 1]]
    assert strongest_aps(gain, 7).all()


def test_a_given_group_takes_in_its_pilot_mates_and_costs_one_antenna_a_pilot():
    network = dmimo.Network(10 * np.log10(GAIN), pilots=PILOTS, strong=[[0, 0, 1, 0, 1]])
    channel = prepare_channel(network, dmimo.Parameters())
    assert channel.strong[0].tolist() == [0, 1, 1, 0, 1]
    assert channel.array_gain[0].tolist() == [8, 6, 6, 8, 6]


@pytest.mark.parametrize(
    ("changes", "message"), [({"antennas": 4}, "AP 0 zero-force 4 pilots"), ({"pilot_length": 3}, "user 4 has pilot 3")]
)
def test_given_pilots_and_groups_must_fit_the_parameters(changes, message):
    network = dmimo.Network(10 * np.log10(GAIN), pilots=PILOTS, strong=np.ones((1, 5)))
    with pytest.raises(dmimo.InputError, match=message):
        prepare_channel(network, dmimo.Parameters(**changes))
