"""Makes the planned shifts of many pairs as one, as far as the true delays bear the plan out."""

from __future__ import annotations

import numpy as np

from ..engine.compiler import inner_kernel, kernel
from .members import Members, gather, hand_over
from .planning import Plan
from .shift import Directions, compare, move, shift

HANDING_ROUNDS = 2  # a pair that finds its flow taken may get it back from a later one


@kernel
def shift_jointly(
    directions: Directions, members: Members, slots: np.ndarray, table: np.ndarray, plan: Plan
) -> float:
    """Give the share of the plan that was carried out."""
    joint = _as_one_pair(directions, plan, len(table))
    saving, curvature = compare(joint, 0, table)
    if not saving > 0:
        return 0.0
    share = shift(joint, 0, saving, curvature, 1.0, table, 1.0)
    owed = share * plan.amount
    for _ in range(HANDING_ROUNDS):
        for at, pair in enumerate(plan.pairs):
            if owed[at] != 0:
                owed[at] = _hand_over_owed(members, pair, owed[at], slots)
    # Pairs of one bush can count on the same flow. What no bush could move leaves the loads again.
    for at, pair in enumerate(plan.pairs):
        if owed[at] != 0:
            move(directions, pair, -owed[at], table)
    return share


@kernel
def _as_one_pair(directions: Directions, plan: Plan, terms: int) -> Directions:
    """Give the direction in which a flow of 1 makes all the planned shifts."""
    counted = np.zeros(terms)
    felt = np.zeros(terms)
    fixed = np.zeros(1)
    for at, pair in enumerate(plan.pairs):
        amount = plan.amount[at]
        if amount != 0:
            fixed[0] += amount * directions.fixed[pair]
            for entry in range(np.uint64(directions.start[pair]), np.uint64(directions.end[pair])):
                counted[directions.term[entry]] += amount * directions.counted[entry]
                felt[directions.term[entry]] += amount * directions.felt[entry]
    term = np.empty(terms, np.uint32)
    end = np.zeros(1, np.int64)
    for each in range(terms):
        if counted[each] != 0 or felt[each] != 0:
            term[end[0]] = each
            counted[end[0]] = counted[each]
            felt[end[0]] = felt[each]
            end[0] += 1
    return Directions(np.zeros(1, np.int64), end, term, counted, felt, fixed)


@inner_kernel
def _hand_over_owed(members: Members, pair: int, owed: float, slots: np.ndarray) -> float:
    """Move `owed` from side 0 to side 1, as far as there is flow. Returns what is still owed."""
    side = 0 if owed > 0 else 1
    available = gather(members, pair, side, abs(owed), slots)[0]
    if available > abs(owed):
        hand_over(members, pair, side, abs(owed), slots)
        return 0.0
    hand_over(members, pair, side, np.inf, slots)
    return owed + available if side else owed - available
