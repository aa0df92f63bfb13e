"""Shows what Detect found, lets the user leave some out, and adds the rest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from qgis.gui import QgsMapCanvas

from ...bundle import tr
from ...interaction_kinds.catalogue import PRESENTATIONS
from ...interaction_kinds.gesture import Gesture
from ...solver_core.editing.interactions.detect import DETECTED_KINDS, detect
from ...solver_core.editing.interactions.merge_types import RAMP, merge_types, of_types
from ...solver_core.editing.interactions.row_titles import interaction_title
from ...solver_core.editing.network.editable_network import Roads
from ...solver_core.editing.network.picking import JUNCTION_REACH, Spot
from ...solver_core.errors import StapError
from ...solver_core.inputs.interactions.rows import InteractionRow
from ...solver_core.interaction_kinds.interaction import Interaction
from ..canvas.highlight import CAUSE, Dots
from ..canvas.map_tool import LinkTool
from ..canvas.workspace import Workspace
from ..canvas.zoom import zoom_to_interactions

TICKED_DOT = 11  # pixels
UNTICKED_DOT = 5


class _Proposal(NamedTuple):
    kind: str
    types: dict[Interaction, str]
    wanted: dict[Interaction, bool]


class PreviewTool(LinkTool):
    def __init__(
        self, canvas: QgsMapCanvas, workspace: Workspace, gestures: Mapping[str, Gesture]
    ) -> None:
        """`gestures` are by kind. Their options say how what is found is written."""
        super().__init__(canvas, workspace)
        self.kind = DETECTED_KINDS[0]
        self.types: dict[Interaction, str] = {}  # of what was found, if it is merges
        self.unticked_dots = Dots(canvas, "white", UNTICKED_DOT)
        self.ticked_dots = Dots(canvas, CAUSE, TICKED_DOT)
        self._gestures = gestures
        self._wanted: dict[Interaction, bool] = {}
        self._visited: Interaction | None = None
        # What was found is void once the roads or the map's coordinates change.
        workspace.roads_changed.connect(self.put_down)
        canvas.destinationCrsChanged.connect(self.put_down)

    @property
    def accepted(self) -> list[Interaction]:
        return [found for found, wanted in self._wanted.items() if wanted]

    def propose(self, roads: Roads, kind: str) -> None:
        """Look at the selected links, if there are any, and else at all."""
        audit = self.workspace.audit
        links = self.workspace.links
        selected = [] if links is None else links.selectedFeatureIds()
        rows = [entry.row for entry in audit.entries.values()] if audit else []

        def search() -> _Proposal:
            found = detect(roads, kind, rows, roads.links_of(selected) if selected else None)
            types = merge_types(roads, found)
            return _Proposal(kind, types, {each: types.get(each, RAMP) == RAMP for each in found})

        self.work_out(search, partial(self._offer, at_selected=bool(selected)))

    def _offer(self, proposal: _Proposal, at_selected: bool) -> None:
        if not proposal.wanted:
            self.put_down()
            raise StapError(
                tr("There is nothing new at the selected links.")
                if at_selected
                else tr("There is nothing new to add.")
            )
        self.kind = proposal.kind
        self.types = proposal.types
        self._wanted = proposal.wanted
        self._visited = None
        if not self.isActive():
            self.canvas().setMapTool(self)

    def tick(self, merge_type: str, wanted: bool) -> None:
        """Take all merges of one type, or leave them all out."""
        self._wanted.update(dict.fromkeys(of_types(self.types, [merge_type]), wanted))
        self.redraw()

    def visit_next(self) -> None:
        """Zoom to the next of those that are ticked."""
        found = list(self._wanted)
        after = found.index(self._visited) + 1 if self._visited in self._wanted else 0
        ticked = (each for each in found[after:] + found[:after] if self._wanted[each])
        self._visited = next(ticked, None)
        if self._visited is not None:
            zoom_to_interactions(self.canvas(), self.workspace, [self._visited])
        self.redraw()

    @property
    def in_view(self) -> str:
        """What `visit_next` last zoomed to, in a sentence."""
        roads = self.workspace.roads
        if self._visited is None or roads is None:
            return ""
        return tr("In view: {}.").format(interaction_title(roads.network, self._visited))

    def hint(self) -> str:
        detection = PRESENTATIONS[self.kind].detection
        found = detection.found_text.format(len(self._wanted)) if detection else ""
        if self.types:
            advice = tr("Orange dots will be added, and white ones not. Click a dot to switch it.")
        else:
            advice = tr("The orange ones will be added. Click one to leave it out.")
        return f"{found} {advice}"

    def hovered(self, spot: Spot) -> Sequence[int]:
        found = self._at(spot)
        return () if found is None else found.links

    def click(self, spot: Spot, adding: bool) -> None:
        found = self._at(spot)
        if found is not None:
            self._wanted[found] = not self._wanted[found]

    def confirm(self, roads: Roads) -> None:
        self.work_out(
            partial(self._gestures[self.kind].detected_rows, roads, self.accepted), self._add_rows
        )

    def _add_rows(self, rows: list[InteractionRow]) -> None:
        if not rows:
            raise StapError(tr("Nothing is ticked. Tick some, or cancel."))
        self.add(tr("Add detected interactions"), rows, then=self._finish)

    def _finish(self) -> None:
        self.workspace.select([])
        self.put_down()

    def forget(self) -> None:
        self._wanted = {}
        self.types = {}
        self._visited = None

    def picked(self) -> tuple[Sequence[int], Sequence[int]]:
        accepted = self.accepted
        sources = [link for found in accepted for link in found.sources]
        return sources, [link for found in accepted for link in found.targets]

    def redraw(self) -> None:
        super().redraw()
        picker = self._picker() if self.types and self.is_in_hand else None
        for dots, ticked in ((self.unticked_dots, False), (self.ticked_dots, True)):
            if picker is None:
                dots.clear()
            else:
                ahead = [each.targets[0] for each in self.types if self._wanted[each] == ticked]
                dots.show(picker.lines.take(np.array(ahead, int)).ends()[:, 0])

    def _at(self, spot: Spot) -> Interaction | None:
        """Find what was clicked. Where a link leaves one merge for the next, that is the next."""
        picker = self._picker()
        if self.types and picker is not None:
            merges = list(self.types)
            ahead = np.array([merge.targets[0] for merge in merges])
            apart = np.hypot(*(picker.lines.take(ahead).ends()[:, 0] - spot.point).T)
            if (apart <= JUNCTION_REACH * spot.pixel).any():
                return merges[np.nanargmin(apart)]
        there = [found for found in self._wanted if spot.link in found.links]
        return min(there, key=lambda found: found.links[-1] == spot.link, default=None)
