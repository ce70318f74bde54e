"""Climb from a point: predict which plans gain, and let power control judge them."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from dmimo.optimize.search.landscape import Landscape, Point
from dmimo.optimize.search.menus import apply_plan, make_menu
from dmimo.optimize.search.plans import Menu, Rules, exchange_rate, grow_plans, promise

SEEDS = 20  # adds, drops and swaps, this many of each, from which short plans grow
LISTED = 50  # of each, from which those plans take their later changes
DEPTH = 5  # changes in a short plan
URGENCY = 2.0  # while a plan is short of the sum target, it buys links at this multiple of the going price
HOPE = 0.1  # bit/s/Hz, times the exchange rate, that a plan may be predicted to miss the target by
MOST_STEPS = 300

Plan = frozenset[tuple[int, int, int]]  # the owner, AP off and AP on of each change


def climb(land: Landscape, point: Point, patience: int) -> Point:
    """Move to the first plan's point that is better, until there is none. A plan that has failed is not tried again.

    Args:
        patience: how many short plans, the most promising ones, are tried at each point.
    """
    failed: set[Plan] = set()
    for _ in range(MOST_STEPS):
        for plan in _plans(land, point, patience):
            if plan in failed:
                continue
            links = apply_plan(land, point.links, plan)
            if links.any(axis=1).all() and (trial := land.settle(links, point)).beats(point):
                point = trial
                break
            failed.add(plan)
        else:
            break
    return point


def _plans(land: Landscape, point: Point, patience: int) -> Iterator[Plan]:
    """The plans worth trying at a point, the boldest first."""
    menu, rules = make_menu(land, point)
    if not len(menu.gain) or _is_out_of_reach(land, point, menu):
        return
    rate = exchange_rate(menu, rules)
    yield from _batches(menu, rules, rate)
    if point.shortfall > 0:  # a single change is the safest way towards the targets
        yield from islice(_ranked_plans(menu, rules, rate, np.arange(len(menu.gain)), 1), patience // 2)
    if patience:
        menu, seeds = _shortlist(menu, rules, rate)
        ranked = _ranked_plans(menu, rules, rate, seeds, DEPTH)
        if rules.surplus > 1 and (merged := _merge(ranked, len(rules.load) - 1)):
            yield merged
        yield from islice(ranked, patience)


def _is_out_of_reach(land: Landscape, point: Point, menu: Menu) -> bool:
    """Whether the sum SE has all but stopped growing, far below its target. This is a guess, not a proof."""
    missing = land.target - point.sum_se
    if missing < 0.01 * point.sum_se:
        return False
    offers = np.zeros(menu.owner.max() + 1)
    np.maximum.at(offers, menu.owner, menu.gain)
    return bool(offers.sum() < min(missing / 10, 0.005 * point.sum_se))


def _batches(menu: Menu, rules: Rules, rate: float) -> Iterator[Plan]:
    """All the changes that pay by themselves, at once; then the better half of them, and so on."""
    plans, worths = grow_plans(menu, rules, URGENCY / rate, np.array([-1]), int(menu.owner.max()) + 1, 0.0)
    batch = _changes(menu, plans[0][plans[0] >= 0]) if worths[0] > 0 else []
    while batch:
        yield frozenset(batch)
        batch = batch[: len(batch) // 2]


def _changes(menu: Menu, rows: np.ndarray) -> list[tuple[int, int, int]]:
    return list(zip(menu.owner[rows].tolist(), menu.off[rows].tolist(), menu.on[rows].tolist(), strict=True))


def _shortlist(menu: Menu, rules: Rules, rate: float) -> tuple[Menu, np.ndarray]:
    """The most promising adds, drops and swaps, ranked apart so that no sort crowds out another, and the seeds."""
    order, none = np.argsort(-promise(menu, rules, rate), kind="stable"), len(rules.load) - 1
    sort = (menu.off == none)[order] + 2 * (menu.on == none)[order]
    sorts = [order[sort == each] for each in range(3)]
    share = 3 // sum(len(rows) > 0 for rows in sorts)
    listed = [rows[: share * LISTED] for rows in sorts]
    rows, rank = np.concatenate(listed), np.concatenate([np.arange(len(rows)) for rows in listed])
    return Menu._make(column[rows] for column in menu), np.flatnonzero(rank < share * SEEDS)


def _ranked_plans(menu: Menu, rules: Rules, rate: float, seeds: np.ndarray, depth: int) -> dict[Plan, float]:
    """The best plans that grow from the seeds, with their predicted worth, best first."""
    plans, worths = grow_plans(menu, rules, URGENCY / rate, seeds, depth, HOPE * rate * (rules.surplus >= 0))
    best = np.argsort(-worths, kind="stable")[: min(np.isfinite(worths).sum(), 3 * SEEDS)]
    changes = _changes(menu, plans[best].ravel())
    ranked: dict[Plan, float] = {}
    for place, length in enumerate((plans[best] >= 0).sum(axis=1).tolist()):
        ranked[frozenset(changes[place * depth : place * depth + length])] = worths[best[place]]
    return ranked


def _merge(ranked: dict[Plan, float], none: int) -> Plan:
    """The plans that gain and share no owner and no AP, as one."""
    merged: Plan = frozenset()
    owners: set[int] = set()
    aps: set[int] = set()
    for plan in (plan for plan, worth in ranked.items() if worth > 0):
        its_owners, its_aps = {owner for owner, _, _ in plan}, {ap for change in plan for ap in change[1:]} - {none}
        if owners.isdisjoint(its_owners) and aps.isdisjoint(its_aps):
            merged, owners, aps = merged | plan, owners | its_owners, aps | its_aps
    return merged
