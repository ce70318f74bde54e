"""Section V-B: what the paper claims for the joint scheme's watts and its trade-off (Figures 9 to 12)."""

from collections.abc import Iterator, Sequence
from functools import partial

from dmimo.companion.claims.claim import Claims, Rows
from dmimo.companion.claims.curves import TARGET, best_sample, curve, falls, peak_place, reached
from dmimo.companion.claims.estimates import NOTHING, Estimate, gain, mean, percent_below, ratio
from dmimo.companion.claims.rules import Check, direction, first_reason, small, value
from dmimo.companion.studies.views import POWER_PARTS

CLAIMS = Claims()
figure9, figure10, figure11, figure12 = (partial(CLAIMS.add, figure=f"figure{number}") for number in (9, 10, 11, 12))

PAPER_WATTS = {  # at targets 80 and 100
    "links": (296.99, 553.23),
    "aps": (71.93, 106.89),
    "fixed": (9, 9),
    "transmit": (7, 7),
}


def watts(part: str, rows: Rows, target: float) -> Estimate:
    """Estimate the watts of a part of the power model, over the drops that score at a target."""
    there = rows.where(sum_se_target=target)
    return mean(there[f"{part}_w"][there.scores > 0])


def _most(checks: Sequence[Check]) -> float:
    return max(check.ours.mean for check in checks)


@figure9(
    "links-dominate",
    "The links draw more than half of all power, at each target.",
    paper="the majority",
    rule="Direction, for the links' share against one half, at each target, over the drops that score.",
    headline="The links between APs and users draw most of the power.",
    instead=lambda checks: f"they draw as little as {min(check.ours.mean for check in checks):.0f}% of it",
    amended="this claim was not listed, and then a share of 45% was enough",
)
def _links_dominate(rows: Rows) -> Iterator[Check]:
    for target, there in rows.along(TARGET).items():
        share = (100 * there["links_w"] / sum(there[f"{part}_w"] for part in POWER_PARTS))[there.scores > 0]
        check = direction("", {"": mean(share - 50)}, unit="%", reasons=("under half", "about half"))
        yield check._replace(label=f"share at target {target:g}", ours=mean(share))


@figure9(
    "links-watts",
    "From target 80 to 100, the power of the links nearly doubles, and that of the active APs grows by half.",
    paper="from {:g} to {:g} W, and from {:g} to {:g} W".format(*PAPER_WATTS["links"], *PAPER_WATTS["aps"]),
    rule="Value, for each ratio of the mean watts, over the drops that score at both targets.",
    caveat="The paper's watts at target 80 mean more active APs than links, which (15e) forbids (erratum 8).",
    amended="we tested the watts, although the claim is about their ratio",
)
def _growth(rows: Rows) -> Iterator[Check]:
    low, high = (rows.where(sum_se_target=target) for target in (80, 100))
    if low.ee.size == high.ee.size:
        both = low.scores * high.scores > 0
        for part, name in (("links", "links"), ("aps", "APs")):
            ours, (before, after) = ratio(high[f"{part}_w"][both], low[f"{part}_w"][both]), PAPER_WATTS[part]
            yield value(f"growth of the {name}' power", ours, after / before, unit="times")


@figure9(
    "fixed-watts",
    "At both targets the fixed power is about 9 W, and transmission takes about 7 W.",
    paper="9 and 7 W",
    rule="Value, at both targets, over the drops that score.",
)
def _levels(rows: Rows) -> Iterator[Check]:
    for part in ("fixed", "transmit"):
        for target, paper_w in zip((80, 100), PAPER_WATTS[part], strict=True):
            yield value(f"{part} at target {target}", watts(part, rows, target), paper_w, unit="W")


@figure10(
    "trade-off",
    "For any number of APs that can meet a target, EE falls as the target rises.",
    paper="falls",
    rule="Direction, for each number of APs with which enough drops score at some target.",
    headline="Promising a higher total rate costs bits per joule.",
    instead=first_reason,
)
def _trade_off(rows: Rows) -> Iterator[Check]:
    for aps, there in rows.along("aps").items():
        if reached(there, TARGET):
            reason = f"the cost does not grow steadily in networks of {aps} APs"
            yield falls(f"fall at M = {aps}", curve(there, TARGET), reasons=(reason, reason))


@figure10(
    "few-aps-infeasible",
    "Networks with few APs cannot meet high targets that larger ones can.",
    paper="infeasible",
    rule="At the highest target at which the most APs score on enough drops: Small, for the share of drops that "
    "score with the fewest APs; Direction, for the share with the most APs over it.",
    amended="we took target 120, which under some readings too few drops reach",
    needs_whole_axis=True,
)
def _few_aps_infeasible(rows: Rows) -> Iterator[Check]:
    sizes = rows.along("aps")
    for target in list(reached(sizes[max(sizes)], TARGET))[-1:] if sizes else ():
        few, many = (sizes[size].where(sum_se_target=target).scores for size in (min(sizes), max(sizes)))
        yield small(f"drops that score at M = {min(sizes)} and target {target:g}", mean(100 * few))
        yield direction("extra share", {f"M = {max(sizes)}": gain(many, few)}, unit="")


