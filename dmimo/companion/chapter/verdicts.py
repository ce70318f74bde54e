"""The ledger's entries as short lines that fit a phone."""

import html
from collections.abc import Iterable

from dmimo.companion.chapter.markup import escape
from dmimo.companion.chapter.outputs import say
from dmimo.companion.claims.entry import Entry
from dmimo.companion.claims.ledger import ENOUGH_DROPS, Axes, ledger, main_findings
from dmimo.companion.claims.rules import FEWEST_DROPS, LIMITS, Verdict
from dmimo.companion.studies.paper_figures import CHAPTERS
from dmimo.parameters import Parameters

_SPACE = "margin-bottom: 0.5em"  # inline, so that Jupyter has it too
_COLOURS = {Verdict.HOLDS: "success", Verdict.PARTLY: "warning", Verdict.FAILS: "danger", Verdict.UNTESTABLE: "muted"}


def show_summary(entries: Iterable[Entry]) -> None:
    """The main claims in plain words, each with its verdict, at most one caveat, and a link to its evidence."""
    findings = main_findings(entries)
    is_open = all(line.verdict == Verdict.UNTESTABLE for line, _ in findings)
    lines = [
        f"- {_badge(line.verdict)} {_link(line, line.claim.headline)}"
        + f"\\\n  *{escape(caveat)}*" * bool(caveat and not is_open)
        for line, caveat in findings
    ]
    advice = f"A verdict needs {FEWEST_DROPS} random networks that meet the targets. `dmimo claims --set …` tries more."
    say("\n".join([*lines, "", advice * is_open]))


def show_verdicts(parameters: Parameters, axes: Axes, *names: str) -> None:
    """The verdicts on these figures (``"figure6"``) or claims, one line each that opens to its evidence."""
    judged = ledger(*names, parameters=parameters, vary=axes).values()
    # A claim that the paper makes in its text may only borrow a figure's rows.
    entries = [entry for entry in judged if entry.claim.id in names or not entry.claim.where.startswith("Section")]
    lines = [_folded(entry, _link(entry, "In the ledger"), readings=False) for entry in entries]
    if all(entry.verdict == Verdict.UNTESTABLE for entry in entries):
        lines += [f"A verdict needs {FEWEST_DROPS} drops that score, so try `drops = {ENOUGH_DROPS}` or more."]
    say("\n\n".join(lines))


def show_entries(entries: Iterable[Entry], *places: str) -> None:
    """The claims made in these places, as the ledger has them: with an anchor, and with the other readings."""
    lines = []
    for entry in (entry for entry in entries if entry.claim.where in places):
        claim, number = entry.claim, entry.claim.where.removeprefix("Figure ")
        chapter = next((name for name, figures in CHAPTERS.items() if f"figure{number}" in figures), None)
        where = f"[{claim.where}]({chapter}.py#figure-{number})" if chapter else claim.where
        lines.append(_folded(entry, f'- <a id="claim-{claim.id}"></a>{where}: {claim.id}', readings=True))
    say("\n\n".join(lines))


def _folded(entry: Entry, heading: str, *, readings: bool) -> str:
    claim = entry.claim
    limits = "; ".join(f"{name} {words}" for name, words in LIMITS.items() if name in claim.rule)
    facts = {
        "Paper": f"{claim.paper}.",
        "Rule": " ".join([claim.rule, f"({limits}.)" * bool(limits), entry.amendment]),
        "Note": " ".join(entry.conditions(readings=readings)),
    }
    evidence = "\\\n  ".join([heading, *(f"*{name}:* {escape(text)}" for name, text in facts.items() if text)])
    checks = "".join(f"\n  - {_badge(check.verdict)} {escape(check)}" for check in entry.checks)
    main = '<span class="sd-badge sd-outline-primary sd-text-primary">main</span> ' * (claim.weight == "main")
    line = f"{_badge(entry.verdict)} {main}{html.escape(claim.claim)}"
    return (
        f'<details class="dmimo-claim" style="{_SPACE}"><summary>{line}</summary>\n\n{evidence}{checks}\n\n</details>'
    )


def _badge(verdict: Verdict) -> str:
    """A coloured label on the site, which has these classes from sphinx-design, and a bold word in Jupyter."""
    return f'<b class="sd-badge sd-bg-{_COLOURS[verdict]} sd-bg-text-{_COLOURS[verdict]}">{verdict.label}</b>'


def _link(entry: Entry, text: str) -> str:
    return f"[{text}](claims.py#claim-{entry.claim.id})"
