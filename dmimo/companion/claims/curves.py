"""Checks of what the paper says about a curve: that it rises, falls, leads or peaks."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from dmimo.companion.claims.claim import Rows
from dmimo.companion.claims.estimates import NOTHING, Estimate, gain, mean
from dmimo.companion.claims.rules import FEWEST_DROPS, Check, direction, is_clear
from dmimo.model.arrays import Floats
from dmimo.optimize.schemes import SCHEMES

Curve = Mapping[float, Floats]  # the drops' EE at each value of an axis, in rising order

TARGET = "sum_se_target"
PLACES = {TARGET: "target {:g}", "aps": "{:g} APs", "users": "{:g} users"}
PLAIN = {  # each scheme for a reader who has not met its name
    "joint": "the paper's scheme",
    "small-cell": "a network with one AP for each user",
    "fixed-association": "a network with fixed links",
    "fully-static": "a network that chooses only the powers",
    "no-activation": "a network with every AP on",
    "sum-se": "a network that aims at the highest rate",
}


def curve(rows: Rows, axis: str) -> Curve:
    """Return the drops' scored EE at each value of an axis."""
    return {place: there.ee for place, there in rows.along(axis).items()}


def by_scheme(rows: Rows) -> dict[str, Rows]:
    """The rows of each scheme. A scheme whose every drop scores zero has no curve, and is left out."""
    return {name: own for name, own in rows.along("scheme").items() if np.nansum(own.scores)}


def rises(label: str, ee: Curve, **words: Any) -> Check:
    """Check that a curve rises at each step, and as a whole. The rule is Direction."""
    return direction(label, _steps(ee), **words)


def falls(label: str, ee: Curve, **words: Any) -> Check:
    """Check that a curve falls, in the same way as :func:`rises`."""
    return direction(label, {place: -step for place, step in _steps(ee).items()}, **words)


def lead(rows: Rows, rival: str, axis: str) -> Curve:
    """Return the joint scheme's EE minus the EE of the scheme ``rival``, drop by drop."""
    theirs = curve(rows.where(scheme=rival), axis)
    return {place: ours - theirs[place] for place, ours in curve(rows.where(scheme="joint"), axis).items()}


def leads(rows: Rows, rival: str, axis: str, *, within: tuple[float, float] = (0, np.inf)) -> Check:
    """Check that the joint scheme leads ``rival`` at each point in the range ``within``. The rule is Direction."""
    ours, theirs = (curve(rows.where(scheme=name), axis) for name in ("joint", rival))
    gaps = {PLACES[axis].format(x): gain(ours[x], theirs[x]) for x in ours if within[0] <= x <= within[1]}
    name = PLAIN[rival]
    reasons = f"{name} is ahead at {{}}", f"the lead over {name} is not clear", f"{name} does just as well"
    return direction(f"lead over {SCHEMES[rival].label}", gaps, reasons=reasons)


def reached(rows: Rows, axis: str, score: str = "ee_scored") -> dict[Any, Rows]:
    """Return the rows at each value of an axis at which enough drops score for a verdict, or all of very few."""
    points = rows.along(axis).items()
    return {x: there for x, there in points if np.sum(there[score] > 0) >= min(FEWEST_DROPS, there[score].size)}


def split_at_best(ee: Curve) -> tuple[Curve, Curve]:
    """Split a curve at its highest mean. Both parts include that point."""
    ee = _measured(ee)
    best = max(ee, key=lambda place: mean(ee[place]).mean, default=0)
    return {x: y for x, y in ee.items() if x <= best}, {x: y for x, y in ee.items() if x >= best}


def best_sample(ee: Curve) -> Floats:
    """Return the drops' EE at the point with the highest mean."""
    return max((_measured(ee) or ee).values(), key=lambda sample: np.nan_to_num(mean(sample).mean))


def peak_place(ee: Curve) -> Estimate:
    """Return the first axis value whose EE is not clearly below the best. The interval ends at the last such value."""
    best = best_sample(ee)
    if not np.nansum(best):
        return NOTHING
    level = [float(place) for place, sample in (_measured(ee) or ee).items() if not is_clear(mean(best - sample))]
    return Estimate(level[0], level[0], level[-1]).resting_on(best)


def _measured(ee: Curve) -> Curve:
    """Leave out the points with too few values, as there are once the zeros are taken out."""
    return {place: sample for place, sample in ee.items() if np.sum(~np.isnan(sample)) >= FEWEST_DROPS}


def _steps(ee: Curve) -> dict[str, Estimate]:
    """Each step, and the whole way between the first and the last point at which enough drops score."""
    scoring = [x for x, sample in ee.items() if np.count_nonzero(np.nan_to_num(sample)) >= FEWEST_DROPS]
    pairs = [*pairwise(_measured(ee)), *([(scoring[0], scoring[-1])] if len(scoring) > 1 else [])]
    return {f"from {start:g} to {end:g}": gain(ee[end], ee[start]) for start, end in pairs}
