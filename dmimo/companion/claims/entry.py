"""A claim with what its checks found, and the conditions under which its verdict stands."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dmimo.companion.claims.claim import Claim
from dmimo.companion.claims.estimates import NOTHING
from dmimo.companion.claims.rules import Check, Verdict, combine, is_measured

CHECKS_IN_BRIEF = 4
_WORST_FIRST = (Verdict.FAILS, Verdict.PARTLY, Verdict.UNTESTABLE, Verdict.HOLDS)


@dataclass(frozen=True)
class Entry:
    """A claim and what its checks found.

    Attributes:
        finished: a claim on the schemes, judged again with the finished algorithm in place of our search.
        without_zeros: the same claim judged on the drops that score.
        judge_readings: gives :attr:`readings`, whose rows are read only if they are asked for.
        notes: sentences on the rows, such as that they are few.
    """

    claim: Claim
    checks: tuple[Check, ...]
    finished: "Entry | None" = None
    without_zeros: "Entry | None" = None
    judge_readings: "Callable[[], Mapping[str, Entry]]" = dict
    notes: tuple[str, ...] = ()

    @property
    def verdict(self) -> Verdict:
        """The verdict on the claim. It is always computed from the checks."""
        return combine(self.checks)

    @cached_property
    def readings(self) -> "Mapping[str, Entry]":
        """The same claim under each of the four readings. Empty away from Table II, or if it rests on no figure."""
        return self.judge_readings()

    @property
    def _worst_first(self) -> list[Check]:
        return sorted(self.checks, key=lambda c: (_WORST_FIRST.index(c.verdict), -np.nan_to_num(abs(c.ours.mean))))

    @property
    def ours(self) -> str:
        """Our values with their intervals, as text. If there are many checks, it counts them and shows the worst."""
        if len(self.checks) <= CHECKS_IN_BRIEF:
            return "; ".join(map(str, self.checks)) or "not measured"
        count = Counter(check.verdict for check in self.checks)
        others = {Verdict.PARTLY: "in part", Verdict.FAILS: "not at all", Verdict.UNTESTABLE: "not tested"}
        counted = [f"{count[Verdict.HOLDS]} of {len(self.checks)} checks hold"]
        counted += [f"{count[verdict]} {words}" for verdict, words in others.items() if count[verdict]]
        return f"{', '.join(counted)}; {self._worst_first[0]}"

    @property
    def instead(self) -> str:
        """A plain clause on what we found, if that speaks against the claim and the claim has words for it."""
        made = [check for check in self._worst_first if is_measured(check.ours)]
        return self.claim.instead(made) if self.claim.instead and made and made[0].speaks_against else ""

    @property
    def plain_caveat(self) -> str:
        """The one thing that a newcomer should know beside the verdict, in words that need no definition."""
        if self.verdict != Verdict.HOLDS:
            found = self.instead or "these networks cannot decide it"
            return f"{found[0].upper()}{found[1:]}."
        elsewhere = {other.verdict for other in self.readings.values()}
        if Verdict.FAILS in elsewhere:
            return "It fails under other assumptions that the paper allows."
        for other, opening in (
            (self.without_zeros, "Among the networks that meet the target, "),
            (self.finished, "With a simpler solver, closer to the paper's, "),
        ):
            if other and (found := other.instead):
                return f"{opening}{found}."
        return "It only partly holds under other assumptions that the paper allows." * (Verdict.PARTLY in elsewhere)

    def conditions(self, *, readings: bool = True) -> Iterator[str]:
        """Yield a sentence for each thing that the verdict depends on."""
        if self.claim.caveat:
            yield self.claim.caveat
        for other, opening in ((self.finished, "With the finished algorithm"), (self.without_zeros, "Without zeros")):
            if other and other.verdict != self.verdict and other.checks:
                worst = other._worst_first[0]
                if worst.speaks_against:
                    yield f"{opening}, it {other.verdict.phrase}: {worst}."
                elif other.verdict == Verdict.HOLDS:
                    yield f"{opening}, it holds."
        for verdict in Verdict if readings else ():
            if names := [name for name, other in self.readings.items() if other.verdict == verdict != self.verdict]:
                yield f"It {verdict.phrase} under {', '.join(names)}."

    @property
    def amendment(self) -> str:
        """A sentence on how the rule was changed after its result was known, if it was."""
        return self.claim.amended and f"Changed after we saw the result: at first {self.claim.amended}."

    def to_dict(self) -> dict[str, Any]:
        """Plain values for JSON, with ``None`` for a number that does not exist."""
        checks = [
            {"label": check.label, "unit": check.unit, "verdict": check.verdict.value}
            | {name: number if np.isfinite(number) else None for name, number in vars(check.ours).items()}
            for check in self.checks
        ]
        return {
            **{name: getattr(self.claim, name) for name in ("id", "claim", "where", "paper")},
            "ours": self.ours,
            "verdict": self.verdict.value,
            "rule": self.claim.rule,
            "weight": self.claim.weight,
            "condition": " ".join(self.conditions()),
            "amended": self.amendment,
            "readings": {name: entry.verdict.value for name, entry in self.readings.items()},
            "checks": checks,
        }


def merged(entries: Sequence[Entry]) -> Entry:
    """Judge several claims as one, by all their checks. It goes by the first claim's name."""
    finished = [entry.finished for entry in entries if entry.finished]
    without_zeros = [entry.without_zeros for entry in entries if entry.without_zeros]
    return Entry(
        entries[0].claim,
        tuple(check for entry in entries for check in entry.checks or [Check("", NOTHING, "", Verdict.UNTESTABLE)]),
        merged(finished) if finished else None,
        merged(without_zeros) if without_zeros else None,
        lambda: {
            name: merged([e.readings[name] for e in entries if name in e.readings]) for name in entries[0].readings
        },
    )
