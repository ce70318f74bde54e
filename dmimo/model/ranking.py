"""The strongest few: the rule behind pilot assignment, grouping and fixed association."""

import numpy as np

from dmimo.model.arrays import Bools, Floats


def strongest_share(gain: Floats, share: float, *, axis: int, stay_within: bool = False) -> Bools:
    """Mark the largest gains along ``axis``: the fewest whose sum reaches ``share`` of the total.

    With ``stay_within``, the most whose sum does not exceed that share. Either way, at least one.
    """
    order = np.argsort(-gain, axis=axis)
    ranked = np.take_along_axis(gain, order, axis)
    running = np.cumsum(ranked, axis=axis)
    goal = share * running.take([-1], axis)
    count = (running <= goal).sum(axis, keepdims=True) if stay_within else (running < goal).sum(axis, keepdims=True) + 1
    rank = np.expand_dims(np.arange(gain.shape[axis]), 1 - axis)
    chosen = np.empty(gain.shape, dtype=bool)
    np.put_along_axis(chosen, order, rank < np.maximum(count, 1), axis)
    return chosen
