import numpy as np
import pytest

import dmimo
from dmimo.model.estimation import estimate_variance
from dmimo.model.simulation import complex_normal, receive_pilots


def test_variance_matches_a_least_squares_fit_to_simulated_pilots():
    parameters, rng = dmimo.Parameters(pilot_length=3), np.random.RandomState(7)
    gain, pilots = 1e-12 * np.array([[4.0, 2.0, 1.0]]), np.array([1, 2, 1])
    channels = complex_normal(rng, (100_000, 3)) * np.sqrt(gain / parameters.noise_w)
    heard = receive_pilots(channels, pilots, parameters, rng)
    fitted = heard @ np.linalg.lstsq(heard, channels, rcond=None)[0]
    measured = parameters.noise_w * np.mean(abs(fitted) ** 2, axis=0)
    np.testing.assert_allclose(estimate_variance(gain, pilots, parameters)[0], measured, rtol=0.03)


def test_without_noise_only_a_shared_pilot_hides_a_channel():
    gain = np.full((1, 3), 1e-9)
    learned = estimate_variance(gain, np.array([0, 1, 0]), dmimo.Parameters(noise_dbm=-200)) / gain
    assert learned[0] == pytest.approx([0.5, 1, 0.5])
