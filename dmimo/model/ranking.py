"""Select the largest gains. Pilot assignment, grouping and fixed association all use these rules."""

import numpy as np

from dmimo.model.arrays import Bools, Floats, Ints


def rank_along(values: Floats, axis: int) -> Ints:
    """Number the entries of a matrix along ``axis``: 0 for the least, 1 for the next. Equal values keep their order."""
    order = values.argsort(axis, kind="stable")  # an unstable sort ranks equal values differently on each processor
    rank = np.empty(values.shape, dtype=np.int64)
    rows, columns = np.arange(len(values))[:, None], np.arange(values.shape[1])
    rank[(rows, order) if axis else (order, columns)] = columns if axis else rows
    return rank


def strongest_aps(gain: Floats, count: int | Ints) -> Bools:
    """Return the (M, T) links from each user to its ``count`` strongest APs. An AP's user limit is ignored.

    ``count`` is one number for all users, or (T,).
    """
    return rank_along(-gain, axis=0) < count


def strongest_share(gain: Floats, share: float, *, axis: int, stay_within: bool = False) -> Bools:
    """Mark the largest gains along ``axis``: the fewest whose sum reaches ``share`` of the total.

    With ``stay_within``, mark as many as possible without exceeding that share. At least one is always marked.
    """
    falling = -np.sort(-gain, axis=axis)
    running = falling.cumsum(axis)
    goal = share * running.take([-1], axis)
    count = (running <= goal).sum(axis, keepdims=True) if stay_within else (running < goal).sum(axis, keepdims=True) + 1
    count = np.minimum(np.maximum(count, 1), gain.shape[axis])
    marked = gain >= np.take_along_axis(falling, count - 1, axis)
    return marked if marked.sum() == count.sum() else rank_along(-gain, axis) < count  # slower, but it settles ties
