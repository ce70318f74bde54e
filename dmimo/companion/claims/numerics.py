"""Section V-A: what the paper claims for its averages, for convergence and for rounding (Figures 2 to 5)."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from dmimo.companion.claims.claim import Claims, Rows
from dmimo.companion.claims.curves import TARGET
from dmimo.companion.claims.estimates import Estimate, half_width, mean, percent_below
from dmimo.companion.claims.rules import Check, direction, small, value
from dmimo.companion.studies.paper_figures import STARTS_BY_RULE

CLAIMS = Claims()
claim = CLAIMS.add

FRACTIONAL_PERCENT = {80: 100 - 99.64, 100: 100 - 99.62, 120: 100 - 98.62}
ACTIVE_PERCENT = {80: 0.83, 120: 4.91}
FRACTIONAL_BINS, ACTIVE_BINS = slice(1, -1), slice(-1, None)  # each bin is 0.05 wide


@claim(
    "interval",
    "Averages over 100 drops have a 95% interval narrower than ±0.02.",
    paper="under ±0.02, with no unit",
    caveat="We read it as Mbit/J. The paper may mean ±2%.",
    rule="Value, as an upper limit, for the joint scheme at each target of Figure 6 that some drop reaches.",
    figure="figure6",
    where="Section V",
)
def _interval(rows: Rows) -> Iterator[Check]:
    for target, there in rows.where(scheme="joint").along(TARGET).items():
        if np.nansum(there.ee):
            yield value(f"half-width at target {target:g}", half_width(there.ee, 100), 0, 0.02, unit="Mbit/J")


def _starts(rows: Rows, axis: str) -> dict[Any, Rows]:
    """The rows of each start that is judged. Random links are not: the paper asks for a feasible start."""
    starts = rows.along(axis)
    return starts if axis == "initial_power" else {start: starts[start] for start in STARTS_BY_RULE}


def _iterations(axis: str, rows: Rows) -> Iterator[Check]:
    for start, there in _starts(rows, axis).items():
        yield value(f"start {start}", mean(there["iterations"]), 3, 6, unit="iterations")


def _same_ee(axis: str, rows: Rows) -> Iterator[Check]:
    (worst, low), (best, high) = _extremes(rows, axis, "relaxed_ee_mbit_per_joule")
    yield value(f"start {worst} below start {best}", percent_below(low, high), 0, 1, unit="%")


def _same_speed(axis: str, rows: Rows) -> Iterator[Check]:
    (fastest, few), (slowest, many) = _extremes(rows, axis, "iterations")
    yield value(f"start {slowest} over start {fastest}", mean(many - few), 0, 2, unit="iterations")


def _extremes(rows: Rows, axis: str, column: str) -> tuple[tuple, tuple]:
    """The starts with the lowest and the highest mean, each with its sample."""
    samples = [(start, there[column]) for start, there in _starts(rows, axis).items()]
    samples.sort(key=lambda pair: mean(pair[1]).mean)
    return samples[0], samples[-1]


_NO_RANDOM_LINKS = {
    "caveat": "The paper names no starts. We judge three that follow a rule; random links do worse.",
    "amended": "we also counted a start from random links, which the paper never names",
}
for figure, axis, noun, texts in (
    ("figure2", "initial_association", "links", _NO_RANDOM_LINKS),
    ("figure3", "initial_power", "powers", {}),
):
    claim(
        f"iterations-{noun}",
        f"Algorithm 1 stops after 3 to 6 iterations, whichever {noun} it starts from.",
        paper="3 to 6 iterations",
        rule="Value, for the mean number of iterations from each start.",
        figure=figure,
        **texts,
    )(partial(_iterations, axis))
    claim(
        f"same-ee-{noun}",
        f"The final EE hardly depends on the first {noun}.",
        paper="within 1%",
        rule="Value, as an upper limit, for the worst start's mean relaxed EE against the best's, with no zeros.",
        figure=figure,
        **texts,
    )(partial(_same_ee, axis))
    claim(
        f"same-speed-{noun}",
        f"The number of iterations hardly depends on the first {noun}.",
        paper="within 2 iterations",
        rule="Value, as an upper limit, for the slowest start's mean against the fastest's.",
        figure=figure,
        **texts,
    )(partial(_same_speed, axis))


@claim(
    "rounding-loss",
    "Rounding at 0.5 loses almost nothing.",
    paper="no noticeable loss",
    rule="Small, at each target that some drop reaches: rounding as printed, with no repair, against the relaxed EE.",
    figure="figure4",
    headline="Rounding the relaxed links to on or off loses almost nothing.",
    instead="it loses up to {mean:.0f}%",
)
def _rounding_loss(rows: Rows) -> Iterator[Check]:
    for target, there in rows.along(TARGET).items():
        if np.nansum(there["relaxed_ee_scored"]):
            loss = percent_below(there["threshold_ee_scored"], there["relaxed_ee_scored"])
            yield small(f"loss at target {target:g}", loss)


@claim(
    "nearly-binary",
    "Nearly all relaxed links end within 0.05 of 0 or 1.",
    paper="at most 1.38% do not",
    rule="Small, for the share of fractional links at each target, over the drops whose relaxed answer scores.",
    figure="figure5",
)
def _nearly_binary(rows: Rows) -> Iterator[Check]:
    for target in FRACTIONAL_PERCENT:
        yield small(f"fractional at target {target}", percent_in(FRACTIONAL_BINS, rows, target))


@claim(
    "binary-shares",
    "At targets 80, 100 and 120, the links that end binary are 99.64, 99.62 and 98.62% of all.",
    paper="0.36, 0.38 and 1.38% fractional",
    rule="Value, for the fractional share, since any two shares near 100% are close; over the same drops.",
    figure="figure5",
)
def _binary_shares(rows: Rows) -> Iterator[Check]:
    for target, percent in FRACTIONAL_PERCENT.items():
        yield value(f"fractional at target {target}", percent_in(FRACTIONAL_BINS, rows, target), percent, unit="%")


@claim(
    "active-shares",
    "The share of links above 0.95 goes from 0.83% at target 80 to 4.91% at target 120.",
    paper="0.83 and 4.91%",
    rule="Value, at both targets, over the drops whose relaxed answer scores.",
    figure="figure5",
)
def _active_shares(rows: Rows) -> Iterator[Check]:
    for target, percent in ACTIVE_PERCENT.items():
        yield value(f"active at target {target}", percent_in(ACTIVE_BINS, rows, target), percent, unit="%")


@claim(
    "more-links",
    "A higher target needs more links.",
    paper="rises",
    rule="Direction, for the relaxed links from one target to the next, over the drops that score at both.",
    figure="figure5",
)
def _more_links(rows: Rows) -> Iterator[Check]:
    links = {
        target: np.where(there["relaxed_ee_scored"] > 0, there["relaxed_links"], np.nan)
        for target, there in rows.along(TARGET).items()
    }
    steps = {f"from {start} to {end}": mean(links[end] - links[start]) for start, end in ((80, 100), (100, 120))}
    yield direction("rise", steps, unit="links")


def percent_in(bins: slice, rows: Rows, target: float) -> Estimate:
    """Estimate the per cent of relaxed links in these bins of the histogram, over the drops that score at a target."""
    there = rows.where(sum_se_target=target)
    histograms = zip(there.lists("link_histogram"), there["relaxed_ee_scored"], strict=True)
    return mean(np.array([100 * counts[bins].sum() / counts.sum() for counts, ee in histograms if ee > 0]))
