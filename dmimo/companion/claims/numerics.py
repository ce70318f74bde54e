"""Section V-A: what the paper claims for its averages, for convergence and for rounding (Figures 2 to 5)."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from dmimo.companion.claims.claim import Claims, Rows
from dmimo.companion.claims.curves import TARGET, reached, rises
from dmimo.companion.claims.estimates import Estimate, gain, half_width, mean, percent_below
from dmimo.companion.claims.rules import Check, small, value
from dmimo.model.arrays import Floats

CLAIMS = Claims()
claim = CLAIMS.add

FRACTIONAL_PERCENT = {80: 100 - 99.64, 100: 100 - 99.62, 120: 100 - 98.62}
ACTIVE_PERCENT = {80: 0.83, 120: 4.91}
FRACTIONAL_BINS, ACTIVE_BINS = slice(1, -1), slice(-1, None)  # each bin is 0.05 wide


@claim(
    "interval",
    "Averages over 100 drops have a 95% interval narrower than ±0.02.",
    paper="under ±0.02, with no unit",
    caveat="We read it as Mbit/J. The paper may mean ±2% (erratum 9).",
    rule="Value, as an upper limit, for the joint scheme at each target of Figure 6 that enough drops reach.",
    figure="figure6",
    where="Section V",
    amended="a wider spread could earn a better verdict",
)
def _interval(rows: Rows) -> Iterator[Check]:
    for target, there in reached(rows.where(scheme="joint"), TARGET).items():
        yield value(f"half-width at target {target:g}", half_width(there.ee, 100), 0, 0.02, unit="Mbit/J")


def _starts(rows: Rows, axis: str, column: str) -> dict[Any, Floats]:
    """A column for each start, by rising mean. Random links are left out: the paper asks for a feasible start."""
    starts = {
        x: there[column] for x, there in rows.along(axis).items() if (axis, x) != ("initial_association", "random")
    }
    return dict(sorted(starts.items(), key=lambda pair: mean(pair[1]).mean))


def _iterations(axis: str, rows: Rows) -> Iterator[Check]:
    counts = _starts(rows, axis, "iterations")
    for start, count in counts.items():
        yield value(f"start {start}", mean(count), 3, 6, unit="iterations")
    if len(counts) > 1:
        (fastest, few), *_, (slowest, many) = counts.items()
        yield value(f"start {slowest} over start {fastest}", gain(many, few), 0, 2, unit="iterations")


def _same_ee(axis: str, rows: Rows) -> Iterator[Check]:
    if len(ee := _starts(rows, axis, "relaxed_ee_mbit_per_joule")) > 1:
        (worst, low), *_, (best, high) = ee.items()
        yield value(f"start {worst} below start {best}", percent_below(low, high), 0, 1, unit="%")


_NO_RANDOM_LINKS = {
    "caveat": "The paper names no starts. We judge those that follow a rule, and not random links.",
    "amended": "we also counted a start from random links, which the paper never names",
}
for figure, axis, noun, start, texts in (
    ("figure2", "initial_association", "links", "which rule chooses the first links", _NO_RANDOM_LINKS),
    ("figure3", "initial_power", "powers", "the first powers", {}),
):
    claim(
        f"iterations-{noun}",
        f"Algorithm 1 stops after 3 to 6 iterations, and that hardly depends on {start}.",
        paper="3 to 6 iterations, and at most 2 between starts",
        rule="Value, for the mean number of iterations from each start, and for the slowest against the fastest.",
        figure=figure,
        **texts,
    )(partial(_iterations, axis))
    claim(
        f"same-ee-{noun}",
        f"The final EE hardly depends on {start}.",
        paper="within 1%",
        rule="Value, as an upper limit, for the worst start's mean relaxed EE against the best's, with no zeros.",
        figure=figure,
        **texts,
    )(partial(_same_ee, axis))


def _rounding_found(checks: Sequence[Check]) -> str:
    stages = {"as printed": "with the paper's rule", "finished": "with a few more steps of ours"}
    losses = {words: [c.ours.mean for c in checks if c.label.startswith(name)] for name, words in stages.items()}
    found = " and ".join(f"{max(0, *each):.0f}% {words}" for words, each in losses.items() if each)
    return f"if a network that misses its rate target counts as zero, it loses up to {found}"


@claim(
    "rounding-loss",
    "Rounding at 0.5 loses almost nothing, so the relaxation is tight.",
    paper="no noticeable loss",
    rule="Small, at each target that enough relaxed answers reach: the loss as printed, and the loss when finished.",
    figure="figure4",
    headline="The method lets links be partly on; rounding them loses almost nothing.",
    instead=_rounding_found,
    caveat="The paper counts a missed target as zero, however small the miss (erratum 10).",
    amended="we judged the rounding as printed alone",
)
def _rounding_loss(rows: Rows) -> Iterator[Check]:
    for stage, name in (("threshold", "as printed"), ("finish", "finished")):
        for target, there in reached(rows, TARGET, "relaxed_ee_scored").items():
            loss = percent_below(there[f"{stage}_ee_scored"], there["relaxed_ee_scored"])
            yield small(f"{name}, at target {target:g}", loss)


@claim(
    "nearly-binary",
    "At targets 80, 100 and 120, the relaxed links that end within 0.05 of 0 or 1 are 99.64, 99.62 and 98.62% of all.",
    paper="0.36, 0.38 and 1.38% are fractional",
    rule="Small and Value, for the fractional share at each target, over the drops whose relaxed answer scores.",
    figure="figure5",
    caveat="A lower share misses the paper's number, but supports its point. Most links are zeros (erratum 11).",
)
def _nearly_binary(rows: Rows) -> Iterator[Check]:
    for target, percent in FRACTIONAL_PERCENT.items():
        ours = percent_in(FRACTIONAL_BINS, rows, target)
        yield small(f"few are fractional at target {target}", ours)
        yield value(f"fractional share at target {target}", ours, percent, unit="%")


@claim(
    "active-shares",
    "A higher target needs more links: those above 0.95 go from 0.83% of all at target 80 to 4.91% at 120.",
    paper="0.83 and 4.91%",
    rule="Value, at both targets, and Direction, for the relaxed links; over the drops whose relaxed answer scores.",
    figure="figure5",
)
def _active_shares(rows: Rows) -> Iterator[Check]:
    for target, percent in ACTIVE_PERCENT.items():
        yield value(f"active at target {target}", percent_in(ACTIVE_BINS, rows, target), percent, unit="%")
    points = rows.along(TARGET).items()
    links = {x: np.where(there["relaxed_ee_scored"] > 0, there["relaxed_links"], np.nan) for x, there in points}
    yield rises("rise", links, unit="links")


def percent_in(bins: slice, rows: Rows, target: float) -> Estimate:
    """Estimate the per cent of relaxed links in these bins of the histogram, over the drops that score at a target."""
    there = rows.where(sum_se_target=target)
    histograms = zip(there.lists("link_histogram"), there["relaxed_ee_scored"], strict=True)
    return mean(np.array([100 * counts[bins].sum() / counts.sum() for counts, ee in histograms if ee > 0]))
