r"""A user's SINR with its present APs, and after adding, dropping or swapping one of them.

Under the best weights :math:`\mathbf{a} = \mathbf{C}^{-1}\mathbf{b}`, taken over the serving APs alone, the SINR is
:math:`\eta_t q` with the *quality* :math:`q = \mathbf{b}^T\mathbf{C}^{-1}\mathbf{b}`. With those weights held, it is

.. math:: \Gamma_t = \frac{\eta_t}{\alpha_t + \kappa_t \eta_t},

where :math:`\alpha_t` gathers noise and other users, and :math:`\kappa_t` is the user's own beamforming uncertainty.
Matrices here are user by AP, so that a loop over APs runs along memory.
"""

from typing import NamedTuple

import numpy as np

from dmimo.model.arrays import Bools, Floats, Ints
from dmimo.model.channel import Channel
from dmimo.optimize.compilation import Compiler, array_form

compiler = Compiler(reorder_sums=True)

FAINT = 1e-6  # a contaminator this far below a serving AP's disturbance is left out of the predictions


class Statistics(NamedTuple):
    """A :class:`~dmimo.model.channel.Channel`, laid out for the kernels."""

    amplitude: Floats  # (T, M) the vectors b of (13)
    passed: Floats  # (2, M, T) each user's SNR after an AP's maximum-ratio combiner, and after its zero-forcing one
    strong: Ints  # (T, M) which of the two combiners the AP uses for the user
    pilots: Ints  # (T,)


def lay_out(channel: Channel) -> Statistics:
    """Return the channel's statistics in the layout that the kernels read."""
    return Statistics(
        np.ascontiguousarray(channel.amplitude.T),
        np.ascontiguousarray([channel.snr, np.maximum(channel.snr - channel.nulled_snr, 0)]),
        np.ascontiguousarray(channel.strong.T, dtype=np.int64),
        np.array(channel.pilots, dtype=np.int64),
    )


def _cross_gains_arrays(stats: Statistics, links: Bools, eta: Floats) -> tuple[Floats, Floats]:
    amplitude, passed, strong, pilots = stats
    weights = links / np.where(links, amplitude, 1)  # each user's weights, over its quality
    for t in np.flatnonzero(links.sum(axis=1) > 1).tolist():
        _, best, quality = _combine(stats, t, _serving(links, t), eta)
        weights[t, links[t]] = best / quality
    incoherent = (weights**2 * (1 - strong)) @ passed[0] + (weights**2 * strong) @ passed[1]
    contaminates = (pilots[:, None] == pilots) & ~np.eye(len(eta), dtype=bool)
    return incoherent + contaminates * (weights @ amplitude.T) ** 2, (weights**2).sum(axis=1)


@array_form(_cross_gains_arrays)
@compiler.entry
def cross_gains(stats: Statistics, links: Bools, eta: Floats) -> tuple[Floats, Floats]:
    r"""Return G, (T, T), and n, (T,), such that :math:`\Gamma_t = \eta_t / (n_t + \sum_k G_{tk}\eta_k)`.

    They hold for the weights that are best at ``eta``. At other powers they understate the SINR, which is safe.
    """
    amplitude, passed, strong, pilots = stats
    users = len(eta)
    cross_gain, noise = np.zeros((users, users)), np.zeros(users)
    for t in range(users):
        aps = _serving(links, t)
        weights, quality = np.ones(1), amplitude[t, aps[0]]
        if len(aps) > 1:
            _, weights, quality = _combine(stats, t, aps, eta)
        for j, m in enumerate(aps):
            share = (weights[j] / quality) ** 2
            noise[t] += share
            _add(cross_gain[t], share, passed[strong[t, m], m])
        for k in range(users):
            if k != t and pilots[k] == pilots[t]:
                leak = 0.0
                for j, m in enumerate(aps):
                    leak += weights[j] * amplitude[k, m]
                cross_gain[t, k] += (leak / quality) ** 2
    return cross_gain, noise


@array_form(lambda links, t: links[t].nonzero()[0])
@compiler.allocating
def _serving(links: Bools, t: int) -> Ints:
    aps, count = np.empty(links.shape[1], np.int64), 0
    for m in range(links.shape[1]):
        if links[t, m]:
            aps[count] = m
            count += 1
    return aps[:count]


