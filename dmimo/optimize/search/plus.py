"""One round of ``joint-plus``: new pilots and zero-forcing groups for the links and powers of a point."""

from dataclasses import replace

import numpy as np
from numpy.random import RandomState

from dmimo.model.arrays import Bools, Floats, Ints
from dmimo.model.channel import prepare_channel
from dmimo.model.lsfd import incoherent_power
from dmimo.optimize.problem import Problem
from dmimo.optimize.search.landscape import Landscape, Point
from dmimo.optimize.search.pilots import Setting, anneal

MOST_SWEEPS = 20
WORK = 600_000  # fewer sweeps are made where sweeps × users × links × pilots² would exceed this
WORRY = 0.05  # nats that any user is charged for being on its floor, so that none is pushed below it lightly


def rechoose(land: Landscape, point: Point, heat: float, rng: RandomState) -> Problem:
    """The problem with other pilots and groups. Annealing starts at ``heat`` [nats] and cools to zero."""
    problem, p = land.problem, land.problem.parameters
    users, links = len(point.links), point.links.T
    length = min(p.pilot_length, max(users, int(problem.channel.pilots.max()) + 1))
    sweeps = min(WORK // (users * int(links.sum()) * length**2) + 1, MOST_SWEEPS if heat else 2)
    noise = rng.gumbel(size=(sweeps, users, length)) * np.linspace(0, heat, sweeps)[::-1, None, None]
    awake, link_sinr = links.any(axis=1), _link_sinr(problem, point.market[0])
    zero_forced = np.empty((len(links), length), dtype=bool)
    elsewhere = np.maximum(point.sinr - link_sinr, 0) * (links.sum(axis=0) > 1)
    pilots, zero_forced[awake] = anneal(_setting(land, point, links, elsewhere), problem.channel.pilots.copy(), noise)
    # A sleeping AP prepares for the user to whom it has most to offer, so that the next climb values it fairly.
    guests = np.zeros_like(links)
    guests[np.arange(len(links)), (link_sinr / (point.sinr + 1e-9)).argmax(axis=1)] = ~awake
    zero_forced[~awake] = anneal(_setting(land, point, guests, 0 * elsewhere), pilots, noise[:0])[1]
    return _with_choice(problem, pilots, zero_forced[:, pilots])


def _link_sinr(problem: Problem, eta: Floats) -> Floats:
    """(M, T) the SINR of each user at each AP alone."""
    channel = problem.channel
    coherent = eta * channel.amplitude**2
    return coherent / (np.maximum(incoherent_power(channel, eta), 1) + coherent @ channel.contaminates)


def _setting(land: Landscape, point: Point, links: Bools, elsewhere: Floats) -> Setting:
    """The APs that have ``links``, (M, T). A user worries as much as its floor now costs the others."""
    p, (eta, _, _, stake) = land.problem.parameters, point.market
    ap, user = np.nonzero(links)
    aps, first = np.unique(ap, return_index=True)
    premium = np.maximum(stake - point.sinr / (1 + point.sinr), 0)
    return Setting(
        snr=land.problem.channel.snr[aps],
        eta=eta,
        pilot_boost=p.pilot_power_w * p.pilot_length / p.max_power_w,
        antennas=p.antennas,
        first=np.append(first, len(ap)),
        user=np.ascontiguousarray(user),
        elsewhere=elsewhere[ap, user],
        worry=(premium * point.sinr + WORRY * np.minimum(land.floor.sinr, point.sinr))[user],
    )


def _with_choice(problem: Problem, pilots: Ints, strong: Bools) -> Problem:
    network = replace(problem.network, pilots=pilots, strong=strong)
    return replace(problem, channel=prepare_channel(network, problem.parameters))
