import numpy as np
import pytest

from dmimo.companion.claims.estimates import Estimate
from dmimo.companion.claims.rules import Check, Verdict, always, combine, direction, small, value

NOTHING = Estimate.exact(np.nan)
UP, DOWN = Estimate(1, 0.5, 1.5), Estimate(-1, -1.5, -0.5)
NOISY, TINY = Estimate(1, -1, 3), Estimate(0.01, 0.009, 0.011)


@pytest.mark.parametrize(
    ("ours", "paper", "verdict"),
    [
        (Estimate.exact(109), (100,), "holds"),
        (Estimate.exact(91), (100,), "holds"),
        (Estimate.exact(111), (100,), "partly"),
        (Estimate.exact(89), (100,), "partly"),
        (Estimate.exact(126), (100,), "fails"),
        (Estimate.exact(74), (100,), "fails"),
        (Estimate(150, 90, 210), (100,), "untestable"),  # noise neither convicts nor acquits
        (Estimate(120, 60, 180), (100,), "partly"),
        (Estimate.exact(4), (3, 6), "holds"),
        (Estimate.exact(8), (3, 6), "fails"),
        (NOTHING, (100,), "untestable"),
        (Estimate(200, 190, 210, drops=9), (100,), "untestable"),
        (Estimate(200, 190, 210, drops=10), (100,), "fails"),
    ],
)
def test_value(ours, paper, verdict):
    assert value("", ours, *paper).verdict == verdict


@pytest.mark.parametrize(
    ("ours", "paper", "reason"),
    [
        (6.1, (5.3,), "15% above the paper"),
        (2, (4, 6), "50% below the paper"),
        (3, (0, 2), "50% above the limit"),
        (5.4, (5.3,), ""),
    ],
)
def test_a_value_that_does_not_hold_says_how_far_off_it_is(ours, paper, reason):
    assert value("", Estimate.exact(ours), *paper).reason == reason


@pytest.mark.parametrize(
    ("percent", "either_way", "verdict"),
    [(4, False, "holds"), (7, False, "partly"), (11, False, "fails"), (-30, False, "holds"), (-30, True, "fails")],
)
def test_small(percent, either_way, verdict):
    assert small("", Estimate.exact(percent), either_way=either_way).verdict == verdict
    assert small("", Estimate(114, -34, 262), either_way=either_way).verdict == "untestable"


@pytest.mark.parametrize(
    ("differences", "verdict", "shown"),
    [
        ([NOISY, UP, TINY, -TINY], "holds", UP),
        ([UP, UP, DOWN], "partly", DOWN),
        ([UP, DOWN, DOWN], "fails", DOWN),
        ([NOISY, TINY], "untestable", NOISY),  # noise is no refutation
        ([TINY, -TINY], "fails", TINY),
        ([UP, Estimate(-5, -6, -4, drops=3)], "holds", UP),
    ],
)
def test_direction(differences, verdict, shown):
    check = direction("", {str(place): step for place, step in enumerate(differences)})
    assert (check.verdict, check.ours) == (verdict, shown)


@pytest.mark.parametrize(
    ("breaches", "verdict"),
    [
        ([-1, 1e-5, np.nan] * 5, "holds"),
        ([0] * 999 + [0.01], "fails"),
        ([1], "fails"),
        ([0] * 9, "untestable"),
        ([], "untestable"),
    ],
)
def test_always(breaches, verdict):
    assert always("", np.array(breaches, dtype=float)).verdict == verdict


@pytest.mark.parametrize(
    ("checks", "verdict"),
    [
        ("holds holds", "holds"),
        ("holds partly", "partly"),
        ("holds fails", "partly"),
        ("holds fails fails", "fails"),
        ("", "untestable"),
        ("untestable untestable", "untestable"),
        ("holds untestable", "untestable"),
        ("holds fails untestable", "partly"),
        ("fails fails untestable", "fails"),
        ("fails untestable untestable", "untestable"),
    ],
)
def test_combine(checks, verdict):
    assert combine([Check("", UP, "", Verdict(word)) for word in checks.split()]) == verdict
