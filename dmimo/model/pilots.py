"""The rules that assign a pilot to each user."""

import numpy as np

from dmimo.model.arrays import Floats, Ints
from dmimo.model.ranking import strongest_share
from dmimo.model.streams import Quantity, random_stream
from dmimo.parameters import Parameters

NEARBY_SHARE = 0.95  # a user's estimation error is summed over the APs that hold this share of its gain


def assign_pilots(gain: Floats, parameters: Parameters) -> Ints:
    """Return the (T,) pilots for (M, T) linear gains, by the rule that ``parameters.pilot_assignment`` names."""
    if parameters.pilot_assignment == "random":
        uniform = random_stream(parameters, Quantity.PILOTS).random_sample((gain.shape[1],))
        return (uniform * parameters.pilot_length).astype(np.int64)
    return least_error_pilots(gain, parameters)


def least_error_pilots(gain: Floats, parameters: Parameters) -> Ints:
    r"""Our reconstruction of the paper's EEM-PA rule, whose formula the paper does not give.

    The first :math:`L_p` users get a pilot each. Every later user takes the pilot on which its own estimation
    error :math:`\beta - \gamma`, summed over its nearby APs, is least, given the users before it.
    """
    pilot_snr = gain * parameters.pilot_power_w * parameters.pilot_length / parameters.noise_w
    nearby = strongest_share(gain, NEARBY_SHARE, axis=0)
    heard = np.ones((gain.shape[0], parameters.pilot_length))  # noise, then the earlier users, on each pilot
    pilots = np.arange(gain.shape[1], dtype=np.int64)
    for user, own_snr in enumerate(pilot_snr.T):
        if user >= parameters.pilot_length:
            aps = nearby[:, user].nonzero()[0]
            own, others = own_snr.take(aps)[:, None], heard.take(aps, axis=0)
            pilots[user] = (own * others / (own + others)).sum(axis=0).argmin()
        heard[:, pilots[user]] += own_snr
    return pilots
