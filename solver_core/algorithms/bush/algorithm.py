"""Algorithm B (Dial, 2006): each origin's flow lies in a bush."""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...model.model import Model, Trips
from ..iteration import Controls, Iterate
from ..segments.chunks import split_origins
from ..segments.equaliser import equalise
from ..segments.pairs import Pairs, link_keys
from ..shortest_paths import Star
from .bushes import Bushes, Labels
from .pairs import PairFinder
from .update import improve, plant

FIRST_ROOM = 4096  # a power of two, as a hash table needs


class Shared(NamedTuple):
    """What all chunks read."""

    star: Star
    link_key: np.ndarray
    stop: np.ndarray
    room: np.ndarray  # [1] pairs to make room for; a chunk that needs more tells the others


class BushChunk:
    def __init__(self, vehicle_class: int, trips: Trips, shared: Shared) -> None:
        self.vehicle_class = vehicle_class
        self.slots = np.empty(0)
        self._bushes: Bushes
        self._by_flow = False
        self._trips, self._shared = trips, shared
        self._nodes, self._links = len(shared.star.out_start) - 1, len(shared.star.tail)

    def plant(self, cost: np.ndarray) -> np.ndarray:
        star, _, stop, _ = self._shared
        origins, flow = len(self._trips.origin), np.zeros(self._links)
        bushes = Bushes.with_room(origins, origins * self._nodes)
        plant(star, cost, self._trips, Labels.sized(self._nodes, self._links), bushes, flow, stop)
        self._bushes = bushes.trimmed()
        return flow

    def improve(self, cost: np.ndarray) -> tuple[np.ndarray, float, Pairs]:
        star, link_key, stop, room = self._shared
        origins = len(self._trips.origin)
        labels = Labels.sized(self._nodes, self._links)
        # The fullest way back lets the most flow move; the dearest leaves no bad route unseen.
        by_flow = self._by_flow = not self._by_flow
        old = self._bushes._replace(slots=self.slots)
        while True:
            # A bush gains at most one link for each node.
            new = Bushes.with_room(origins, len(old.links) + origins * self._nodes)
            finder = PairFinder.with_room(tried := int(room[0]), self._nodes, link_key)
            flow = np.zeros(self._links)
            least_cost = improve(
                star, cost, self._trips, old, labels, new, finder, by_flow, flow, stop
            )
            if least_cost >= 0:
                self._bushes = new.trimmed()
                self.slots = self._bushes.slots
                return flow, least_cost, finder.trimmed()
            room[0] = max(room[0], 4 * tried)


def iterate(model: Model, controls: Controls) -> Generator[Iterate, None, None]:
    links = len(model.graph.tail)
    shared = Shared(
        Star.of(model.graph), link_keys(links), controls.stop.raised, np.array([FIRST_ROOM])
    )
    chunks = [
        BushChunk(at, part, shared)
        for at, c in enumerate(model.classes)
        for part in split_origins(c.trips, links)
    ]
    return equalise(model, chunks, controls)
