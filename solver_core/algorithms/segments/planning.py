"""Plans the shifts of many pairs together, on delays that are taken to be straight lines.

Where two pairs share a steep arc, each shift moves little before the other must answer. On straight
lines an answer is cheap, since it needs no delay function and touches no bush. And with momentum
(Nesterov's, restarted as by O'Donoghue and Candès, 2015), far fewer answers are needed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..engine.compiler import inner_kernel, kernel
from .members import Members, gather
from .shift import SLOPE, Directions, compare

ROOM_AHEAD = 4.0  # times the flow that a pair wants, so that its members are seldom asked again
# Columns of `Plan.terms`
RISE = 0  # of the delay, by the planned amounts
STEEPNESS = 1


class Plan(NamedTuple):
    """Indexed by position in `pairs`, but where noted."""

    pairs: np.ndarray
    amount: np.ndarray  # to move from side 0 to side 1
    difference: np.ndarray  # of the costs, before any move
    curvature: np.ndarray
    room: np.ndarray  # [position, side] the flow that may leave it, as far as it was asked for
    may_have_more: np.ndarray  # [position, side]
    terms: np.ndarray  # [term, RISE or STEEPNESS]


@kernel
def plan_shifts(
    directions: Directions,
    members: Members,
    slots: np.ndarray,
    table: np.ndarray,
    least_slope: np.ndarray,
    pairs: np.ndarray,
    tolerance: float,
    most_rounds: int,
    stop: np.ndarray,
) -> tuple[Plan, int]:
    """Plan until no pair would differ by more than `tolerance`. Also gives the rounds taken.

    No line is flatter than `least_slope[term]`.
    """
    count = len(pairs)
    plan = Plan(
        pairs,
        np.zeros(count),
        np.empty(count),
        np.empty(count),
        np.zeros((count, 2)),
        np.ones((count, 2), np.bool_),
        np.zeros((len(table), 2)),
    )
    for term in range(len(table)):
        plan.terms[term, STEEPNESS] = max(table[term, SLOPE], least_slope[term])
    for at in range(count):
        plan.difference[at] = compare(directions, pairs[at], table)[0]
        plan.curvature[at] = _curvature(directions, pairs[at], plan.terms[:, STEEPNESS])

    last_amount = np.zeros(count)
    last_rise = np.zeros(len(table))
    coasted = np.empty(count)
    run_up = 0
    rounds = 0
    widest = np.inf
    while rounds < most_rounds and widest > tolerance and not stop[0]:
        momentum = run_up / (run_up + 3)
        _coast(plan.amount, last_amount, momentum)
        _coast(plan.terms[:, RISE], last_rise, momentum)
        for at in range(count):
            coasted[at] = plan.amount[at]
        widest = 0.0
        # There and back, since momentum can swing a one-way round out of control.
        for step in range(2 * count):
            at = min(step, 2 * count - 1 - step)
            widest = max(widest, _answer(directions, members, slots, plan, at))
        run_up = 0 if _has_overshot(plan, coasted, last_amount) else run_up + 1
        rounds += 1
    return plan, rounds


@inner_kernel
def _curvature(directions: Directions, pair: int, slope: np.ndarray) -> float:
    curvature = 0.0
    for at in range(np.uint64(directions.start[pair]), np.uint64(directions.end[pair])):
        curvature += directions.felt[at] * slope[directions.term[at]] * directions.counted[at]
    return curvature


@inner_kernel
def _coast(values: np.ndarray, last: np.ndarray, momentum: float) -> None:
    for at in range(len(values)):
        change = values[at] - last[at]
        last[at] = values[at]
        values[at] += momentum * change


@inner_kernel
def _has_overshot(plan: Plan, coasted: np.ndarray, last_amount: np.ndarray) -> bool:
    """Say whether the round's answers went against the way in which the plan is moving."""
    agreement = 0.0
    for at, amount in enumerate(plan.amount):
        agreement += plan.curvature[at] * (amount - coasted[at]) * (amount - last_amount[at])
    return agreement < 0


@inner_kernel
def _answer(
    directions: Directions, members: Members, slots: np.ndarray, plan: Plan, at: int
) -> float:
    """Plan one pair's best amount, given the others'. Returns the cost difference it closed."""
    if not plan.curvature[at] > 0:
        return 0.0
    pair = plan.pairs[at]
    entries = range(np.uint64(directions.start[pair]), np.uint64(directions.end[pair]))
    difference = plan.difference[at]
    for entry in entries:
        difference -= directions.felt[entry] * plan.terms[directions.term[entry], RISE]
    amount = plan.amount[at] + difference / plan.curvature[at]

    side = 0 if amount > 0 else 1
    if abs(amount) > plan.room[at, side] and plan.may_have_more[at, side]:
        wanted = ROOM_AHEAD * abs(amount)
        plan.room[at, side] = gather(members, pair, side, wanted, slots)[0]
        plan.may_have_more[at, side] = plan.room[at, side] > wanted
    amount = min(plan.room[at, 0], max(-plan.room[at, 1], amount))

    change = amount - plan.amount[at]
    if change != 0:
        plan.amount[at] = amount
        for entry in entries:
            term = directions.term[entry]
            plan.terms[term, RISE] += (
                change * directions.counted[entry] * plan.terms[term, STEEPNESS]
            )
    return abs(change) * plan.curvature[at]
