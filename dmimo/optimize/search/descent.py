"""Climb from a point: predict which plans gain, and let power control judge them."""

from collections.abc import Iterator

import numpy as np

from dmimo.optimize.search.landscape import Landscape, Point
from dmimo.optimize.search.menus import apply_plan, make_menu
from dmimo.optimize.search.plans import Menu, Rules, grow_plans, shortlist

SEEDS = 60
DEPTH = 5
HOPE = 0.03
MOST_STEPS = 300
LIST = 3


def climb(land: Landscape, point: Point, patience: int) -> Point:
    """Move to better points until ``patience`` plans in a row have failed."""
    failed: set[frozenset] = set()
    for _ in range(MOST_STEPS):
        better = _step(land, point, patience, failed)
        if better is None:
            break
        progress, point = point.shortfall - better.shortfall, better
        if progress < 1e-3 * point.sum_se and land.target - point.sum_se > max(30 * progress, 0.01 * point.sum_se):
            break  # out of reach
    return point


def _step(land: Landscape, point: Point, patience: int, failed: set[frozenset]) -> Point | None:
    menu, rules = make_menu(land, point)
    if not len(menu.gain):
        return None
    score, urgency = shortlist(menu, rules)
    best = np.argsort(-score, kind="stable")[: max(LIST * len(point.links), 2 * SEEDS)]
    menu = Menu._make(column[best] for column in menu)
    names = list(zip(menu.owner.tolist(), menu.off.tolist(), menu.on.tolist(), strict=True))
    for plan in _plans(menu, rules, urgency, len(point.links), patience):
        name = frozenset(names[i] for i in plan)
        if name in failed:
            continue
        links = apply_plan(land, point.links, menu, plan)
        if links.any(axis=1).all() and (trial := land.settle(links, point)).beats(point):
            return trial
        failed.add(name)
    return None


def _plans(menu: Menu, rules: Rules, urgency: float, users: int, patience: int) -> Iterator[list[int]]:
    plans, worths = grow_plans(menu, rules, urgency, np.array([-1]), users, 0.0)
    batch = plans[0][plans[0] >= 0].tolist() if worths[0] > 0 else []
    while batch:
        yield batch
        batch = batch[: len(batch) // 2]
    if patience:
        plans, worths = grow_plans(menu, rules, urgency, np.arange(min(SEEDS, len(menu.gain))), DEPTH, HOPE)
        seen = set()
        for row in np.argsort(-worths, kind="stable"):
            plan = [i for i in plans[row].tolist() if i >= 0]
            if plan and frozenset(plan) not in seen:
                seen.add(frozenset(plan))
                yield plan
                if len(seen) == patience:
                    return
