"""The numbers of exam.md: what each problem gives, drawn from the seed, and its answers by the lectures' formulas."""

from math import log2, log10, sqrt

import numpy as np


def facts(seed):
    """Return every number of the exam, by name. No two problems may use the same name."""
    rng = np.random.RandomState(seed)

    def draw(*values):
        return values[rng.randint(len(values))]

    problems = link_budget, pilots, combining, weights, watts, transform
    return {"seed": seed} | {name: value for problem in problems for name, value in problem(draw).items()}


def link_budget(draw):
    mhz, figure_db, mw, loss_db = draw(5, 10, 20, 40), draw(5, 7, 9), draw(50, 100, 200), draw(*range(100, 112))
    noise_dbm, sent_dbm = -174 + 10 * log10(1e6 * mhz) + figure_db, 10 * log10(mw)
    snr_db = sent_dbm - loss_db - noise_dbm
    snr, far_db = 10 ** (snr_db / 10), snr_db - 35 * log10(2)
    return locals()


def pilots(draw):
    length, own, rival = draw(2, 4, 5, 10), draw(0.5, 0.8, 1.2, 1.5, 2), draw(0.2, 0.3, 0.4, 0.6)
    alone, shared = length * own / (length * own + 1), length * own / (length * (own + rival) + 1)
    ceiling = own / (own + rival)
    return locals()


def combining(draw):
    antennas, weak, loud, block = draw(4, 6, 8), draw(1, 2, 3, 4), draw(10, 15, 20, 30), draw(100, 200)
    weak_known, loud_known = (2 * snr**2 / (2 * snr + 1) for snr in (weak, loud))
    mr = antennas * weak_known / (weak + loud + 1)
    zf = (antennas - 2) * weak_known / (weak - weak_known + loud - loud_known + 1)
    prelog = (1 - 2 / block) / 2
    mr_se, zf_se = prelog * log2(1 + mr), prelog * log2(1 + zf)
    return locals()


def weights(draw):
    b1, b2, c1, c2 = draw(4, 5, 6), draw(1, 2), draw(2, 3, 4), draw(6, 8, 10)
    first, equal, best = b1**2 / c1, (b1 + b2) ** 2 / (c1 + c2), b1**2 / c1 + b2**2 / c2
    ratio = (b2 / c2) / (b1 / c1)
    return locals()


def watts(draw):
    fixed_w, ap_w, link_w = draw(10, 15, 20), draw(2, 3, 4), draw(5, 6, 7, 8)
    awake, links, sum_se, offer = draw(6, 7, 8), draw(10, 11, 12), draw(*range(20, 29)), draw(0.4, 0.8, 1.2, 2.5)
    total_w = fixed_w + awake * ap_w + links * link_w
    ee, new_ee = 20 * sum_se / total_w, 20 * (sum_se + offer) / (total_w + link_w)
    if abs(new_ee / ee - 1) < 0.01:  # three digits must show which is higher
        return watts(draw)
    pays = "yes" if new_ee > ee else "no"
    break_even, break_even_asleep = sum_se / total_w * link_w, sum_se / total_w * (link_w + ap_w)
    return locals()


def transform(draw):
    c, x0 = draw(1, 2, 3), draw(4, 5, 6, 9)
    z = sqrt(x0) / (c + x0**2)
    x1 = (2 * z) ** (-2 / 3)
    f0, f1, peak = x0 / (c + x0**2), x1 / (c + x1**2), sqrt(c)
    return locals()
