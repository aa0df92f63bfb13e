"""Joins the pairs that the chunks found, so that each distinct pair is shifted once for all."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..compiler import kernel
from .chunks import Chunk
from .members import Members
from .pairs import Pairs, look_up
from .shift import Directions, LinkTerms, add_direction


class _Register(NamedTuple):
    cells: np.ndarray  # hash table from key to distinct pair
    keys: np.ndarray  # [distinct pair]
    entry_of: np.ndarray  # see `add_direction`
    directions: Directions


@kernel
def _register(
    pairs: Pairs,
    fixed_cost: np.ndarray,
    link_terms: LinkTerms,
    register: _Register,
    known: int,
    distinct: np.ndarray,
) -> int:
    """Write each pair's number into `distinct`. Returns how many pairs are now known."""
    cells, keys, entry_of, directions = register
    for pair in range(len(pairs.key)):
        cell = look_up(cells, keys, pairs.key[pair])
        if cells[cell] < 0:
            cells[cell], keys[known] = known, pairs.key[pair]
            middle = pairs.start[2 * pair + 1]
            sides = (
                pairs.links[pairs.start[2 * pair] : middle],
                pairs.links[middle : pairs.start[2 * pair + 2]],
            )
            add_direction(directions, known, sides, fixed_cost, link_terms, entry_of)
            known += 1
        distinct[pair] = cells[cell]
    return known


@kernel
def count_entries(pairs: Pairs, link_terms: LinkTerms) -> int:
    """The terms of all links of all pairs."""
    entries = 0
    for link in pairs.links:
        entries += link_terms.start[link + 1] - link_terms.start[link]
    return entries


def group_pairs(
    chunks: Sequence[Chunk],
    found: list[Pairs],
    fixed_costs: np.ndarray,
    link_terms: LinkTerms,
    entries: int,
) -> tuple[Directions, Members, np.ndarray]:
    """The distinct pairs, their members, and one array of all slots, which the chunks now share."""
    most = sum(len(pairs.key) for pairs in found)
    register = _Register(
        np.full(1 << (2 * most).bit_length(), -1, np.int32),
        np.empty(most, np.int64),
        np.full(int(link_terms.term.max(initial=0)) + 1, -1, np.int64),
        Directions.with_room(most, entries, link_terms.felt is link_terms.counted),
    )
    known, member_pairs = 0, []
    for chunk, pairs in zip(chunks, found):
        distinct = np.empty(len(pairs.key), np.int32)
        # Classes weigh the same two segments differently, so they never share a pair.
        of_class = pairs._replace(key=pairs.key ^ (chunk.vehicle_class << 48))
        fixed_cost = fixed_costs[chunk.vehicle_class]
        known = _register(of_class, fixed_cost, link_terms, register, known, distinct)
        member_pairs.append(distinct[pairs.member_pair])
    member_pair = np.concatenate(member_pairs)

    slots = np.concatenate([chunk.slots for chunk in chunks])
    starts, member_slots, first_slot, first_entry = [], [], 0, 0
    for chunk, pairs in zip(chunks, found):
        size = len(chunk.slots)
        chunk.slots = slots[first_slot : first_slot + size]
        starts.append(pairs.member_start[:-1] + first_entry)
        member_slots.append(pairs.member_slots + np.uint32(first_slot))
        first_slot += size
        first_entry += len(pairs.member_slots)
    members = Members(
        np.r_[0, np.cumsum(np.bincount(member_pair, minlength=known))],
        np.argsort(member_pair, kind="stable"),
        np.concatenate([*starts, [first_entry]]),
        np.concatenate(member_slots),
    )
    return register.directions, members, slots
