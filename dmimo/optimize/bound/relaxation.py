r"""Planes that lie above every user's rate, whatever APs serve it. Rates are in nats, and gains are SNRs.

With one AP, user t has the rate :math:`f(\eta_t, J) = \ln(1 + B \eta_t / (1 + \kappa \eta_t + J))`, where the other
users cause the interference :math:`J = \sum_k g_k \eta_k`. With n APs, its SINR is at most n times that of the best
of them without pilot contamination. So its rate is at most :math:`f + \ln(n/2)`, where f is written for 2B.
An *option* is one such choice of B, κ and g: an AP alone, or an AP as the best of several.
"""

from typing import NamedTuple

import numpy as np

from dmimo.model.arrays import Bools, Floats, Ints
from dmimo.model.evaluation import TOLERANCE
from dmimo.model.sinr import se_per_nat
from dmimo.optimize.problem import Problem

# These set how tight the bound is, and how long it takes. It is valid for any values.
LISTED_APS = 24  # a user's other APs share one option
LEVELS = 49
SLOPES = 80


class Relaxation(NamedTuple):
    """Problem (15) as planes, for T users with C options each, S slopes and L levels of power."""

    problem: Problem
    floors: Floats  # (T,) the least rate that the evaluator accepts
    target: float  # the least sum of the rates
    levels: Floats  # (T, L) powers that rise from 0 to 1
    ap: Ints  # (T, C) the option's AP, or M if it stands for all APs that are not listed
    is_several: Bools  # (C,) whether more APs serve the user
    cross: Floats  # (T, C, T) g
    slopes: Floats  # (T, C, S) σ
    heights: Floats  # (T, C, S, L) H, each plane at J = 0; -inf if no answer to (15) needs the plane


def relax(problem: Problem) -> Relaxation:
    """List every user's options, and cover the rate of each with planes."""
    p = problem.parameters
    floors = np.maximum(problem.floors - TOLERANCE, 0) / se_per_nat(p)
    target = max(p.sum_se_target - TOLERANCE, 0) / se_per_nat(p)
    options = (_options(problem, user) for user in range(p.users))
    ap, is_several, signal, own, cross = map(np.array, zip(*options, strict=True))
    # Equal steps in ln(1 + gain * power) would have equal lifts. Ours shrink towards full power, which many users take.
    gain = 1 + 3 * signal[:, :1]
    levels = np.expm1(np.log1p(gain) * (1 - np.linspace(1, 0, LEVELS) ** 1.5))
    levels /= levels[:, -1:]
    # The least SINR that an option must have. All M APs together have at most M/2 times the SINR of 2B.
    least_sinr = np.expm1(np.minimum(floors, 500))[:, None] / np.where(is_several, p.aps / 2, 1)
    covers = map(_planes, signal, own, cross.sum(axis=2), least_sinr, levels)
    slopes, heights = map(np.array, zip(*covers, strict=True))
    return Relaxation(problem, floors, target, levels, ap, is_several[0], cross, slopes, heights)


def _options(problem: Problem, user: int) -> tuple[Ints, Bools, Floats, Floats, Floats]:
    """Return the AP, whether it is one of several, B, κ and g of each option, from (5) to (9)."""
    channel, aps = problem.channel, problem.parameters.aps
    order = np.argsort(-channel.amplitude[:, user], kind="stable")
    coherent = channel.amplitude[order] ** 2
    incoherent = np.maximum(channel.snr - channel.strong[:, [user]] * channel.nulled_snr, 0)[order]
    kinds = [(coherent[:, user], incoherent + channel.contaminates[user] * coherent)]
    if aps > 1 and not problem.has_one_ap_per_user:
        kinds.append((2 * coherent[:, user], incoherent))
    # Each listed AP is a group of its own. The last group has the most signal and least disturbance of all the rest.
    groups = np.arange(min(aps, LISTED_APS + 1))
    ap = np.where(groups < LISTED_APS, order[groups], aps)
    signal = np.concatenate([np.maximum.reduceat(signal, groups) for signal, _ in kinds])
    cross = np.concatenate([np.minimum.reduceat(disturbance, groups) for _, disturbance in kinds])
    own, cross[:, user] = cross[:, user].copy(), 0
    return np.tile(ap, len(kinds)), np.arange(len(signal)) >= len(groups), signal, own, cross


def _planes(signal: Floats, own: Floats, loudest: Floats, least_sinr: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """Return one user's (C, S) slopes and (C, S, L) heights. ``loudest`` is each option's J at full power.

    At each level, cut the range of J into S pieces. Plane j has slope j and lies above the rate on piece j.
    """
    # The slopes fall by equal factors, from the rate's steepest to one that hardly matters. The last is 0.
    steepest = (signal + 1e-9) / (1 + signal)
    falling = np.geomspace(steepest, 0.01 * np.minimum(steepest, 1 / (1 + loudest)), 2 * SLOPES - 2, axis=1)
    slopes, between = np.pad(falling[:, ::2], [(0, 0), (0, 1)]), falling[:, 1::2, None]
    signal, own, loudest, least_sinr = (values[:, None, None] for values in (signal, own, loudest, least_sinr))
    # Any cuts would do. These are where the rate falls with a slope between those of two planes.
    desired = signal * levels
    cuts = (np.sqrt(desired**2 + 4 * desired / between) - desired) / 2 - 1 - own * levels
    cuts = np.pad(cuts, [(0, 0), (1, 1), (0, 0)], constant_values=(-np.inf, np.inf))
    # A level stands for powers up to the next one. Beyond this interference, even that power misses the floor.
    above = np.append(levels[1:], 1)
    bearable = signal * above / np.maximum(least_sinr, 1e-100) - 1 - own * above
    most = np.minimum(loudest, np.where(least_sinr > 0, bearable, np.inf))
    is_needed = (cuts[:, 1:] >= 0) & (np.maximum(cuts[:, :-1], 0) <= most)
    cuts = cuts.clip(0, np.maximum(most, 0))
    rate = np.log1p(desired / (1 + own * levels + cuts))
    heights = _over_piece(rate, cuts, slopes[:, :, None]) + _lift(1 + cuts[:, :-1], signal + own, levels)
    return slopes, np.where(is_needed, heights, -np.inf)


def _over_piece(rate: Floats, cuts: Floats, slopes: Floats) -> Floats:
    """The rate is convex in J, so a plane that clears it at both ends of a piece clears it on the whole piece."""
    return np.maximum(rate[:, :-1] + slopes * cuts[:, :-1], rate[:, 1:] + slopes * cuts[:, 1:])


def _lift(rest: Floats, gain: Floats, levels: Floats) -> Floats:
    """Hoeffding's bound on how far ln(rest + gain * power) rises above its chord, on either side of each level."""
    below, above = np.append(0, levels[:-1]), np.append(levels[1:], 1)
    total = rest + gain * levels
    return np.log(np.maximum(total / (rest + gain * below), (rest + gain * above) / total)) ** 2 / 8
