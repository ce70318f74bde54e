"""Climb from a point: predict which plans gain, and let power control judge them."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from dmimo.optimize.search.landscape import Landscape, Point
from dmimo.optimize.search.menus import apply_plan, make_menu
from dmimo.optimize.search.plans import Menu, Rules, exchange_rate, grow_plans, promise

SEEDS = 60
DEPTH = 5
HOPE = 0.1
MOST_STEPS = 300
LIST = 3
URGENCY = 2


def climb(land: Landscape, point: Point, patience: int) -> Point:
    """Move to better points until ``patience`` plans in a row have failed."""
    failed: set[frozenset] = set()
    for _ in range(MOST_STEPS):
        better = _step(land, point, patience, failed)
        if better is None:
            break
        point = better
    return point


def _step(land: Landscape, point: Point, patience: int, failed: set[frozenset]) -> Point | None:
    """The first plan that leads to a better point. Those that do not are added to ``failed``, and never tried again."""
    menu, rules = make_menu(land, point)
    if not len(menu.gain) or _is_out_of_reach(land, point, menu):
        return None
    rate, users = exchange_rate(menu, rules), len(point.links)
    best = np.argsort(-promise(menu, rules, rate), kind="stable")[: max(LIST * users, 2 * SEEDS)]
    menu = Menu._make(column[best] for column in menu)
    names = list(zip(menu.owner.tolist(), menu.off.tolist(), menu.on.tolist(), strict=True))
    plans = [_batches(menu, rules, rate), _chains(menu, rules, rate, DEPTH, patience)]
    if point.shortfall > 0:
        plans.insert(1, _chains(menu, rules, rate, 1, patience // 2))
    for plan in chain(*plans):
        name = frozenset(names[change] for change in plan)
        if name in failed:
            continue
        links = apply_plan(land, point.links, menu, plan)
        if links.any(axis=1).all() and (trial := land.settle(links, point)).beats(point):
            return trial
        failed.add(name)
    return None


def _is_out_of_reach(land: Landscape, point: Point, menu: Menu) -> bool:
    """Whether the sum SE has all but stopped growing, far below its target. This is a guess, not a proof."""
    missing = land.target - point.sum_se
    if missing < 0.01 * point.sum_se:
        return False
    offers = np.zeros(menu.owner.max() + 1)
    np.maximum.at(offers, menu.owner, menu.gain)
    return bool(offers.sum() < min(missing / 10, 0.005 * point.sum_se))


def _batches(menu: Menu, rules: Rules, rate: float) -> Iterator[list[int]]:
    """All the changes that pay by themselves, at once; then the better half of them, and so on."""
    plans, worths = grow_plans(menu, rules, URGENCY / rate, np.array([-1]), len(menu.gain), 0.0)
    batch = plans[0][plans[0] >= 0].tolist() if worths[0] > 0 else []
    while batch:
        yield batch
        batch = batch[: len(batch) // 2]


def _chains(menu: Menu, rules: Rules, rate: float, depth: int, count: int) -> Iterator[list[int]]:
    """Short plans that may begin with a loss: first all good ones that do not meet, then the ``count`` best singly."""
    seeds = np.arange(min(SEEDS, len(menu.gain)) if depth > 1 else len(menu.gain))
    plans, worths = grow_plans(menu, rules, URGENCY / rate, seeds, depth, HOPE * rate * (rules.surplus >= 0))
    ranked: dict[frozenset[int], float] = {}
    for row in np.argsort(-worths, kind="stable")[: np.isfinite(worths).sum()]:
        ranked.setdefault(frozenset(plans[row].tolist()) - {-1}, worths[row])
    merged: list[int] = []
    taken: set[int] = set()
    for plan in (sorted(plan) for plan, worth in ranked.items() if worth > 0):
        touched = {*menu.off[plan].tolist(), *menu.on[plan].tolist(), *(~menu.owner[plan]).tolist()}
        if taken.isdisjoint(touched - {len(rules.load) - 1}):
            merged, taken = merged + plan, taken | touched
    if merged:
        yield merged
    yield from map(sorted, islice(ranked, count))
