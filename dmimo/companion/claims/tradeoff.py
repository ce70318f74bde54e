"""Section V-B: what the paper claims for the joint scheme's watts and its trade-off (Figures 9 to 12)."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from dmimo.companion.claims.claim import Claims, Rows
from dmimo.companion.claims.curves import TARGET, Curve, best_place, curve, falls, peak_place, reached
from dmimo.companion.claims.estimates import Estimate, gain, mean, percent_below, ratio
from dmimo.companion.claims.rules import Check, direction, small, value
from dmimo.companion.studies.views import POWER_PARTS

CLAIMS = Claims()
figure9, figure10, figure11, figure12 = (partial(CLAIMS.add, figure=f"figure{number}") for number in (9, 10, 11, 12))

PAPER_WATTS = {  # at targets 80 and 100
    "links": (296.99, 553.23),
    "aps": (71.93, 106.89),
    "fixed": (9, 9),
    "transmit": (7, 7),
}
PEAK = "the first size that is not clearly below the best"


def watts(part: str, rows: Rows, target: float) -> Estimate:
    """Estimate the watts of a part of the power model, over the drops that score at a target."""
    there = rows.where(sum_se_target=target)
    return mean(there[f"{part}_w"][there.scores > 0])


@figure9(
    "links-dominate",
    "The links draw more than half of all power, at targets 80 and 100.",
    paper="the majority",
    rule="Value, as a lower limit, for the links' share at both targets, over the drops that score.",
    headline="The links between APs and users draw most of the power.",
    amended="this claim was not listed",
)
def _links_dominate(rows: Rows) -> Iterator[Check]:
    for target, there in rows.along(TARGET).items():
        share = 100 * there["links_w"] / sum(there[f"{part}_w"] for part in POWER_PARTS)
        yield value(f"share at target {target:g}", mean(share[there.scores > 0]), 50, 100, unit="%")


def _growth(part: str, rows: Rows) -> Iterator[Check]:
    low, high = (rows.where(sum_se_target=target) for target in (80, 100))
    both = low.scores * high.scores > 0
    paper_low, paper_high = PAPER_WATTS[part]
    yield value("growth", ratio(high[f"{part}_w"][both], low[f"{part}_w"][both]), paper_high / paper_low, unit="times")


def _level(part: str, rows: Rows) -> Iterator[Check]:
    for target, paper_w in zip((80, 100), PAPER_WATTS[part], strict=True):
        yield value(f"target {target}", watts(part, rows, target), paper_w, unit="W")


for part, statement in {
    "links": "From target 80 to 100, the power of the links nearly doubles.",
    "aps": "From target 80 to 100, the power of the active APs grows by half.",
}.items():
    before, after = PAPER_WATTS[part]
    figure9(
        f"{part}-watts",
        statement,
        paper=f"{after / before:.2f} times, from {before:g} to {after:g} W",
        rule="Value, for the ratio of the mean watts, over the drops that score at both targets.",
        amended="we tested the watts, although the claim is about their ratio",
    )(partial(_growth, part))

for part, statement in {
    "fixed": "The fixed power is about 9 W at both targets.",
    "transmit": "Transmission takes about 7 W at both targets.",
}.items():
    figure9(
        f"{part}-watts",
        statement,
        paper="{:g} and {:g} W".format(*PAPER_WATTS[part]),
        rule="Value, at both targets, over the drops that score.",
    )(partial(_level, part))


@figure10(
    "trade-off",
    "For any number of APs, EE falls as the target rises.",
    paper="falls",
    rule="Direction, for each number of APs with which some drop scores.",
    headline="A higher target for the sum SE costs EE.",
)
def _trade_off(rows: Rows) -> Iterator[Check]:
    for aps, there in rows.along("aps").items():
        if np.nansum(there.ee):
            yield falls(f"fall at M = {aps}", curve(there, TARGET))


@figure10(
    "few-aps-infeasible",
    "Networks with few APs cannot meet high targets that larger ones can.",
    paper="infeasible",
    rule="At the highest target at which the most APs score on enough drops: Small, for the share of drops that "
    "score with the fewest APs; Direction, for the share with the most APs over it.",
    amended="we took target 120, which under some readings too few drops reach",
)
def _few_aps_infeasible(rows: Rows) -> Iterator[Check]:
    sizes = rows.along("aps")
    for target in reached(sizes[max(sizes)], TARGET)[-1:]:
        few, many = (sizes[size].where(sum_se_target=target).scores for size in (min(sizes), max(sizes)))
        yield small(f"drops that score at M = {min(sizes)} and target {target:g}", mean(100 * few))
        yield direction("extra share", {f"M = {max(sizes)}": gain(many, few)}, unit="")


def _peak_ee(axis: str, targets: tuple[float, float], paper: tuple[float, float], rows: Rows) -> Iterator[Check]:
    for target, ee in _curves(rows, axis, targets).items():
        best = ee[best_place(ee)]
        yield value(f"peak at target {target:g}", mean(best).resting_on(best), *paper, unit="Mbit/J")


def _peak_size(axis: str, targets: tuple[float, float], paper: float, rows: Rows) -> Iterator[Check]:
    for target, ee in _curves(rows, axis, targets).items():
        yield value(f"peak at target {target:g}", peak_place(ee), paper, unit="APs" if axis == "aps" else "users")


def _curves(rows: Rows, axis: str, targets: tuple[float, float]) -> dict[float, Curve]:
    """EE along an axis, for each target above ``targets[0]`` and up to ``targets[1]``."""
    return {x: curve(there, axis) for x, there in rows.along(TARGET).items() if targets[0] < x <= targets[1]}


figure10(
    "peak-ee-over-aps",
    "For targets up to 100, the best number of APs gives about 5.3 Mbit/J.",
    paper="5.3 Mbit/J",
    rule="Value, for the highest mean at each of those targets.",
)(partial(_peak_ee, "aps", (0, 100), (5.3, 5.3)))
figure10(
    "peak-at-120-aps",
    "For targets up to 100, EE peaks near 120 APs and then saturates.",
    paper="120 APs",
    rule=f"Value, at each of those targets, for {PEAK}.",
    headline="The gain from more APs ends near 120 of them.",
    instead="EE goes on rising to {mean:.0f} APs; we tried no more than 160",
)(partial(_peak_size, "aps", (0, 100), 120))


@figure10(
    "peak-moves",
    "For higher targets, EE levels off only at more APs.",
    paper="beyond 120 APs",
    rule="Direction, at each target above 100: the step from 120 APs to the most gains more than it does at target 80.",
    amended="any gain beyond 120 APs passed, although we find one at every target",
)
def _peak_moves(rows: Rows) -> Iterator[Check]:
    curves = _curves(rows, "aps", (0, np.inf))
    steps = {target: ee[max(ee)] - ee[120] for target, ee in curves.items()}
    extra = {f"target {x:g}": mean(step - steps[80]).resting_on(step) for x, step in steps.items() if x > 100}
    yield direction("extra gain beyond M = 120", extra)


_NAMED_TARGET = "we also counted targets 20 and 40, which the paper never names"
for targets, words, tested, users, peak, amended in (
    ((50, 60), "up to 60", "at target 60", 20, (5.6, 6), _NAMED_TARGET),
    ((60, 80), "above 60 and up to 80", "at targets 70 and 80", 30, (5, 5.3), ""),
):
    figure11(
        f"peak-ee-to-{targets[1]}",
        f"For targets {words}, the best number of users gives {peak[0]} to {peak[1]} Mbit/J.",
        paper=f"{peak[0]} to {peak[1]} Mbit/J",
        rule=f"Value, for the highest mean {tested}.",
        amended=amended,
    )(partial(_peak_ee, "users", targets, peak))
    figure11(
        f"peak-at-{users}-users",
        f"For targets {words}, EE peaks at {users} users.",
        paper=f"{users} users",
        rule=f"Value, {tested}, for {PEAK}.",
        amended=amended,
    )(partial(_peak_size, "users", targets, users))


@figure12(
    "floor-is-free",
    "Raising each user's floor from 0 to 0.4 bit/s/Hz costs almost nothing.",
    paper="negligible",
    rule="Small, at each target that some drop reaches without a floor.",
    headline="Promising each user 0.4 bit/s/Hz costs almost nothing.",
    instead="it costs up to {mean:.0f}%",
)
def _floor_is_free(rows: Rows) -> Iterator[Check]:
    for target, ee in _floor_curves(rows).items():
        yield small(f"loss at target {target:g}", percent_below(ee[0.4], ee[0]))


@figure12(
    "highest-floor",
    "The highest floor costs at most about 0.6 Mbit/J.",
    paper="at most 0.6 Mbit/J",
    rule="Value, as an upper limit, at the same targets. The paper names no highest floor, so we take ours.",
)
def _highest_floor(rows: Rows) -> Iterator[Check]:
    for target, ee in _floor_curves(rows).items():
        yield value(f"loss at target {target:g}, floor {max(ee):g}", gain(ee[0], ee[max(ee)]), 0, 0.6, unit="Mbit/J")


def _floor_curves(rows: Rows) -> dict[float, Curve]:
    return {target: ee for target, ee in _curves(rows, "user_se_target", (0, np.inf)).items() if np.nansum(ee[0])}
