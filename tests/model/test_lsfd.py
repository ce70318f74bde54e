import numpy as np
import pytest

from dmimo.model.lsfd import lsfd_weights, serving_sinr, serving_weights
from dmimo.model.sinr import sinr_terms


def dense_weights(channel, eta, user, aps):
    """(10) to (13) as printed, entry by entry, over the listed APs."""
    delta, gamma, beta = channel.strong[aps], channel.estimate_snr[aps], channel.snr[aps]
    forced = np.array([len(set(channel.pilots[row])) for row in delta])
    matrix = np.eye(len(aps))
    b = np.sqrt((8 - delta[:, user] * forced)[:, None] * gamma)
    for k in range(len(eta)):
        matrix += np.diag(eta[k] * (beta[:, k] - delta[:, user] * delta[:, k] * gamma[:, k]))
        if k != user and channel.pilots[k] == channel.pilots[user]:
            matrix += eta[k] * np.outer(b[:, k], b[:, k])
    return np.linalg.solve(matrix, b[:, user])


@pytest.mark.parametrize(
    "changes", [{}, {"grouping": "nobody"}, {"pilot_length": 7}, {"pilot_length": 1}, {"users": 1}]
)
def test_weights_match_a_dense_solve(make_case, changes):
    _, network, channel, eta, association = make_case(**changes)
    eta[2:3] = 0
    over_all, over_serving = lsfd_weights(channel, eta), serving_weights(channel, eta, association)
    assert not over_serving[~association].any()
    for user in range(network.users):
        serving = np.flatnonzero(association[:, user])
        np.testing.assert_allclose(over_all[:, user], dense_weights(channel, eta, user, range(network.aps)), rtol=1e-7)
        np.testing.assert_allclose(over_serving[serving, user], dense_weights(channel, eta, user, serving), rtol=1e-7)


@pytest.mark.parametrize("size", [1e-3, 0.1, 3])
def test_no_perturbation_of_the_weights_raises_an_sinr(make_case, size):
    _, _, channel, eta, association = make_case()
    weights, best = serving_weights(channel, eta, association), serving_sinr(channel, eta, association)
    for change in np.random.default_rng(1).normal(1, size, (50, *weights.shape)):
        assert (sinr_terms(channel, eta, association, weights * change).sinr <= best * (1 + 1e-12)).all()


def test_weights_for_all_aps_lose_on_a_few(make_case):
    _, _, channel, eta, association = make_case()
    cut_off = sinr_terms(channel, eta, association, lsfd_weights(channel, eta)).sinr
    ratio = cut_off / serving_sinr(channel, eta, association)
    np.testing.assert_allclose(ratio[association.sum(axis=0) == 1], 1)
    assert (ratio[association.sum(axis=0) > 1] < 1).all()


def test_a_fractional_link_enters_the_signal_squared_and_the_noise_once(make_case):
    _, _, channel, eta, association = make_case()
    weights = lsfd_weights(channel, eta)
    whole, half = (np.array(sinr_terms(channel, eta, share * association, weights)) for share in (1, 0.5))
    np.testing.assert_allclose(half, whole * np.array([[0.25], [0.25], [0.5], [0.5], [0.5]]))