@array_form(np.dot)
@compiler.kernel
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@compiler.allocating
def _combine(stats: Statistics, t: int, aps: Ints, eta: Floats) -> tuple[Floats, Floats, float]:
    """Return the inverse of C over ``aps``, the best weights and the quality.

    Each contaminating user is one Sherman-Morrison step.
    """
    amplitude, passed, strong, pilots = stats
    n = len(aps)
    inverse, vector, weights = np.zeros((n, n)), np.empty(n), np.empty(n)
    for j, m in enumerate(aps):
        inverse[j, j] = 1 / (1 + _dot(passed[strong[t, m], m], eta))
    for k in range(len(eta)):
        if k != t and pilots[k] == pilots[t]:
            scale = eta[k] / (1 + eta[k] * _weigh(inverse, amplitude[k], aps, vector, weights))
            for i in range(n):
                for j in range(n):
                    inverse[i, j] -= scale * weights[i] * weights[j]
    quality = _weigh(inverse, amplitude[t], aps, vector, weights)
    if not quality > 0:  # round-off, under a contaminator some 150 dB above the noise: any weights are valid
        for j in range(n):
            weights[j] = vector[j]
        quality = _dot(vector, vector)
    return inverse, weights, quality


@compiler.kernel
def _weigh(inverse: Floats, amplitude: Floats, aps: Ints, vector: Floats, product: Floats) -> float:
    """Fill ``vector`` with the amplitudes at ``aps`` and ``product`` with the inverse times it; return their dot."""
    for j, m in enumerate(aps):
        vector[j] = amplitude[m]
    for j in range(len(aps)):
        product[j] = _dot(inverse[j], vector)
    return _dot(vector, product)


@compiler.entry
def list_changes(
    stats: Statistics, links: Bools, eta: Floats, incoherent: Floats, kind: Ints, keep: int, swapped: int
) -> tuple[Ints, Floats]:
    """Return the best changes to one user's links, as rows (user, AP dropped, AP added), and (α, κ) after each.

    −1 stands for no AP. Each user's rows start with the change that changes nothing.

    Args:
        incoherent: (2, M) W of (12) for each of an AP's two combiners.
        kind: (T, M) 0 or 1, or −1 where a link is not allowed. The ``keep`` best APs of each kind are listed.
        swapped: how many of a user's links, the least useful ones, may be swapped.
    """
    most, coherent = 0, np.zeros((max(stats.pilots) + 1, links.shape[1]))
    for t in range(len(eta)):
        _add_product(coherent[stats.pilots[t]], eta[t], stats.amplitude[t], stats.amplitude[t])
        n = len(_serving(links, t))
        most += 1 + n + 2 * keep * (1 + min(n, swapped))
    changes, curves, count = np.empty((most, 3), np.int64), np.empty((most, 2)), 0
    for t in range(len(eta)):
        aps = _serving(links, t)
        inverse, weights, quality = _combine(stats, t, aps, eta)
        border = _border(stats, t, aps, eta, coherent, incoherent, inverse, weights)
        for j, m in _best_pairs(links[t], kind[t], keep, swapped, inverse, weights, border):
            alpha, kappa = _curve(stats, t, aps, eta[t], inverse, weights, quality, border, j, m)
            if alpha < np.inf or (j < 0 and m < 0):
                changes[count, 0], changes[count, 1], changes[count, 2] = t, aps[j] if j >= 0 else -1, m
                curves[count, 0], curves[count, 1] = alpha, kappa
                count += 1
    return changes[:count], curves[:count]


@compiler.allocating
def _border(
    stats: Statistics,
    t: int,
    aps: Ints,
    eta: Floats,
    coherent: Floats,
    incoherent: Floats,
    inverse: Floats,
    weights: Floats,
) -> tuple[Floats, Floats, Floats]:
    r"""Compute what each AP m would add as a new row and column :math:`(\mathbf{c}, C_{mm})` of C.

    ``coherent`` is (L_p, M): the coherent power that each AP collects on each pilot.

    Returns (n, M) :math:`\mathbf{z} = \mathbf{C}^{-1}\mathbf{c}`, (M,) the signal that is new,
    :math:`\rho = b_m - \mathbf{c}^T\mathbf{a}`, and (M,) the disturbance that is new,
    :math:`s = C_{mm} - \mathbf{c}^T\mathbf{z}`. Adding the AP raises the quality by :math:`\rho^2 / s`.
    """
    amplitude, _, strong, pilots = stats
    n, all_aps = len(aps), amplitude.shape[1]
    cross, z = np.zeros((n, all_aps)), np.zeros((n, all_aps))
    signal, disturbance = amplitude[t].copy(), coherent[pilots[t]].copy()
    _add_product(disturbance, -eta[t], signal, signal)
    for k in range(len(eta)):
        if k != t and pilots[k] == pilots[t]:
            for j, m in enumerate(aps):
                if eta[k] * amplitude[k, m] ** 2 > FAINT * incoherent[strong[t, m], m]:
                    _add(cross[j], eta[k] * amplitude[k, m], amplitude[k])
    for j in range(n):
        for i in range(n):
            _add(z[j], inverse[j, i], cross[i])
        _add(signal, -weights[j], cross[j])
        _add_product(disturbance, -1.0, cross[j], z[j])
    return z, signal, np.maximum(disturbance, 0.0) + (strong[t] * incoherent[1] + (1 - strong[t]) * incoherent[0])


