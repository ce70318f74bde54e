"""The strongest few: the rule behind pilot assignment, grouping and fixed association."""

import numpy as np

from dmimo.model.arrays import Bools, Floats, Ints


def strongest_aps(gain: Floats, count: int | Ints) -> Bools:
    """(M, T) links from each user to its ``count`` strongest APs, however crowded those become.

    ``count`` is one number for all users, or (T,).
    """
    return np.argsort(np.argsort(-gain, axis=0, kind="stable"), axis=0) < count


def strongest_share(gain: Floats, share: float, *, axis: int, stay_within: bool = False) -> Bools:
    """Mark the largest gains along ``axis``: the fewest whose sum reaches ``share`` of the total.

    With ``stay_within``, the most whose sum does not exceed that share. Either way, at least one.
    """
    order = np.argsort(-gain, axis=axis, kind="stable")  # or equal gains rank differently on each processor
    ranked = np.take_along_axis(gain, order, axis)
    running = np.cumsum(ranked, axis=axis)
    goal = share * running.take([-1], axis)
    count = (running <= goal).sum(axis, keepdims=True) if stay_within else (running < goal).sum(axis, keepdims=True) + 1
    rank = np.expand_dims(np.arange(gain.shape[axis]), 1 - axis)
    chosen = np.empty(gain.shape, dtype=bool)
    np.put_along_axis(chosen, order, rank < np.maximum(count, 1), axis)
    return chosen
