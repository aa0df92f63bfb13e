"""Algorithm B (Dial, 2006): each origin's flow lies in a bush."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from ...model.model import Model, Trips
from ..iteration import Controls, Iterate
from ..paths.hierarchy import Lengths
from ..paths.search import Search, split_into_lanes
from ..segments.equaliser import equalise
from ..segments.pairs import NO_PAIRS, Pairs
from ..state import NO_STATE
from .bushes import Bushes
from .start import start_bushes
from .update import Flows, improve, trifling_share_in
from .workspace import Workspace


class BushChunk:
    """Some origins' bushes. `saved[origin]` is its bush in the state to start from, or -1."""

    def __init__(
        self,
        vehicle_class: int,
        trips: Trips,
        saved: np.ndarray,
        search: Search,
        workspace: Workspace,
        controls: Controls,
    ) -> None:
        self.vehicle_class = vehicle_class
        self.trips = trips
        self.slots = np.empty(0)
        self._origin_flow = np.empty((0, 0))
        self._saved = saved
        self._search = search
        self._workspace = workspace
        self._controls = controls
        self._bushes = Bushes.with_room(len(trips.origin), 0)
        self._iterations = 0

    @property
    def bushes(self) -> Bushes:
        return self._bushes._replace(slots=self.slots)

    def load_first(self, lengths: Lengths) -> np.ndarray:
        flow = np.zeros(len(lengths.cost))
        if self._controls.stop:
            return flow
        state, new_arc, _ = self._controls.warm or NO_STATE
        saved_arcs = np.diff(state.start)[self._saved[self._saved >= 0]].sum()
        bushes = self._workspace.bushes(len(self.trips.origin), saved_arcs)
        start_bushes(
            self._search.star,
            lengths.cost,
            self._search.trees(lengths, self.trips).arc,
            self.trips,
            state,
            self._saved,
            new_arc,
            self._workspace.labels,
            bushes,
            flow,
        )
        self._keep(bushes)
        return flow

    def improve(self, lengths: Lengths) -> tuple[np.ndarray, float, Pairs]:
        if self._controls.stop:
            return np.zeros(len(lengths.cost)), 0.0, NO_PAIRS
        origins = len(self.trips.origin)
        watched = self._controls.watched.astype(np.int64)
        workspace = self._workspace
        trees = self._search.trees(lengths, self.trips)
        self._iterations += 1
        new = workspace.bushes(origins, len(self._bushes.arcs))
        while True:
            flows = Flows(np.zeros(len(lengths.cost)), watched, np.zeros((origins, len(watched))))
            workspace.finder.clear()
            if improve(
                self._search.star,
                lengths.cost,
                trees.arc,
                self.trips,
                self.bushes,
                workspace.labels,
                new,
                workspace.finder,
                trifling_share_in(self._iterations),
                flows,
            ):
                break
            workspace.enlarge_finder()
        self._keep(new)
        self._origin_flow = flows.by_origin
        return flows.total, float(trees.least_cost[:origins].sum()), workspace.finder.trimmed()

    def watched_flows(self) -> np.ndarray:
        return self._origin_flow

    def _keep(self, bushes: Bushes) -> None:
        trimmed = bushes.trimmed()
        self.slots = trimmed.slots
        # A sweep puts others in the slots' place, and these are then freed.
        self._bushes = trimmed._replace(slots=np.empty(0))


def iterate(model: Model, controls: Controls) -> Generator[Iterate, None, None]:
    search = Search(model)
    workspace = Workspace(model.graph)
    chunks = []
    for at, (trips, _) in enumerate(model.classes):
        parts = split_into_lanes(trips, len(model.graph.tail))
        saved = controls.warm.bush_of[at] if controls.warm else np.full(len(trips.origin), -1)
        cuts = np.cumsum([len(part.origin) for part in parts])
        for part, own in zip(parts, np.split(saved.astype(np.int64), cuts)):
            chunks.append(BushChunk(at, part, own, search, workspace, controls))
    for measured in equalise(model, chunks, search, controls):
        yield measured._replace(bushes=lambda: Bushes.joined([chunk.bushes for chunk in chunks]))
