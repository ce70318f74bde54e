"""Associations made by rule: starting points, and the fixed association of two baselines."""

import numpy as np

from dmimo.model.arrays import Bools, Floats, Ints
from dmimo.model.ranking import strongest_aps, strongest_share


def strongest_with_room(gain: Floats, max_users_per_ap: int) -> Bools:
    """Link each user to its strongest AP that still has room. The strongest users choose first."""
    return within_capacity(np.zeros(gain.shape, dtype=bool), gain, max_users_per_ap)


def share_rule(gain: Floats, share: float, max_users_per_ap: int) -> Bools:
    """Return the paper's fixed association: each user's fewest APs that hold ``share`` of its gain, within (15j)."""
    return within_capacity(strongest_share(gain, share, axis=0), gain, max_users_per_ap)


def cooperation_clusters(gain: Floats, pilots: Ints, max_users_per_ap: int) -> Bools:
    """Return the dynamic cooperation clusters of Demir, Björnson and Sanguinetti 2021, within (15j).

    Each user has its strongest AP, and each AP also serves its strongest user on every pilot.
    """
    links = strongest_aps(gain, 1)
    for pilot in np.unique(pilots):
        links[np.arange(len(gain)), np.where(pilots == pilot, gain, -np.inf).argmax(axis=1)] = True
    return within_capacity(links, gain, max_users_per_ap)


def within_capacity(association: Bools, gain: Floats, max_users_per_ap: int) -> Bools:
    """Change the association as little as (15i) and (15j) demand.

    An overloaded AP drops its weakest links, and a user's last link only when it has no others left to drop.
    A user without a link then takes its strongest AP that has room, or that can make room.
    """
    links = association.copy()
    for ap in np.flatnonzero(links.sum(axis=1) > max_users_per_ap):
        users = np.flatnonzero(links[ap])
        is_last = links[:, users].sum(axis=0) == 1
        links[ap, users[np.lexsort((gain[ap, users], is_last))[: len(users) - max_users_per_ap]]] = False
    load = links.sum(axis=1)
    unserved = np.flatnonzero(~links.any(axis=0))
    for user in unserved[np.argsort(-gain[:, unserved].max(axis=0), kind="stable")]:
        ap = gain[:, user].argmax()
        if load[ap] >= max_users_per_ap and load.min() >= max_users_per_ap:  # then some user has a link to spare
            spare = links & (links.sum(axis=0) > 1)
            weakest = np.unravel_index(np.where(spare, gain, np.inf).argmin(), gain.shape)
            links[weakest] = False
            load[weakest[0]] -= 1
        if load[ap] >= max_users_per_ap:
            ap = np.where(load < max_users_per_ap, gain[:, user], -np.inf).argmax()
        links[ap, user] = True
        load[ap] += 1
    return links


def serve_from_idle_aps(association: Bools, gain: Floats, must_serve: Bools, *, move_users: bool = False) -> Bools:
    """Mend (15e): each AP of ``must_serve`` that serves nobody takes its strongest user.

    With ``move_users``, that user leaves its present AP. An AP stays idle if no other AP can spare a user.
    """
    links = association.copy()
    idle = np.flatnonzero(must_serve & ~links.any(axis=1))
    if not move_users:
        links[idle, gain[idle].argmax(axis=1)] = True
        return links
    for ap in idle:
        if (can_leave := links[links.sum(axis=1) > must_serve].any(axis=0)).any():
            links[:, np.where(can_leave, gain[ap], -np.inf).argmax()] = np.arange(len(links)) == ap
    return links
