import numpy as np
import pytest

import dmimo


def test_gains_are_a_read_only_copy_and_no_path_stays_finite():
    given = np.array([[-100, -np.inf]])
    network = dmimo.Network(given)
    given[0, 0] = 0
    np.testing.assert_allclose(network.gain, [[1e-10, 1e-30]])
    with pytest.raises(ValueError, match="read-only"):
        network.gain_db[0, 0] = -1


def test_a_matlab_column_serves_as_a_vector():
    assert dmimo.Network([[-90, -95]], pilots=[[1.0], [0.0]]).pilots.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"gain_db": [[-90, 95]]}, r"gain_db\[0, 1\] is 95, but must be a path gain in dB"),
        ({"gain_db": [[-90, np.nan]]}, r"gain_db\[0, 1\] is nan"),
        ({"gain_db": [-90, -95]}, "must be a matrix"),
        ({"gain_db": [[]]}, "must be a matrix"),
        ({"gain_db": [[-90, -95], [-90]]}, "rectangular"),
        ({"gain_db": [["near", "far"]]}, "array of numbers"),
        ({"gain_db": np.zeros((1, 2001))}, "the limits are 5000 and 2000"),
        ({"ap_xy": [[0, 0], [1, 1]]}, r"ap_xy must have shape \(1, 2\)"),
        ({"user_names": "ab"}, "user_names must list 2 names"),
        ({"pilots": [0, 0.5]}, r"pilots\[1\] is 0.5"),
        ({"pilots": [-1, 0]}, r"pilots\[0\] is -1"),
        ({"strong": [[0, 2]]}, r"strong\[0, 1\] is 2"),
        ({"wrap_m": -1}, "wrap_m is -1"),
    ],
)
def test_bad_networks_are_refused_with_the_cause(given, message):
    with pytest.raises(dmimo.InputError, match=message):
        dmimo.Network(**{"gain_db": [[-90, -95]], **given})
