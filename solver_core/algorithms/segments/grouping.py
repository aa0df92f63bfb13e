"""Joins the pairs that the chunks found, so that each distinct pair is shifted once for all."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from ..engine.compiler import kernel
from .chunks import Chunk
from .members import Members
from .pairs import Pairs, look_up
from .shift import ArcTerms, Directions, add_direction

WORTH_THREADS = 300_000  # entries: with fewer, handing the work over takes longer than doing it
MOST_ENTRIES = 12_000_000  # terms of pairs in one batch
SPARE_ROOM = 2  # times the entries; what is never written takes no memory


@kernel
def _count_entries(pairs: Pairs, distinct: np.ndarray, first_new: int, arc_terms: ArcTerms) -> int:
    """Count the terms of all arcs of the pairs that no earlier chunk found."""
    entries = 0
    for pair in range(len(distinct)):
        if distinct[pair] >= first_new:
            for arc in pairs.arcs[pairs.start[2 * pair] : pairs.start[2 * pair + 2]]:
                entries += arc_terms.start[arc + 1] - arc_terms.start[arc]
    return entries


@kernel
def _number(
    wanted: np.ndarray, cells: np.ndarray, keys: np.ndarray, known: int
) -> tuple[np.ndarray, int]:
    """The number of each key in the hash table, and how many keys that now holds."""
    distinct = np.empty(len(wanted), np.int32)
    for pair in range(len(wanted)):
        cell = look_up(cells, keys, wanted[pair])
        if cells[cell] < 0:
            cells[cell] = known
            keys[known] = wanted[pair]
            known += 1
        distinct[pair] = cells[cell]
    return distinct, known


@kernel
def _add_directions(
    pairs: Pairs,
    distinct: np.ndarray,
    first_new: int,
    entry: int,
    fixed_cost: np.ndarray,
    arc_terms: ArcTerms,
    entry_of: np.ndarray,
    directions: Directions,
) -> None:
    """Write the directions of the pairs that no earlier chunk found, from `entry` on."""
    for pair in range(len(distinct)):
        if distinct[pair] >= first_new:
            start, middle, end = pairs.start[2 * pair : 2 * pair + 3]
            sides = pairs.arcs[start:middle], pairs.arcs[middle:end]
            add_direction(directions, distinct[pair], entry, sides, fixed_cost, arc_terms, entry_of)
            entry = directions.end[distinct[pair]]


@kernel
def _by_pair(
    member_pair: np.ndarray, member_empty: np.ndarray, pairs: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Give the first fields of `Members`. A counting sort takes a fraction of `argsort`'s time."""
    of_pair = np.zeros(pairs + 1, np.int64)
    for pair in member_pair:
        of_pair[pair + 1] += 1
    for pair in range(pairs):
        of_pair[pair + 1] += of_pair[pair]
    member = np.empty(len(member_pair), np.uint32)
    empty = np.empty_like(member_empty)
    free = of_pair.copy()
    for at, pair in enumerate(member_pair):
        member[free[pair]] = at
        for side in range(2):
            empty[free[pair], side] = member_empty[at, side]
        free[pair] += 1
    return of_pair, member, empty


class Batch:
    """Some chunks' pairs, each distinct one with a number."""

    def __init__(self, chunks: Sequence[Chunk], found: list[Pairs], arc_terms: ArcTerms) -> None:
        self.chunks = chunks
        self.found = found
        self.distinct: list[np.ndarray] = []  # [chunk][its pair] the number
        # [chunk + 1] of the distinct pairs that earlier chunks found
        self.known = [0]
        self.entries = [0]
        most = sum(len(pairs.key) for pairs in found)
        table = np.full(1 << (2 * most).bit_length(), -1, np.int32), np.empty(most, np.int64)
        for chunk, pairs in zip(chunks, found):
            # Classes weigh the same two segments differently, so they never share a pair.
            keys = pairs.key ^ (chunk.vehicle_class << 48)
            numbers, known = _number(keys, *table, self.known[-1])
            entries = _count_entries(pairs, numbers, self.known[-1], arc_terms)
            self.distinct.append(numbers)
            self.known.append(known)
            self.entries.append(self.entries[-1] + entries)


