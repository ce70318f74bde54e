"""The four kinds of rule that turn measurements into verdicts. Every claim uses the same tolerances."""

from collections.abc import Mapping, Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from dmimo.companion.claims.estimates import NOTHING, Estimate
from dmimo.model.arrays import Floats

NEAR, FAR = 0.10, 0.25  # shares of the paper's number
SMALL, LARGE = 5.0, 10.0  # per cent
RESOLUTION = 0.02  # Mbit/J, or a share of drops: the paper's own interval
ROUND_OFF = 1e-3  # relative, and well above what the solvers leave
FEWEST_DROPS = 10

RULES = {
    "Value": f"The paper gives a number or a range. The check holds if our mean is within {NEAR:.0%} of it, and partly "
    f"holds within {FAR:.0%}. It fails if our whole 95% interval is further away. Else it is not tested.",
    "Small": f"The paper calls something negligible, similar or modest. The check holds if our mean is at most "
    f"{SMALL:g}%, and partly holds up to {LARGE:g}%. It fails if our whole interval is beyond that. Else it is not "
    "tested.",
    "Direction": "The paper says that something rises, falls or leads. We take differences on the same drops. One is "
    f"clear if its interval excludes zero and its mean exceeds {RESOLUTION:g} in size. The check holds if some are "
    "clearly for the claim and none against. It fails if more are against, or if none is for it and no interval leaves "
    "room for one. It is not tested if none is clear, but one could be. Else it partly holds.",
    "Always": "The paper makes a mathematical statement. The check holds if no case breaks it by more than "
    f"{ROUND_OFF:.1%}. One counterexample fails it.",
}
LIMITS = {  # each rule in a few words, to stand beside a claim
    "Value": f"holds within {NEAR:.0%} and fails beyond {FAR:.0%}",
    "Small": f"holds up to {SMALL:g}% and fails beyond {LARGE:g}%",
    "Direction": "needs a clear difference for the claim, and none against",
    "Always": "fails on one counterexample",
}
COMBINATION = (
    "A claim holds only if every check was made and holds. It fails if more than half of them fail, and partly holds "
    f"if they disagree. Otherwise it is not tested, which is no failure. A check needs {FEWEST_DROPS} drops that score."
)


class Verdict(str, Enum):
    """The verdict on a claim or a check. It prints as its value, and compares equal to it."""

    HOLDS = "holds"
    PARTLY = "partly"
    FAILS = "fails"
    UNTESTABLE = "untestable"

    def __str__(self) -> str:
        return str(self.value)

    @property
    def label(self) -> str:
        """The words of a badge."""
        return {"partly": "partly holds", "untestable": "not tested"}.get(self.value, self.value)

    @property
    def phrase(self) -> str:
        """The words that follow "it" in a sentence."""
        return "is " * (self is Verdict.UNTESTABLE) + self.label


class Check(NamedTuple):
    """One measurement, the verdict that its rule gives, and the reason if the number alone does not show it."""

    label: str
    ours: Estimate
    unit: str
    verdict: Verdict
    reason: str = ""
    is_tie: bool = False  # no difference is clear, either way

    @property
    def speaks_against(self) -> bool:
        """Whether something was measured, and is not what the paper says."""
        return self.is_tie or self.verdict in (Verdict.PARTLY, Verdict.FAILS)

    def __str__(self) -> str:
        return f"{self.label}: {self.ours.text(self.unit)}" + (f", {self.reason}" if self.reason else "")


def value(label: str, ours: Estimate, least: float, most: float | None = None, *, unit: str = "") -> Check:
    """Compare our estimate with the paper's number ``least``, or with its range from ``least`` to ``most``."""
    most = least if most is None else most
    holds = least * (1 - NEAR) <= ours.mean <= most * (1 + NEAR)
    nearest = most if ours.mean > most else least
    off = ours.mean / nearest - 1 if nearest else 0
    reason = f"{abs(off):.0%} {'above' if off > 0 else 'below'} the {'paper' if least else 'limit'}"
    return _within(_check(label, ours, unit, holds, False, reason), ours, least * (1 - FAR), most * (1 + FAR))