@array_form(lambda total, scale, values: np.add(total, scale * values, out=total))
@compiler.kernel
def _add(total: Floats, scale: float, values: Floats) -> None:
    for i in range(len(total)):
        total[i] += scale * values[i]


@array_form(lambda total, scale, left, right: np.add(total, scale * left * right, out=total))
@compiler.kernel
def _add_product(total: Floats, scale: float, left: Floats, right: Floats) -> None:
    for i in range(len(total)):
        total[i] += scale * left[i] * right[i]


@compiler.allocating
def _best_pairs(
    serves: Bools, kind: Ints, keep: int, swapped: int, inverse: Floats, weights: Floats, border: tuple
) -> list[tuple[int, int]]:
    r"""Return the pairs (place of the AP dropped, AP added) that give the highest quality.

    Dropping the AP in place j costs :math:`a_j^2 / (C^{-1})_{jj}`.
    """
    z, signal, disturbance = border
    n = len(weights)
    pairs = [(j, -1) for j in range(-1, n if n > 1 else 0)]
    usefulness = np.empty(n)
    for j in range(n):
        usefulness[j] = -(weights[j] ** 2) / inverse[j, j]
    best = np.empty((2, keep), np.int64)
    j, added = -1, signal / disturbance
    for _ in range(1 + min(n, swapped)):
        rise = added * signal
        if j >= 0:
            rise -= np.square(weights[j] - z[j] * added) / (inverse[j, j] + np.square(z[j]) / disturbance)
        _pick_best(rise, serves, kind, best)
        for ap in best.ravel():
            if ap >= 0:
                pairs.append((j, int(ap)))
        j = int(np.argmax(usefulness))
        usefulness[j] = -np.inf
    return pairs


def _pick_best_arrays(values: Floats, serves: Bools, kind: Ints, best: Ints) -> None:
    best.fill(-1)
    order = np.argsort(-values, kind="stable")
    for row in range(2):
        aps = order[((kind == row) & ~serves)[order]][: best.shape[1]]
        best[row, : len(aps)] = aps


@array_form(_pick_best_arrays)
@compiler.kernel
def _pick_best(values: Floats, serves: Bools, kind: Ints, best: Ints) -> None:
    """Fill each row of ``best`` with the other APs of that kind whose values are largest, or with −1."""
    best.fill(-1)
    for m in range(len(values)):
        row, place = kind[m], best.shape[1]
        if row < 0 or serves[m]:
            continue
        while place > 0 and (best[row, place - 1] < 0 or values[best[row, place - 1]] < values[m]):
            place -= 1
            if place + 1 < best.shape[1]:
                best[row, place + 1] = best[row, place]
        if place < best.shape[1]:
            best[row, place] = m


@compiler.kernel
def _curve(
    stats: Statistics,
    t: int,
    aps: Ints,
    power: float,
    inverse: Floats,
    weights: Floats,
    quality: float,
    border: tuple,
    j: int,
    m: int,
) -> tuple[float, float]:
    """Return (α, κ) after adding AP m and then dropping the AP in place j, where −1 skips a step."""
    z, signal, disturbance = border
    precision = 1 / disturbance[m] if m >= 0 else 0.0
    added = signal[m] * precision
    removed = (weights[j] - z[j, m] * added) / (inverse[j, j] + z[j, m] ** 2 * precision) if j >= 0 else 0.0
    new_quality = quality + added * signal[m] - removed * (weights[j] - z[j, m] * added)
    if not new_quality > 1e-9 * quality:
        return np.inf, 0.0
    added += removed * z[j, m] * precision
    noise = (added / new_quality) ** 2
    kappa = noise * stats.passed[stats.strong[t, m], m, t]
    for i, ap in enumerate(aps):
        share = ((weights[i] - z[i, m] * added - inverse[i, j] * removed) / new_quality) ** 2
        noise += share
        kappa += share * stats.passed[stats.strong[t, ap], ap, t]
    return max(1 / new_quality - kappa * power, noise), kappa
