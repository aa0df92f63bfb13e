"""Shifts flow on each distinct pair, for all the bushes or paths that hold it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..compiler import inner_kernel, kernel
from .shift import Directions, compare, newton_step, shift

REPEATS = 4  # after each sweep of all pairs come shorter ones, of the pairs that just moved
PAIR_OVERHEAD = 4  # what looking at a pair costs, in terms visited


class Members(NamedTuple):
    """The bushes that hold each distinct pair."""

    of_pair: np.ndarray  # [pair + 1] into `member`
    member: np.ndarray
    start: np.ndarray  # [2 member + side] into `slots`
    slots: np.ndarray


@inner_kernel
def _spare(members: Members, member: int, side: int, slots: np.ndarray) -> float:
    """The flow that a bush has all along one side."""
    spare = np.inf
    for at in range(members.start[2 * member + side], members.start[2 * member + side + 1]):
        spare = min(spare, slots[members.slots[at]])
    return spare


@inner_kernel
def _equalise(
    directions: Directions,
    pair: int,
    members: Members,
    table: np.ndarray,
    slots: np.ndarray,
    tolerance: float,
    damping: float,
) -> bool:
    """Shift flow on a pair whose sides differ. Returns whether any moved."""
    difference, curvature = compare(directions, pair, table)
    if abs(difference) <= tolerance:
        return False
    dear = 0 if difference > 0 else 1
    wanted = 2 * newton_step(abs(difference), curvature)
    # Link flows do not care whose trips move, so ask no more bushes than it takes.
    available, first, end = 0.0, members.of_pair[pair], members.of_pair[pair + 1]
    for at in range(first, end):
        available += _spare(members, members.member[at], dear, slots)
        if available == 0:
            first += 1
        elif available > wanted:
            end = at + 1
            break
    if available == 0:
        return False
    left = shift(directions, pair, difference, curvature, available, table, damping)
    if left == available:  # empty every bush exactly, so that no dust stays behind
        left = np.inf
    for at in range(first, end):
        member = members.member[at]
        amount = min(left, _spare(members, member, dear, slots))
        if amount > 0:
            left -= amount
            for side, change in ((dear, -amount), (1 - dear, amount)):
                for i in range(
                    members.start[2 * member + side], members.start[2 * member + side + 1]
                ):
                    slots[members.slots[i]] += change
    return True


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
    stop: np.ndarray,
) -> None:
    """Shift until no pair differs by more than `tolerance`, or `budget` or `passes` is spent."""
    # The budget counts terms visited.
    while budget > 0 and not stop[0]:
        active = np.arange(len(members.of_pair) - 1)
        count = len(active)
        for repeat in range(REPEATS):
            moved = 0
            for pair in active[:count]:
                budget -= PAIR_OVERHEAD + directions.start[pair + 1] - directions.start[pair]
                if _equalise(directions, pair, members, table, slots, tolerance, damping):
                    active[moved] = pair
                    moved += 1
            passes -= 1
            if passes == 0 or (moved == 0 and repeat == 0):
                return
            count = moved
