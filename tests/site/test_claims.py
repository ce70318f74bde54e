"""A reader finds a verdict on the landing page, and from it the claim with its rule."""

import re

import pytest

from dmimo.companion import CLAIMS

pytestmark = pytest.mark.browser

PHONE = {"width": 360, "height": 640}


def is_in_view(page, part):
    """Whether a part is on the screen, and under no bar."""
    return part.evaluate(
        """part => {
          const box = part.getClientRects()[0];
          return box.bottom <= innerHeight && part.contains(document.elementFromPoint(box.left + 4, box.top + 4));
        }"""
    )


def test_a_verdict_and_its_condition_are_in_view_on_a_phone(open_chapter):
    page = open_chapter("index")
    if page.locator(".dmimo-changes").count():
        pytest.skip("the note on changed parameters takes room")
    page.set_viewport_size(PHONE)
    first = page.locator(".tag_landing-verdicts li").first
    assert is_in_view(page, first.locator(".sd-badge"))
    box = first.bounding_box()
    assert box["y"] + box["height"] <= PHONE["height"]


@pytest.mark.parametrize("width", [360, 1280])
def test_a_verdict_leads_to_its_claim_with_the_rule_in_view(open_chapter, width):
    open_chapter("claims")  # skips if that page was left out
    page = open_chapter("index", width=width)
    page.get_by_role("link", name="rounding them loses").click()
    page.wait_for_url(re.compile(r"claims\.html#claim-rounding-loss$"))
    page.wait_for_timeout(2000)  # the theme scrolls smoothly
    claim = page.locator("#claim-rounding-loss")
    assert "Rounding at 0.5" in page.locator("details.dmimo-claim[open] > summary").inner_text()
    assert is_in_view(page, claim.locator("dt")) and is_in_view(page, claim.get_by_text("Rule:"))


def test_each_claim_is_one_line_that_opens_to_its_rule(open_chapter):
    page = open_chapter("claims")
    lines = page.locator("details.dmimo-claim > summary").all()
    for claim, line in zip(CLAIMS, lines, strict=True):
        evidence = page.locator(f"#claim-{claim.id}")
        assert claim.claim in line.inner_text() and not evidence.is_visible()
        line.click()
        assert claim.rule in evidence.inner_text().replace("’", "'"), claim.id


def test_the_landing_page_uses_no_jargon_and_offers_a_path_of_90_minutes(open_chapter):
    page = open_chapter("index")
    assert not re.search(r"repair|reading|scores|\bdrop", page.locator(".tag_landing-verdicts").inner_text(), re.I)
    steps = page.locator(".dmimo-path li").all_inner_texts()
    assert sum(int(re.search(r"(\d+) minutes", step)[1]) for step in steps) == 90
