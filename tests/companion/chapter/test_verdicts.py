import pytest
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt

from dmimo import Parameters
from dmimo.companion.chapter import verdicts
from dmimo.companion.claims.entry import Entry
from dmimo.companion.claims.estimates import Estimate
from dmimo.companion.claims.ledger import CLAIMS
from dmimo.companion.claims.rules import value

CLAIM = next(claim for claim in CLAIMS if claim.id == "links-dominate")
HELD, FAILED = (Entry(CLAIM, (value("a <share>", Estimate.exact(ours), 50),)) for ours in (50, 9))


@pytest.fixture
def page(monkeypatch):
    lines = []
    monkeypatch.setattr(verdicts, "say", lines.append)
    return lambda: BeautifulSoup(MarkdownIt().render("\n\n".join(lines)), "html.parser")


def test_a_claim_is_one_line_and_its_evidence_and_conditions_are_folded(page):
    verdicts.show_entries(
        [Entry(CLAIM, FAILED.checks, finished=HELD, judge_readings=lambda: {"two": HELD})], "Figure 9"
    )
    assert page().summary.text == f"fails main {CLAIM.claim}"
    for words in (CLAIM.rule, "a <share>: 9", "With the finished algorithm, it holds.", "It holds under two."):
        assert words in page().details.text


def test_the_summary_gives_the_verdict_and_what_we_found_instead(page):
    verdicts.show_summary([FAILED])
    assert " ".join(page().text.split()) == f"fails {CLAIM.headline} They draw as little as 9% of it."


def test_a_chapter_shows_the_verdicts_at_its_own_parameters_and_how_to_get_more(page):
    verdicts.show_verdicts(Parameters(aps=8, users=3, side_m=200, drops=2), {"sum_se_target": [1]}, "figure9")
    assert [line.b.text for line in page()("summary")] == ["not tested"] * 3
    assert "share at target 1:" in page().text and "drops = 20" in page().text