def small(label: str, percent: Estimate, *, either_way: bool = False) -> Check:
    """Check that a loss in per cent is negligible. A gain counts against the claim only if ``either_way`` is set."""
    size = -percent if either_way and percent.mean < 0 else percent
    return _within(_check(label, percent, "%", size.mean <= SMALL, False), size, -np.inf, LARGE)


def direction(
    label: str,
    differences: Mapping[str, Estimate],
    *,
    unit: str = "Mbit/J",
    reasons: tuple[str, ...] = ("against the claim", "no clear difference"),
) -> Check:
    """Check that paired differences are positive, as the paper says they are.

    The check shows the largest difference if it holds, and else the one that is most against the claim.
    ``reasons`` are the words for a difference against the claim, at the place ``{}``, and for none that is clear.
    A third is for none that is clear, if the intervals leave no room for one either.
    """
    measured = {place: step for place, step in differences.items() if is_measured(step)}
    if not measured:
        return Check(label, NOTHING, unit, Verdict.UNTESTABLE)
    agree = [place for place, step in measured.items() if is_clear(step)]
    against = [place for place, step in measured.items() if is_clear(-step)]
    shown = max(against or agree or measured, key=lambda place: abs(measured[place].mean))
    label, ours = f"{label}, {shown}", measured[shown]
    if not agree and not against:
        is_open = any(step.high > RESOLUTION for step in measured.values())
        verdict, reason = (Verdict.UNTESTABLE, reasons[1]) if is_open else (Verdict.FAILS, reasons[-1])
        return Check(label, ours, unit, verdict, reason, is_tie=True)
    return _check(label, ours, unit, not against, len(agree) >= len(against), reasons[0].format(shown))


def always(label: str, breaches: Floats) -> Check:
    """Check that a statement holds in every case. ``breaches`` gives the relative violation in each case."""
    cases = breaches[~np.isnan(breaches)]
    broken = int(np.sum(cases > ROUND_OFF))
    ours = Estimate(broken, broken, broken, np.inf if broken else cases.size) if cases.size else NOTHING
    return _check(label, ours, f"of {cases.size:,} cases", ours.mean == 0, False)


def combine(checks: Sequence[Check]) -> Verdict:
    """Combine the verdicts of a claim's checks into the verdict on the claim."""
    verdicts = [check.verdict for check in checks]
    if 2 * verdicts.count(Verdict.FAILS) > len(verdicts):
        return Verdict.FAILS
    if Verdict.PARTLY in verdicts or {Verdict.HOLDS, Verdict.FAILS} <= set(verdicts):
        return Verdict.PARTLY
    return Verdict.HOLDS if set(verdicts) == {Verdict.HOLDS} else Verdict.UNTESTABLE


def first_reason(checks: Sequence[Check]) -> str:
    """Return the reason of the first check."""
    return checks[0].reason


def is_clear(difference: Estimate) -> bool:
    """Whether a paired difference has its whole interval above zero, and its mean above the paper's resolution."""
    return difference.low > 0 and difference.mean > RESOLUTION


def is_measured(ours: Estimate) -> bool:
    """Whether an estimate rests on enough drops for a verdict."""
    return not np.isnan(ours.mean) and ours.drops >= FEWEST_DROPS


def _within(check: Check, ours: Estimate, least: float, most: float) -> Check:
    """A check that does not hold still partly holds in this range. A wide interval earns no verdict."""
    if check.verdict != Verdict.FAILS or ours.high < least or ours.low > most:
        return check
    if least <= ours.mean <= most:
        return check._replace(verdict=Verdict.PARTLY)
    return check._replace(verdict=Verdict.UNTESTABLE, reason="too uncertain to decide")


def _check(label: str, ours: Estimate, unit: str, holds: bool, possible: bool, reason: str = "") -> Check:
    if not is_measured(ours):
        return Check(label, ours, unit, Verdict.UNTESTABLE, "" if np.isnan(ours.mean) else "from too few drops")
    if holds:
        return Check(label, ours, unit, Verdict.HOLDS)
    return Check(label, ours, unit, Verdict.PARTLY if possible else Verdict.FAILS, reason)
