"""Section V-B: what the paper claims when it compares schemes (Figures 6 to 8)."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from dmimo.companion.claims.claim import Claims, Rows
from dmimo.companion.claims.curves import (
    PLAIN,
    TARGET,
    by_scheme,
    curve,
    falls,
    lead,
    leads,
    reached,
    rises,
    split_at_best,
)
from dmimo.companion.claims.estimates import NOTHING, gain, mean, percent_below
from dmimo.companion.claims.rules import Check, direction, first_reason, small
from dmimo.companion.studies.paper_figures import USERS
from dmimo.optimize.schemes import PAPER_SCHEMES, SCHEMES

CLAIMS = Claims()
figure6, figure7, figure8 = (partial(CLAIMS.add, figure=f"figure{number}") for number in (6, 7, 8))


def _leads(axis: str, rows: Rows) -> Iterator[Check]:
    yield from (leads(rows, rival, axis) for rival in PAPER_SCHEMES[1:])


LEADS: dict[str, Any] = {
    "paper": "highest",
    "rule": "Direction, for the joint scheme's lead over each of the five others, wherever enough drops score.",
    "headline": "Choosing powers, links and active APs together carries more bits per joule than five other schemes.",
    "instead": first_reason,
}
NEVER_BEHIND = "No scheme has a higher EE than the joint scheme at any {}, and each is behind it at some."


@figure6(
    "falls-with-target",
    "Every scheme's EE falls as the target rises.",
    paper="falls",
    rule="Direction, for each scheme.",
)
def _falls_with_target(rows: Rows) -> Iterator[Check]:
    for scheme, own in by_scheme(rows).items():
        yield falls(f"fall of {SCHEMES[scheme].label}", curve(own, TARGET))


figure6("leads-over-targets", NEVER_BEHIND.format("target"), **LEADS)(partial(_leads, TARGET))


@figure6(
    "small-cell-behind",
    "As the target rises, Small-Cell is first close to the joint scheme, then behind it, and then infeasible.",
    paper="a modest gap, a pronounced gap, infeasible",
    rule="Small, either way, for the gap at the lowest target. Direction, for the lead at targets from 90 to 110. At "
    "the highest target that the joint scheme reaches on enough drops: Small, for Small-Cell's share of drops that "
    "score, and Direction, for the joint scheme's share over it.",
    amended="we took target 120 as the highest, at which too few drops score under any scheme",
    needs_whole_axis=True,
)
def _small_cell_behind(rows: Rows) -> Iterator[Check]:
    if targets := list(reached(rows.where(scheme="joint"), TARGET)):
        lowest, highest = targets[0], targets[-1]
        yield _similar(f"gap at target {lowest:g}", rows.where(sum_se_target=lowest), "small-cell")
        yield leads(rows, "small-cell", TARGET, within=(90, 110))
        joint, single = (rows.where(scheme=name, sum_se_target=highest).scores for name in ("joint", "small-cell"))
        yield small(f"Small-Cell's drops that score at target {highest:g}", mean(100 * single))
        yield direction("joint scheme's extra share", {f"target {highest:g}": gain(joint, single)}, unit="")


@figure6(
    "gap-narrows",
    "The joint scheme's lead over No AP Activation narrows as the target rises.",
    paper="narrows",
    rule="Direction, for the fall of that lead.",
    needs_whole_axis=True,
)
def _gap_narrows(rows: Rows) -> Iterator[Check]:
    yield falls("fall of the lead", lead(rows, "no-activation", TARGET))


def _rises_with_aps(scheme: str, rows: Rows) -> Iterator[Check]:
    reasons = ("the bits per joule fall {} APs", "more APs bring no clear gain")
    yield rises("rise", curve(rows.where(scheme=scheme), "aps"), reasons=reasons)


figure7(
    "rises-with-aps",
    "The joint scheme's EE rises with the number of APs.",
    paper="rises",
    rule="Direction.",
    headline="More APs give more bits per joule, if the spare ones may sleep.",
    instead=first_reason,
)(partial(_rises_with_aps, "joint"))
figure7("leads-over-aps", NEVER_BEHIND.format("number of APs"), **LEADS)(partial(_leads, "aps"))


@figure7(
    "no-activation-similar",
    "With few APs, No AP Activation does about as well as the joint scheme.",
    paper="similar",
    rule="Small, either way, at the fewest APs with which the joint scheme scores on enough drops.",
    amended="one drop that scored was enough",
    needs_whole_axis=True,
)
def _no_activation_similar(rows: Rows) -> Iterator[Check]:
    for aps in list(reached(rows.where(scheme="joint"), "aps"))[:1]:
        yield _similar(f"gap at M = {aps}", rows.where(aps=aps), "no-activation")


@figure7(
    "fixed-association-levels-off",
    "With more APs, the EE of Fixed Association and of No AP Activation first rises, then levels off or falls.",
    paper="rises, then levels off or falls",
    rule="For each: Direction, up to the highest mean; Small, for any gain from 120 APs to the most.",
    caveat="The paper does not say what becomes of a sleeping AP's fixed links. Here they sleep with it.",
    needs_whole_axis=True,
)
def _levels_off(rows: Rows) -> Iterator[Check]:
    for scheme in ("fixed-association", "no-activation"):
        name, ee = SCHEMES[scheme].label, curve(rows.where(scheme=scheme), "aps")
        yield rises(f"rise of {name}", split_at_best(ee)[0])
        growth = -percent_below(ee[max(ee)], ee[120]) if 120 in ee and max(ee) >= 160 else NOTHING
        yield small(f"gain of {name} beyond M = 120", growth)


figure7("small-cell-rises", "Small-Cell's EE rises with the number of APs.", paper="rises", rule="Direction.")(
    partial(_rises_with_aps, "small-cell")
)


@figure8(
    "rise-then-fall",
    "With more users, every scheme's EE first rises, then falls.",
    paper="rises, then falls",
    rule="Direction, for each scheme, up to its highest mean and from there on. If that mean is at an end of the "
    "axis, the step beside it must show the missing part.",
    headline="There is a best number of users: the bits per joule first rise with them, then fall.",
    instead=first_reason,
    amended="a curve that never turned was left out",
)
def _rise_then_fall(rows: Rows) -> Iterator[Check]:
    for scheme, own in by_scheme(rows).items():
        before, after = split_at_best(curve(own, "users"))
        # Only the ends of the figure's own axis can show that a part is missing.
        if len(before) == 1 and min(before) <= USERS[0]:
            before = dict(list(after.items())[:2])
        elif len(after) == 1 and max(after) >= USERS[-1]:
            after = dict(list(before.items())[-2:])
        for check, part, missing in ((rises, before, "rise"), (falls, after, "fall")):
            reason = f"{PLAIN[scheme]} shows no steady {missing} in the range that we tried"
            yield check(f"{missing} of {SCHEMES[scheme].label}", part, reasons=(reason, reason))


figure8("leads-over-users", NEVER_BEHIND.format("number of users"), **LEADS)(partial(_leads, "users"))


@figure8(
    "small-cell-approaches",
    "With more users, Small-Cell approaches the joint scheme, but always stays below it.",
    paper="approaches from below",
    rule="Direction, for the joint scheme's lead at each point that it reaches on enough drops; Small, either way, for "
    "the gap at the most users.",
    amended="a lead at one point was enough",
    needs_whole_axis=True,
)
def _small_cell_approaches(rows: Rows) -> Iterator[Check]:
    for users in reached(rows.where(scheme="joint"), "users"):
        yield leads(rows, "small-cell", "users", within=(users, users))
    for users, there in list(rows.along("users").items())[-1:]:
        yield _similar(f"gap at T = {users}", there, "small-cell")


def _similar(label: str, rows: Rows, rival: str) -> Check:
    return small(label, percent_below(rows.where(scheme=rival).ee, rows.where(scheme="joint").ee), either_way=True)
