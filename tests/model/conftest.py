from typing import NamedTuple

import numpy as np
import pytest

import dmimo
from dmimo.model.channel import Channel, prepare_channel
from dmimo.model.ranking import strongest_aps


class Case(NamedTuple):
    parameters: dmimo.Parameters
    network: dmimo.Network
    channel: Channel
    eta: np.ndarray
    association: np.ndarray

    def evaluate(self):
        return dmimo.evaluate(self.network, self.parameters, eta=self.eta, association=self.association)


@pytest.fixture
def make_case():
    """A small network with shared pilots, unequal powers, and one to three APs for each user."""

    def make(**changes):
        parameters = dmimo.Parameters(**{"aps": 5, "users": 7, "pilot_length": 3, "side_m": 400, **changes})
        network = dmimo.draw_network(parameters)
        association = strongest_aps(network.gain, 1 + np.arange(network.users) % 3)
        eta = np.linspace(0.2, 1, network.users)
        return Case(parameters, network, prepare_channel(network, parameters), eta, association)

    return make
