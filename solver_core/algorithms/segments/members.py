"""The bushes or paths that hold each distinct pair, and their flows on it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..engine.compiler import inner_kernel


class Members(NamedTuple):
    of_pair: np.ndarray  # [pair + 1] into the entries
    member: np.ndarray  # [entry]
    empty: np.ndarray  # [entry, side] as in `Pairs`
    pair: np.ndarray  # [member]
    start: np.ndarray  # [2 member + side] into `slots`
    slots: np.ndarray


@inner_kernel
def spare(members: Members, member: int, side: int, slots: np.ndarray) -> float:
    """The flow that a bush has all along one side."""
    least = np.inf
    for at in range(members.start[2 * member + side], members.start[2 * member + side + 1]):
        least = min(least, slots[members.slots[at]])
    return least


@inner_kernel
def pass_across(members: Members, member: int, side: int, amount: float, slots: np.ndarray) -> None:
    """Move one member's flow from this side to the other."""
    for each, change in ((side, -amount), (1 - side, amount)):
        for at in range(members.start[2 * member + each], members.start[2 * member + each + 1]):
            slots[members.slots[at]] += change


@inner_kernel
def gather(
    members: Members, pair: int, side: int, wanted: float, slots: np.ndarray
) -> tuple[float, int]:
    """The flow on one side, and how many members were asked for it.

    Arc flows do not care whose trips move, so no more members are asked than `wanted` takes.
    """
    available = 0.0
    asked = 0
    for entry in range(np.uint64(members.of_pair[pair]), np.uint64(members.of_pair[pair + 1])):
        if not members.empty[entry, side]:
            own = spare(members, members.member[entry], side, slots)
            members.empty[entry, side] = own == 0
            available += own
            asked += 1
            if available > wanted:
                break
    return available, asked


@inner_kernel
def hand_over(members: Members, pair: int, side: int, left: float, slots: np.ndarray) -> None:
    """Move the flow `left` from one side to the other, member by member."""
    for entry in range(np.uint64(members.of_pair[pair]), np.uint64(members.of_pair[pair + 1])):
        if members.empty[entry, side]:
            continue
        amount = min(left, spare(members, members.member[entry], side, slots))
        pass_across(members, members.member[entry], side, amount, slots)
        members.empty[entry, 1 - side] = False
        left -= amount
        if left <= 0:
            return
