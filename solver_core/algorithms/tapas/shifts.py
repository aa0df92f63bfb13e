"""Moves origins' flows, `flow[link, origin]`, between the sides of a pair."""

from __future__ import annotations

import numpy as np

from ..compiler import inner_kernel, kernel
from ..segments.shift import compare, shift
from ..shortest_paths import Star
from .store import Store, side_of


@inner_kernel
def _transfer(source: np.ndarray, target: np.ndarray, amount: np.ndarray, flow: np.ndarray) -> None:
    for sign, side in ((-1.0, source), (1.0, target)):
        for link in side:
            for origin in range(len(amount)):
                flow[link, origin] = max(0.0, flow[link, origin] + sign * amount[origin])


@kernel
def equalise(
    store: Store, pair: int, flow: np.ndarray, table: np.ndarray, tolerance: float, damping: float
) -> bool:
    """Shift all origins alike, in proportion to what they have. Returns whether any moved."""
    difference, curvature = compare(store.directions, pair, table)
    dear = 0 if difference > 0 else 1
    source = side_of(store, pair, dear)
    if abs(difference) <= tolerance or len(source) == 0:
        return False
    spare = flow[source[0]].copy()
    for link in source[1:]:
        for origin in range(len(spare)):
            spare[origin] = min(spare[origin], flow[link, origin])
    available = spare.sum()
    if available == 0:
        return False
    share = (
        shift(store.directions, pair, difference, curvature, available, table, damping) / available
    )
    for origin in range(len(spare)):
        spare[origin] *= share
    _transfer(source, side_of(store, pair, 1 - dear), spare, flow)
    return True


@kernel
def sweep(
    store: Store,
    flow: np.ndarray,
    table: np.ndarray,
    tolerance: float,
    passes: int,
    damping: float,
    stop: np.ndarray,
) -> None:
    for _ in range(passes):
        moved = False
        for pair in range(store.size[0]):
            moved |= equalise(store, pair, flow, table, tolerance, damping)
        if stop[0] or not moved:
            return


@kernel
def make_proportional(store: Store, into: Star, flow: np.ndarray) -> None:
    """Have every origin split its flow over a pair's sides as all do together.

    No link's total changes. `into` lists each node's links in, where a `Star` has those out.
    """
    origins = flow.shape[1]
    whole, arriving = np.empty((2, origins)), np.empty(origins)
    for pair in range(store.size[0]):
        if len(side_of(store, pair, 1)) == 0:
            continue
        # The flow that runs along a whole side, if each node's arrivals mix evenly.
        for side in range(2):
            links = side_of(store, pair, side)
            for origin in range(origins):
                whole[side, origin] = flow[links[0], origin]
            for link in links[1:]:
                arriving[:] = 1e-300
                node = into.tail[link]
                for other in into.out_link[into.out_start[node] : into.out_start[node + 1]]:
                    for origin in range(origins):
                        arriving[origin] += flow[other, origin]
                for origin in range(origins):
                    # An origin's own node sends more than arrives there.
                    share = min(1.0, whole[side, origin] / arriving[origin])
                    whole[side, origin] = share * flow[link, origin]
        first, second = whole[0].sum(), whole[1].sum()
        if first > 0 and second > 0:
            for origin in range(origins):
                arriving[origin] = (whole[0, origin] * second - whole[1, origin] * first) / (
                    first + second
                )
            _transfer(side_of(store, pair, 0), side_of(store, pair, 1), arriving, flow)
