"""Improves a run of bushes. Each call is one job for one thread."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.model import Trips
from ..engine.compiler import kernel
from ..paths.shortest_paths import ForwardStar
from .bushes import Bushes, Labels
from .growth import label_dearest, rebuild
from .loading import load_bush, note_flows
from .pairs import PairFinder, find_pairs

ROUGH_ITERATIONS = 7
FIRST_TRIFLING_SHARE = 2.0


def trifling_share_in(iteration: int) -> float:
    """Give the `trifling_share` of `find_pairs`."""
    # At first there are millions of shortcuts. Later, to skip a small one could stall the rest.
    return FIRST_TRIFLING_SHARE / iteration if iteration <= ROUGH_ITERATIONS else 0.0


class Flows(NamedTuple):
    """What a run of bushes carries."""

    total: np.ndarray  # [arc]
    watched: np.ndarray  # the arcs on which each origin's own flow is wanted
    by_origin: np.ndarray  # [origin, position in `watched`]


@kernel
def improve(
    star: ForwardStar,
    cost: np.ndarray,
    trees: np.ndarray,
    trips: Trips,
    old: Bushes,
    labels: Labels,
    new: Bushes,
    finder: PairFinder,
    trifling_share: float,
    flows: Flows,
) -> bool:
    """Write better bushes into `new`, their pairs into `finder` and their flow into `flows`.

    `trees[node, origin]` is the last arc of the shortest path. False if `finder` is too small.
    """
    for bush in range(len(trips.origin)):
        origin = trips.origin[bush]
        arcs = old.arcs[old.start[bush] : old.start[bush + 1]]
        used = load_bush(star, trips, old, bush, labels, flows.total)
        note_flows(star, arcs, labels, flows.watched, flows.by_origin[bush])
        label_dearest(star, cost, origin, arcs, used, labels)
        new_arcs = new.arcs[new.start[bush] :]
        new_slots = new.slots[new.slot_start[bush] :]
        size, slots = rebuild(
            star, cost, trees[:, bush], origin, arcs, used, labels, new_arcs, new_slots
        )
        new.start[bush + 1] = new.start[bush] + size
        new.slot_start[bush + 1] = new.slot_start[bush] + slots
        first_slot = new.slot_start[bush]
        if not find_pairs(
            star, new_arcs, new_slots[:slots], first_slot, labels, finder, trifling_share
        ):
            return False
    return True
