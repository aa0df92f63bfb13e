"""Finds a bush's pairs of segments."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..engine.compiler import inner_kernel
from ..paths.shortest_paths import ForwardStar
from ..segments.pairs import Pairs, look_up
from .bushes import Labels
from .growth import NO_SLOT

# Sides of a pair that is being traced
OTHER = 0
FULL = 1
# Entries of `PairFinder.used`
PAIRS = 0
MEMBERS = 1
MANY_SLOTS = 256  # a bush with fewer has all its pairs, since they cost little
USUAL_ARCS = 32  # room for each pair
USUAL_SLOTS = 8  # room for each member


class PairFinder(NamedTuple):
    """`Pairs` as they are being found."""

    found: Pairs
    used: np.ndarray  # numbers of pairs and of members so far
    cells: np.ndarray  # hash table from key to pair, -1 where empty
    arc_key: np.ndarray
    arcs: np.ndarray  # [side, step] of the pair being traced
    slots: np.ndarray  # [side, step]

    @classmethod
    def with_room(cls, room: int, nodes: int, arc_key: np.ndarray) -> PairFinder:
        found = Pairs(
            key=np.empty(room, np.int64),
            start=np.zeros(2 * room + 1, np.int64),
            arcs=np.empty(USUAL_ARCS * room, np.uint32),
            member_pair=np.empty(room, np.int32),
            member_start=np.zeros(2 * room + 1, np.int64),
            member_slots=np.empty(USUAL_SLOTS * room, np.uint32),
            member_empty=np.empty((room, 2), np.bool_),
        )
        used = np.zeros(2, np.int64)
        cells = np.full(2 * room, -1, np.int32)
        traced = np.empty((2, nodes + 1), np.uint32), np.empty((2, nodes + 1), np.int32)
        return cls(found, used, cells, arc_key, *traced)

    def clear(self) -> None:
        self.used[:] = 0
        self.cells[:] = -1

    def trimmed(self) -> Pairs:
        found = self.found
        pairs, members = self.used
        return Pairs(
            key=found.key[:pairs].copy(),
            start=found.start[: 2 * pairs + 1].copy(),
            arcs=found.arcs[: found.start[2 * pairs]].copy(),
            member_pair=found.member_pair[:members].copy(),
            member_start=found.member_start[: 2 * members + 1].copy(),
            member_slots=found.member_slots[: found.member_start[2 * members]].copy(),
            member_empty=found.member_empty[:members].copy(),
        )


@inner_kernel
def find_pairs(
    star: ForwardStar,
    arcs: np.ndarray,
    flows: np.ndarray,
    first_slot: int,
    labels: Labels,
    finder: PairFinder,
    trifling_share: float,
) -> bool:
    """Pair each other arc into a confluence with the fullest. False if `finder` is full.

    Both sides go back along the fullest arcs, so that either has flow to give. Only a *shortcut*,
    which has none, goes back along the cheapest. One that would save less than `trifling_share`
    of what the bush's others save gets no pair. `flows` are the bush's slots.

    The far pairs come first, and are shifted in that order: a shift nearer the origin may empty
    the arcs by which their sides go back.
    """
    found = finder.found
    traced = finder.arcs
    slots = finder.slots
    trifle = 0.0
    if len(flows) > MANY_SLOTS:
        trifle = trifling_share * labels.excess[: len(flows)].sum() / (len(flows) / 2)
    for slot in range(len(flows) - 1, -1, -1):
        position = labels.slot_position[slot]
        first = labels.slot[np.uint32(labels.place[star.head[arcs[position]]])]
        fullest = labels.fullest[first]
        if position == fullest:
            continue
        is_shortcut = flows[slot] == 0
        saving = labels.excess[labels.slot[fullest] if slot == first else slot]
        if flows[first] == 0 and saving < trifle:
            continue
        traced[OTHER, 0] = arcs[position]
        slots[OTHER, 0] = slot
        traced[FULL, 0] = arcs[fullest]
        slots[FULL, 0] = labels.slot[fullest]
        key = finder.arc_key[arcs[position]] + finder.arc_key[arcs[fullest]]
        other = labels.back[position]
        full = labels.back[fullest]
        other_arcs = full_arcs = other_slots = full_slots = 1
        # The side that is further from the origin goes back, until they meet.
        while other != full:
            if other > full:
                at = np.uint32(other)
                if labels.slot[at] != NO_SLOT:
                    at = at if is_shortcut else labels.fullest[labels.slot[at]]
                    slots[OTHER, other_slots] = labels.slot[at]
                    other_slots += 1
                traced[OTHER, other_arcs] = arcs[at]
                other_arcs += 1
                other = labels.back[at]
            else:
                at = np.uint32(full)
                if labels.slot[at] != NO_SLOT:
                    at = labels.fullest[labels.slot[at]]
                    slots[FULL, full_slots] = labels.slot[at]
                    full_slots += 1
                traced[FULL, full_arcs] = arcs[at]
                full_arcs += 1
                full = labels.back[at]
            key += finder.arc_key[arcs[at]]

        pairs = finder.used[PAIRS]
        members = finder.used[MEMBERS]
        if (
            members == len(found.member_pair)
            or found.start[2 * pairs] + other_arcs + full_arcs > len(found.arcs)
            or found.member_start[2 * members] + other_slots + full_slots > len(found.member_slots)
        ):
            return False
        # Sides go by their last arc, so that every bush names the same side first.
        side = OTHER if traced[OTHER, 0] < traced[FULL, 0] else FULL
        cell = look_up(finder.cells, found.key, key)
        if finder.cells[cell] < 0:
            finder.cells[cell] = pairs
            found.key[pairs] = key
            _append_sides(found.start, found.arcs, pairs, traced, (other_arcs, full_arcs), side, 0)
            finder.used[PAIRS] += 1
        found.member_pair[members] = finder.cells[cell]
        found.member_empty[members, OTHER ^ side] = is_shortcut
        found.member_empty[members, FULL ^ side] = False
        _append_sides(
            found.member_start,
            found.member_slots,
            members,
            slots,
            (other_slots, full_slots),
            side,
            first_slot,
        )
        finder.used[MEMBERS] += 1
    return True


@inner_kernel
def _append_sides(
    start: np.ndarray,
    values: np.ndarray,
    entry: int,
    sides: np.ndarray,
    sizes: tuple[int, int],
    first_side: int,
    offset: int,
) -> None:
    for i in range(2):
        side = first_side ^ i
        at = start[2 * entry + i]
        for step in range(sizes[side]):
            values[at + step] = sides[side, step] + offset
        start[2 * entry + i + 1] = at + sizes[side]
