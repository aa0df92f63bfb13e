"""Shifts flow on each distinct pair, for all the bushes or paths that hold it."""

from __future__ import annotations

import numpy as np

from ..engine.compiler import inner_kernel, kernel
from .joint_shift import shift_jointly
from .members import Members, gather, hand_over
from .planning import plan_shifts
from .shift import SLOPE, Directions, compare, newton_step, shift

REPEATS = 3  # after each sweep of all pairs come shorter ones, of the pairs that just moved
FORGETTING_ROUNDS = 4  # sweeps of all pairs, after which members without flow are asked again
# What things cost, in terms visited
PAIR_OVERHEAD = 4
MEMBER_OVERHEAD = 16
PLANNING_SHARE = 0.3  # of a sweep's cost, for one round of planning
# Rounds in a plan. Straight lines fit better as the shifts get smaller, so later plans are longer.
FEWEST_ROUNDS = 3
FIRST_ROUNDS = 6
ROUNDS_GROWTH = 3
CUT_SHORT = 0.5  # share of a plan

# Outcomes for a pair: its sides cost the same, the dearer has no flow, or flow has left the dearer
EQUAL, EMPTY, MOVED = range(3)


@inner_kernel
def _equalise(
    directions: Directions,
    pair: int,
    members: Members,
    table: np.ndarray,
    slots: np.ndarray,
    tolerance: float,
    damping: float,
) -> tuple[int, int]:
    """Shift flow on a pair whose sides differ.

    Returns the outcome, and how many members were asked.
    """
    difference, curvature = compare(directions, pair, table)
    if abs(difference) <= tolerance:
        return EQUAL, 0
    dear = 0 if difference > 0 else 1
    wanted = 2 * newton_step(abs(difference), curvature)
    available, asked = gather(members, pair, dear, wanted, slots)
    if available == 0:
        return EMPTY, asked
    moved = shift(directions, pair, difference, curvature, available, table, damping)
    # Where the side has no more, empty every bush exactly, so that no dust stays behind.
    takes_all = moved == available and available <= wanted
    hand_over(members, pair, dear, np.inf if takes_all else moved, slots)
    return MOVED, asked


@kernel
def sweep(
    directions: Directions,
    members: Members,
    slots: np.ndarray,
    table: np.ndarray,
    tolerance: float,
    budget: int,
    passes: int,
    damping: float,
    plans: bool,
    stop: np.ndarray,
) -> None:
    """Shift until no pair differs by more than `tolerance`, or `budget` or `passes` is spent.

    The budget counts terms visited. With `plans`, a joint shift follows each sweep but the last.
    """
    has_moved = np.zeros(len(members.of_pair) - 1, np.bool_)  # when its sides last differed
    least_slope = np.zeros(len(table))
    plan_rounds = FIRST_ROUNDS
    sweeps = 0
    while not stop[0]:
        sweeps += 1
        if sweeps % FORGETTING_ROUNDS == 0:
            members.empty[:] = False
        active = np.arange(len(has_moved))
        count = len(active)
        for repeat in range(REPEATS):
            moved = 0
            for pair in active[:count]:
                outcome, asked = _equalise(
                    directions, pair, members, table, slots, tolerance, damping
                )
                budget -= _cost_of(directions, pair) + MEMBER_OVERHEAD * asked
                if outcome != EQUAL:
                    has_moved[pair] = outcome == MOVED
                if outcome == MOVED:
                    active[moved] = pair
                    moved += 1
            passes -= 1
            if passes == 0 or (moved == 0 and repeat == 0):
                return
            count = moved
        if budget <= 0:
            return
        if not plans:
            continue

        count, cost = _list_moved(directions, has_moved, active)
        if count == 0:  # all that moved have emptied their dearer side
            continue
        rounds = min(plan_rounds, int(budget / (PLANNING_SHARE * cost)))
        if rounds < FEWEST_ROUNDS:
            continue
        plan_rounds = ROUNDS_GROWTH * rounds
        plan, rounds = plan_shifts(
            directions, members, slots, table, least_slope, active[:count], tolerance, rounds, stop
        )
        budget -= int((1 + PLANNING_SHARE * rounds) * cost) + MEMBER_OVERHEAD * count
        if shift_jointly(directions, members, slots, table, plan) < CUT_SHORT:
            # It ran into a kink. The next sweep may step back, but the next plan must mind it.
            for term in range(len(table)):
                least_slope[term] = max(least_slope[term], table[term, SLOPE])


@inner_kernel
def _cost_of(directions: Directions, pair: int) -> int:
    return directions.end[pair] - directions.start[pair] + PAIR_OVERHEAD


@inner_kernel
def _list_moved(
    directions: Directions, has_moved: np.ndarray, pairs: np.ndarray
) -> tuple[int, int]:
    """Write the pairs that have moved. Returns how many, and what a sweep of them costs."""
    count = 0
    cost = 0
    for pair in range(len(has_moved)):
        if has_moved[pair]:
            pairs[count] = pair
            count += 1
            cost += _cost_of(directions, pair)
    return count, cost
