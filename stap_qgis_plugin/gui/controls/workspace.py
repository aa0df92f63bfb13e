"""The controls and results that the Junctions panel shows, and the chosen junction."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
from qgis.core import Qgis, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...bundle import tr
from ...layers.io.coordinates import moved_points, qgis_crs
from ...layers.io.link_ids import refuse_unsaved
from ...layers.model.controls import (
    ControlSheets,
    control_edit,
    create_control_layer,
    is_control_layer,
    sheets_of,
)
from ...layers.model.row_edits import RowWriter
from ...layers.runs import views
from ...layers.runs.junction_results import JunctionResult
from ...layers.runs.record import RunLayer, latest_run, part_of
from ...layers.styles.interactions import mark_broken
from ...layers.styles.junctions import fit_markers
from ...solver_core.editing.controls.audit import ControlAudit, Entry
from ...solver_core.editing.controls.edits import ControlChange, rewrite
from ...solver_core.errors import StapError
from ...solver_core.inputs.controls.junction import ControlledJunction
from ...solver_core.inputs.controls.rows import ControlRow
from ...solver_core.inputs.controls.sites import Sites
from ...solver_core.inputs.tables.table import Table
from ..canvas.backlog import Act, Backlog
from ..canvas.input_watch import InputWatch
from ..canvas.pace import Errand, are_few, carry_out, read_quickly
from ..canvas.workspace import SETTLE_MILLISECONDS, Workspace
from ..common.problem_text import error_message
from .reading import ROLE, ControlReading, Line, ReadControls, Results, result_at


class ControlWorkspace(QObject):
    """Reads the controls again while the panel is in sight, and makes their edits."""

    changed = pyqtSignal()
    busy_changed = pyqtSignal()
    choosing = pyqtSignal()  # another junction is about to be chosen
    chosen = pyqtSignal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.map = workspace
        self.audit: ControlAudit | None = None
        self.lines: list[Line] = []  # of the audit's rows, as they are listed
        self.fault = ""  # why the table cannot be read
        self.node: int | None = None  # of the chosen junction
        self.key: int | None = None  # of its row
        self._project = QgsProject.instance()
        self._picker = workspace.inputs.pickers[ROLE]
        self._node_name = ""  # by which it is found again after an edit of the roads
        self._results: Results = {}
        self.results_id = ""  # of their layer
        self._watch = InputWatch(self._table_edited)
        self._is_awake = False
        self._is_stale = True
        self.reading = Errand(tr("STAP: reading the junctions"), self)
        readings = workspace.reading, self.reading
        self.backlog = Backlog(lambda: self.is_current, readings, workspace.parent(), self)
        self._soon = QTimer(self, singleShot=True, interval=SETTLE_MILLISECONDS)
        self._soon.timeout.connect(self._refresh_if_needed)
        workspace.roads_changed.connect(self._forget_roads)
        workspace.roads_outdated.connect(self.backlog.outdate)
        workspace.roads_outdated.connect(self._soon.start)
        workspace.inputs.loaded.connect(self._forget_choice)
        self._picker.changed.connect(self._table_edited)
        self._picker.changed.connect(self._layer_chosen)
        for signal in (self._project.layersAdded, self._project.layersRemoved):
            signal.connect(self._outdate)  # a run may have come or gone
        self._project.cleared.connect(self.backlog.clear)
        for part in (workspace.reading, self.reading, self.backlog):
            part.busy_changed.connect(self.busy_changed)
        self.backlog.needed.connect(self.refresh)
        self.backlog.written.connect(self._outdate)
        self.backlog.refused.connect(self._refuse)
        self._layer_chosen()

    @property
    def source(self) -> QgsVectorLayer | Path | None:
        return self._picker.source

    @property
    def layer(self) -> QgsVectorLayer | None:
        return self.source if is_control_layer(self.source) else None

    @property
    def is_current(self) -> bool:
        return self.map.has_current_roads and not self._is_stale and not self.reading.busy

    @property
    def busy(self) -> bool:
        """Whether anything is being read or worked out, or is about to be."""
        return self.backlog.busy or (self._is_awake and not self.is_current)

    @property
    def entry(self) -> Entry | None:
        """The row of the chosen junction."""
        return self.audit.entries.get(self.key) if self.audit and self.key is not None else None

    @property
    def junction(self) -> ControlledJunction | None:
        return self.entry.junction if self.entry else None

    @property
    def run(self) -> RunLayer | None:
        """The junctions of the latest base run."""
        base = latest_run(self._project, "")
        part = part_of(self._project, base, views.JUNCTIONS) if base else None
        return part if part and part.layer.isValid() else None

    def result_of(self, entry: Entry | None) -> JunctionResult | None:
        """Give what the run found, if the junction had this kind of control in it."""
        if self.audit is None or entry is None:
            return None
        return result_at(entry, self.audit.checker, self._results)

    def on_map(self, places: np.ndarray, canvas: QgsMapCanvas) -> np.ndarray:
        """Move [place, 2] points from the roads' coordinates to the map's, or give NaN."""
        moved = np.full(places.shape, np.nan)
        known = np.isfinite(places).all(axis=1)
        with suppress(StapError):  # the workspace says why no road can be clicked
            crs = qgis_crs(self.map.roads.network.crs if self.map.roads else None)
            moved[known] = moved_points(places[known], crs, canvas.mapSettings().destinationCrs())
        return moved

    def wake(self, looking: bool) -> None:
        self._is_awake = looking
        self.map.wake(self, looking)
        self._refresh_if_needed()

    def choose(self, node: int | None, key: int | None = None) -> None:
        """Choose the junction at a node, or the row of a key, which a broken row needs."""
        self.choosing.emit()
        self._choose(node, key)
        self.chosen.emit()

    def attempt(self, act: Callable[[ControlAudit], object]) -> None:
        """Act on the controls once they are current, and show a refusal in the message bar."""
        self.backlog.add(lambda: self.audit is not None and act(self.audit))

    def edit_row(
        self, changed: Callable[[Sites, ControlledJunction], ControlRow], then: Act = bool
    ) -> None:
        """Change the row of the junction that is shown now."""
        shown = self._node_name

        def edit(audit: ControlAudit) -> None:
            if self._node_name != shown:  # by a click that was still waiting
                raise StapError(tr("Another junction was chosen meanwhile, so nothing was done."))
            if self.junction and self.key is not None:
                row = changed(audit.checker.sites, self.junction)
                if row != self.junction.row:
                    self.commit(tr("Change control"), rewrite(audit, self.key, row), then)

        self.attempt(edit)

    def commit(
        self, title: str, change: ControlChange, then: Act = bool, source: Table | None = None
    ) -> None:
        """Make one step of undo, within `attempt`. The layer is made on first use.

        `then` follows if the change was made, once it has been read.
        """
        if self.audit is None:
            return
        checker = self.audit.checker
        written = [*change.added, *change.replaced.values()]
        refuse_unsaved(row.anchor for row in written)

        def write(sheets: ControlSheets) -> None:
            crs = qgis_crs(checker.sites.network.crs)
            layer = self.layer
            if layer is None:
                layer = create_control_layer(self._project, crs)
                self.backlog.go_on(partial(adopt, layer.id()), self.map.is_small)
                return
            self.map.withdraw_message()
            self.backlog.write(title, control_edit(RowWriter(layer, crs), sheets), then)

        def adopt(layer_id: str) -> None:
            if (layer := self._project.mapLayer(layer_id)) is not None:
                self.map.adopt(ROLE, layer)
                again = partial(self.commit, title, change, then, source)
                self.backlog.go_on(again, self.map.is_small)

        work = partial(sheets_of, change, checker, source)
        self.backlog.work_out(work, write, at_once=are_few(len(written)))

    def tell(self, text: str, level: Qgis.MessageLevel = Qgis.MessageLevel.Success) -> None:
        self.map.told.emit(text, level)

    def refresh(self) -> None:
        """Read whatever has changed, and then take the steps that wait for it."""
        if self.backlog.is_writing:
            return
        if not self.map.has_current_roads:
            self.map.refresh()
        if not self.map.has_current_roads:
            return
        if self._is_stale:
            self._read()
        else:
            self.backlog.work_off()

    def _choose(self, node: int | None, key: int | None) -> None:
        audit = self.audit
        if audit is not None and key in audit.entries:
            node = next(iter(audit.entries[key].nodes), None)
        else:
            key = audit.key_at.get(node) if audit and node is not None else None
        self.node = node
        self.key = key
        self._node_name = audit.checker.sites.name_of(node) if audit and node is not None else ""

    def _forget_choice(self) -> None:
        self._choose(None, None)
        self._table_edited()
        self.chosen.emit()

    def _forget_roads(self) -> None:
        self.audit = None
        self.node = None
        self._is_stale = True
        self.reading.abandon()
        self._refresh_if_needed()
        if self.audit is None:
            self.changed.emit()

    def _layer_chosen(self) -> None:
        self.backlog.edit_in(self.layer)

    def _table_edited(self) -> None:
        self.backlog.outdate()
        self._outdate()

    def _outdate(self) -> None:
        self._is_stale = True
        self.reading.abandon()
        self._soon.start()

    def _refresh_if_needed(self) -> None:
        if self._is_awake or self.backlog.busy:
            self.refresh()

    def _refuse(self, reason: str) -> None:
        self.map.refuse(reason)
        self.chosen.emit()  # so that no widget keeps what was refused

    def _read(self) -> None:
        roads = self.map.roads
        if roads is None:
            self._is_stale = False
            self.backlog.work_off()
            return
        self._watch.follow(self.source if isinstance(self.source, QgsVectorLayer) else None)
        run = self.run
        results_id = run.layer.id() if run else ""
        results: Results | QgsVectorLayer = self._results
        if results_id != self.results_id:
            results = run.layer if run else {}
        known = self.audit.checker if self.audit else None
        reading = ControlReading(known or roads, self.source, results, self.map.settings.decimal)
        self._is_stale = False  # only now: a layer whose file has changed has just told of that
        is_quick = self.map.is_small and read_quickly([self.source])
        adopt = partial(self._adopt, results_id)
        carry_out(self.reading, reading.read, adopt, self._fail, is_quick)

    def _adopt(self, results_id: str, reading: ReadControls) -> None:
        audit = self.audit = reading.audit
        self._results = reading.results
        self.results_id = results_id
        self.lines = reading.lines
        self.fault = ""
        node = None
        with suppress(StapError):
            node = audit.checker.rules.nodes.find(self._node_name)
        is_broken = self.key in audit.broken
        self._choose(node, self.key if is_broken else None)
        if self.layer is not None:
            mark_broken(self.layer, audit.broken)
            fit_markers(self.layer, audit.checker.roads.usual_metres, is_muted=bool(self._results))
        self.changed.emit()
        self.refresh()

    def _fail(self, error: StapError) -> None:
        self.audit = None
        self.fault = error_message(error)
        self.changed.emit()
        self.refresh()