class Grouper:
    """Prepares batches for sweeps, one at a time, and always in the same memory."""

    def __init__(self, arc_terms: ArcTerms, fixed_costs: np.ndarray, pool: Executor) -> None:
        self._arc_terms = arc_terms
        self._fixed_costs = fixed_costs
        self._pool = pool
        self._terms = int(arc_terms.term.max(initial=0)) + 1
        self._alike = arc_terms.felt is arc_terms.counted
        self._room = Directions.with_room(0, 0, self._alike)

    def batches(self, chunks: Sequence[Chunk], found: list[Pairs]) -> list[Batch]:
        """Make one batch if it can be held. Far from equilibrium, the pairs may be too many."""
        whole = Batch(chunks, found, self._arc_terms)
        count = min(len(chunks), 1 + whole.entries[-1] // MOST_ENTRIES)
        if count == 1:
            return [whole]
        cuts = np.linspace(0, len(chunks), count + 1).astype(int).tolist()
        parts = map(slice, cuts, cuts[1:])
        return [Batch(chunks[part], found[part], self._arc_terms) for part in parts]

    def group(self, batch: Batch) -> tuple[Directions, Members, np.ndarray]:
        """Give the distinct pairs, their members, and all slots, which the chunks now share."""
        directions = self._directions_for(batch)

        def add(at: int) -> None:
            places = batch.distinct[at], batch.known[at], batch.entries[at]
            fixed_cost = self._fixed_costs[batch.chunks[at].vehicle_class]
            entry_of = np.full(self._terms, -1, np.int64)
            _add_directions(
                batch.found[at], *places, fixed_cost, self._arc_terms, entry_of, directions
            )

        is_large = batch.entries[-1] > WORTH_THREADS
        adding = (self._pool.map if is_large else map)(add, range(len(batch.chunks)))
        members, slots = _join_members(batch)
        list(adding)
        return directions, members, slots

    def _directions_for(self, batch: Batch) -> Directions:
        # The system takes longer to provide fresh memory than it takes to fill it.
        if batch.entries[-1] > len(self._room.term):
            self._room = Directions.with_room(0, SPARE_ROOM * batch.entries[-1], self._alike)
        room = self._room
        pairs = Directions.with_room(batch.known[-1], 0)
        return pairs._replace(term=room.term, counted=room.counted, felt=room.felt)


def _join_members(batch: Batch) -> tuple[Members, np.ndarray]:
    """Join the chunks' members and slots. It writes in place, since a solve's memory peaks here."""
    found = batch.found
    slots = np.empty(sum(len(chunk.slots) for chunk in batch.chunks))
    start = np.concatenate([*(pairs.member_start[:-1] for pairs in found), [0]])
    member_slots = np.concatenate([pairs.member_slots for pairs in found])
    first_slot = 0
    first_side = 0
    first_entry = 0
    for chunk, pairs in zip(batch.chunks, found):
        shared = slots[first_slot : first_slot + len(chunk.slots)]
        shared[:] = chunk.slots
        chunk.slots = shared
        sides = len(pairs.member_start) - 1
        start[first_side : first_side + sides] += first_entry
        member_slots[first_entry : first_entry + len(pairs.member_slots)] += np.uint32(first_slot)
        first_slot += len(shared)
        first_side += sides
        first_entry += len(pairs.member_slots)
    start[-1] = first_entry
    member_pair = np.concatenate(
        [own[pairs.member_pair] for own, pairs in zip(batch.distinct, found)]
    )
    empty = np.concatenate([pairs.member_empty for pairs in found])
    entries = _by_pair(member_pair, empty, batch.known[-1])
    return Members(*entries, member_pair, start, member_slots), slots