@figure10(
    "peak-ee-over-aps",
    "For targets up to 100, 120 APs give about 5.3 Mbit/J.",
    paper="5.3 Mbit/J",
    rule="Value, with 120 APs, at each of those targets.",
    amended="we took our highest EE, at the end of our axis, and not the one at the paper's 120 APs",
)
def _ee_at_120_aps(rows: Rows) -> Iterator[Check]:
    for target, there in rows.where(aps=120).along(TARGET).items():
        if target <= 100:
            yield value(f"EE at target {target:g}", mean(there.ee).resting_on(there.ee), 5.3, unit="Mbit/J")


@CLAIMS.add(
    "peak-at-120-aps",
    "For targets up to 100, EE saturates beyond about 120 APs.",
    figure="figure10-saturation",
    paper="minimal gain beyond 120 APs",
    rule="Small, at targets 80 and 100, for the gain from 120 APs to the most, which must be at least twice as many.",
    headline="Beyond about 120 APs, more of them bring almost nothing.",
    instead=lambda checks: f"the {checks[0].label.partition(' at ')[0]} is up to {_most(checks):.0f}%",
    caveat="The paper blames the power of the added APs, but in its model a sleeping AP costs nothing (erratum 12).",
    amended="we looked for a peak, on an axis that ended at 160 APs",
)
def _saturates(rows: Rows) -> Iterator[Check]:
    for target, there in rows.along(TARGET).items():
        ee = curve(there, "aps")
        if target <= 100 and 120 in ee and max(ee) >= 240:
            yield small(f"gain from 120 to {max(ee)} APs at target {target:g}", -percent_below(ee[max(ee)], ee[120]))


@figure10(
    "peak-moves",
    "At higher targets, APs beyond 120 are worth more than at low ones.",
    paper="the best number of APs moves beyond 120",
    rule="Direction, at each target above 100: the step from 120 APs to the most gains more than it does at target 80.",
    amended="any gain beyond 120 APs passed, although we find one at every target",
    needs_whole_axis=True,
)
def _peak_moves(rows: Rows) -> Iterator[Check]:
    curves = {target: curve(there, "aps") for target, there in rows.along(TARGET).items()}
    steps = {target: ee[max(ee)] - ee[120] for target, ee in curves.items() if 120 in ee}
    if 80 in steps:
        extra = {f"target {x:g}": mean(step - steps[80]).resting_on(step) for x, step in steps.items() if x > 100}
        yield direction("extra gain beyond M = 120", extra)


def _peak(targets: tuple[int, ...], users: int, paper: tuple[float, float], rows: Rows) -> Iterator[Check]:
    for target in targets:
        ee = curve(rows.where(sum_se_target=target), "users")
        best = best_sample(ee) if ee and min(ee) < users < max(ee) else None  # a peak needs a point on each side
        place, height = (NOTHING, NOTHING) if best is None else (peak_place(ee), mean(best).resting_on(best))
        yield value(f"place at target {target}", place, users, unit="users")
        yield value(f"height at target {target}", height, *paper, unit="Mbit/J")


for targets, words, users, peak, amended in (
    ((60,), "target 60", 20, (5.6, 6), "we also counted targets 20 and 40, which the paper never names"),
    ((70, 80), "targets 70 and 80", 30, (5, 5.3), ""),
):
    figure11(
        f"peak-at-{users}-users",
        f"At {words}, EE peaks at {users} users, with {peak[0]} to {peak[1]} Mbit/J.",
        paper=f"{users} users, {peak[0]} to {peak[1]} Mbit/J",
        rule="Value, for the highest mean, and for the fewest users whose EE is not clearly below it.",
        amended=amended,
        needs_whole_axis=True,
    )(partial(_peak, targets, users, peak))


@figure12(
    "floor-is-free",
    "At targets that can be met, raising each user's floor from 0 to 0.4 bit/s/Hz costs almost nothing.",
    paper="negligible",
    rule="Small, at each target that enough drops reach without a floor.",
    headline="Promising each user a small rate (0.4 bit/s/Hz) costs almost nothing.",
    instead=lambda checks: f"it costs up to {_most(checks):.0f}% of the bits per joule",
    amended="the claim also covered targets that too few drops reach",
)
def _floor_is_free(rows: Rows) -> Iterator[Check]:
    for target, bare in reached(rows.where(user_se_target=0), TARGET).items():
        floored = rows.where(user_se_target=0.4, sum_se_target=target)
        yield small(f"loss at target {target:g}", percent_below(floored.ee, bare.ee))


@figure12(
    "highest-floor",
    "At targets that can be met, the highest floor costs at most about 0.6 Mbit/J.",
    paper="at most 0.6 Mbit/J",
    rule="Value, as an upper limit, at each target that enough drops reach without a floor.",
    caveat="The paper does not name its highest floor, so we take ours.",
)
def _highest_floor(rows: Rows) -> Iterator[Check]:
    for target, bare in reached(rows.where(user_se_target=0), TARGET).items():
        floor, floored = rows.where(sum_se_target=target).along("user_se_target").popitem()
        if floor > 0.4:
            yield value(f"loss at target {target:g}, floor {floor:g}", gain(bare.ee, floored.ee), 0, 0.6, unit="Mbit/J")
