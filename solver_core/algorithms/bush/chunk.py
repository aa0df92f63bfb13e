"""A run of consecutive origins of one class: the unit of parallel work."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.model import Model, Trips
from ..shortest_paths import Star
from .bushes import Bushes, Labels
from .pairs import PairFinder, Pairs
from .update import improve, plant

# Chunks follow from the model alone, never from the number of threads, and so do the flows.
LEAST_WORK = 100_000  # origins x links: below it, Python's overhead shows
MOST_WORK = 3_000_000  # above it, the buffers of one chunk grow large
USUAL_CHUNKS = 32
FIRST_ROOM = 1024  # pairs that a chunk makes room for; a power of two, as its hash table needs


class Shared(NamedTuple):
    """What all chunks read."""

    star: Star
    link_key: np.ndarray
    stop: np.ndarray


class Chunk:
    def __init__(self, vehicle_class: int, trips: Trips, shared: Shared) -> None:
        self.vehicle_class = vehicle_class
        self.bushes: Bushes
        self._trips, self._shared = trips, shared
        self._nodes, self._links = len(shared.star.out_start) - 1, len(shared.star.tail)
        self._room = FIRST_ROOM

    def plant(self, cost: np.ndarray) -> np.ndarray:
        """Start from shortest-path trees. Returns their link flows."""
        star, _, stop = self._shared
        origins, flow = len(self._trips.origin), np.zeros(self._links)
        bushes = Bushes.with_room(origins, origins * self._nodes)
        plant(star, cost, self._trips, Labels.sized(self._nodes, self._links), bushes, flow, stop)
        self.bushes = bushes.trimmed()
        return flow

    def improve(self, cost: np.ndarray) -> tuple[np.ndarray, float, Pairs]:
        """Returns the link flows, their trips' cost on shortest paths, and the bushes' pairs."""
        star, link_key, stop = self._shared
        origins = len(self._trips.origin)
        labels = Labels.sized(self._nodes, self._links)
        while True:
            # A bush gains at most one link for each node.
            new = Bushes.with_room(origins, len(self.bushes.links) + origins * self._nodes)
            finder = PairFinder.with_room(self._room, self._nodes, link_key)
            flow = np.zeros(self._links)
            least_cost = improve(
                star, cost, self._trips, self.bushes, labels, new, finder, flow, stop
            )
            if least_cost >= 0:
                self.bushes = new.trimmed()
                return flow, least_cost, finder.trimmed()
            self._room *= 4


def split_origins(model: Model, stop: np.ndarray) -> list[Chunk]:
    links = len(model.graph.tail)
    link_key = np.random.default_rng(0).integers(-(2**63), 2**63 - 1, links, dtype=np.int64)
    shared = Shared(Star.of(model.graph), link_key, stop)
    chunks = []
    for index, (trips, _) in enumerate(model.classes):
        origins = len(trips.origin)
        work = origins * links
        count = min(origins, max(1, min(work // LEAST_WORK, USUAL_CHUNKS), work // MOST_WORK))
        cuts = np.linspace(0, origins, count + 1).astype(int)
        chunks += [Chunk(index, trips.between(*cut), shared) for cut in zip(cuts, cuts[1:])]
    return chunks
