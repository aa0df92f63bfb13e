"""The network and interactions that the panel and the map tools work on, kept current."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Optional, Union

import numpy as np
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...bundle import tr
from ...interpreter_sharing import frequent_switching
from ...layers.io.class_demands import find_demand
from ...layers.io.coordinates import moved_points, qgis_crs
from ...layers.io.input_files import read_source
from ...layers.io.storage import file_of
from ...layers.model.interactions import is_interaction_layer
from ...layers.runs.record import latest_run
from ...layers.runs.sources import add_later_input
from ...layers.styles.bands import SIDE_VARIABLE
from ...layers.styles.interactions import (
    StreetFields,
    fit_to_links,
    mark_broken,
    name_streets,
    set_variable,
)
from ...solver_core.editing.interactions.checked_rows import Audit
from ...solver_core.editing.interactions.overview import Overview
from ...solver_core.editing.network.editable_network import Roads
from ...solver_core.editing.network.picking import Picker
from ...solver_core.errors import StapError
from ...solver_core.inputs.classes.rows import demands_named
from ...solver_core.model.lines import Lines
from ...solver_core.settings import ROUTING_OPTIONS, Settings
from ..assignment.input_page import InputPage
from ..common.problem_text import error_message
from .backlog import Backlog
from .collector import CollectorBrake
from .input_watch import InputWatch
from .pace import Errand, are_few_to_read, carry_out
from .road_reading import ReadRoads, RoadReading
from .row_reading import ReadRows, RowReading
from .saving import EditEndWatch

SETTLE_MILLISECONDS = 150  # edits come in bursts
NETWORK_ROLES = ("links", "nodes", "zones", "connectors", "road_classes", "classes")

Source = Union[QgsVectorLayer, Path]
RoadsKey = tuple[dict[str, Source], Optional[Source], Settings]


class Workspace(QObject):
    """Reads the chosen inputs again as they are edited: in a task, unless they are small.

    Meanwhile `roads` and `audit` are the old ones, for show. To act on them, go through `backlog`.
    """

    changed = pyqtSignal()
    roads_changed = pyqtSignal()  # link numbers from before are void
    roads_outdated = pyqtSignal()
    busy_changed = pyqtSignal()
    selection_changed = pyqtSignal()
    told = pyqtSignal(str, object)  # a message and its level

    def __init__(self, inputs: InputPage, parent: QWidget) -> None:
        super().__init__(parent)
        self.inputs = inputs
        self._project = QgsProject.instance()
        self.roads: Roads | None = None
        self.audit: Audit | None = None
        self.overview: Overview | None = None
        self.fault = ""  # why there are no roads, or what is wrong with them
        self.row_fault = ""  # why the interactions cannot be read
        self._lookers: set[int] = set()  # while nobody looks, edits are only noted
        self.reading = Errand(tr("STAP: reading the roads"), self)
        self.row_reading = Errand(tr("STAP: reading the interactions"), self)
        readings = self.reading, self.row_reading
        self.backlog = Backlog(lambda: self.is_current, readings, parent, self)
        self._collector_brake = CollectorBrake(self)
        self._edit_ends = EditEndWatch(self._project, self)
        # What the roads, the zones and the flows were read from, to tell when to read them again
        self._roads_key: RoadsKey | None = None
        self._reading_key: RoadsKey | None = None
        self._zones_key: tuple[list[Source], Settings] | None = None
        self._zones: list[str] | None = None
        self._run_id = ""
        self._flows: np.ndarray | None = None
        self._rows_stale = True
        self._view_stale = True
        self._selection: list[int] = []
        self._overtakings = 0  # how often the selection has changed out of turn, as by the list
        self._road_watches = {role: InputWatch(self._links_edited) for role in NETWORK_ROLES}
        self._row_watch = InputWatch(self._rows_edited, self._selected)
        self._picker: tuple[QgsCoordinateReferenceSystem, Picker | None] | None = None
        self._soon = QTimer(self, singleShot=True, interval=SETTLE_MILLISECONDS)
        self._soon.timeout.connect(self._refresh_if_needed)
        for signal in (inputs.changed, inputs.loaded):
            signal.connect(self._inputs_changed)
        for signal in (self._project.layersAdded, self._project.layersRemoved):
            signal.connect(self._layers_changed)
        self._project.layersRemoved.connect(self._refresh_if_needed)
        self._project.cleared.connect(self.backlog.clear)
        self._project.cleared.connect(self.withdraw_message)
        self._project.cleared.connect(self._collector_brake.release)
        for part in (self.reading, self.row_reading, self.backlog):
            part.busy_changed.connect(self.busy_changed)
        self.backlog.needed.connect(self.refresh)
        self.backlog.written.connect(self._rows_edited)
        self.backlog.refused.connect(self.refuse)
        inputs.pickers["interactions"].changed.connect(self._layer_chosen)
        self._layer_chosen()

    @property
    def has_current_roads(self) -> bool:
        return self._roads_key is not None

    @property
    def is_current(self) -> bool:
        return self.has_current_roads and not self._rows_stale and not self.row_reading.busy

    @property
    def busy(self) -> bool:
        """Whether anything is being read or worked out, or is about to be."""
        return self.backlog.busy or (bool(self._lookers) and not self.is_current)

    @property
    def is_small(self) -> bool:
        """Whether all the roads can be gone through without a task."""
        return self.roads is None or are_few_to_read(len(self.roads.network))

    @property
    def links(self) -> QgsVectorLayer | None:
        return self._layer_of("links")

    @property
    def source(self) -> Source | None:
        return self.inputs.pickers["interactions"].source

    @property
    def layer(self) -> QgsVectorLayer | None:
        return self.source if is_interaction_layer(self.source) else None

    @property
    def selection(self) -> list[int]:
        return [key for key in self._selection if self.audit and key in self.audit.entries]

    @property
    def side(self) -> str:
        return str(self.inputs.editors["driving_side"].get())

    @property
    def settings(self) -> Settings:
        """The settings that bear on the roads. The others are left as usual."""
        usual = {name: getattr(Settings, name) for name in ROUTING_OPTIONS}
        return replace(self.inputs.settings(), **{**usual, "driving_side": self.side})

    @property
    def period(self) -> float:
        return float(self.inputs.editors["period"].get())

    def wake(self, looker: object, looking: bool) -> None:
        """Note whether a panel is open. Only while one is are edits followed at once."""
        if looking:
            self._lookers.add(id(looker))
        else:
            self._lookers.discard(id(looker))
        frequent_switching.want(self, bool(self._lookers))  # for the tasks of a run too
        self._refresh_if_needed()

    def select(self, keys: list[int]) -> None:
        """Select rows, but not in the layer, where QGIS's vertex markers would bury the symbols."""
        if set(keys) != set(self._selection) and not self.backlog.is_taking_step:
            self._overtakings += 1
        self._selection = list(dict.fromkeys(keys))
        self.selection_changed.emit()

    def act_on_selection(self, act: Callable[[], object]) -> None:
        """Take a step on what the clicks before it select, and never on what a later one does."""
        overtakings = self._overtakings
        shown = self.selection

        def step() -> None:
            is_gone = bool(shown) and not self.selection  # a save gives new rows other ids
            if is_gone or overtakings != self._overtakings:
                raise StapError(tr("The selection changed meanwhile, so nothing was done."))
            act()

        self.backlog.add(step)

    def refresh(self) -> None:
        """Read whatever has changed, and then take the steps that wait for it."""
        if self.backlog.is_writing:
            return
        key = self._watch_inputs()
        if key != self._roads_key:
            self._read_roads(key)
        elif self._rows_stale:
            self._read_rows()
        elif not self.row_reading.busy:
            if self._view_stale:
                self._view_stale = False
                self.changed.emit()
            self.backlog.work_off()

    def picker(self, crs: QgsCoordinateReferenceSystem) -> Picker | None:
        """Give what finds links on a map in `crs`, if the links can be placed there."""
        if self.roads is None or self.links is None or self.roads.network.lines is None:
            return None
        lines = self.roads.network.lines
        if self._picker is None or self._picker[0] != crs:
            picker = None
            try:
                xy = moved_points(lines.xy, qgis_crs(self.roads.network.crs), crs)
                picker = Picker(self.roads.network, Lines(xy, lines.start))
            except StapError as error:
                self.refuse(error_message(error))
            self._picker = QgsCoordinateReferenceSystem(crs), picker
        return self._picker[1]

    def run_flows(self) -> np.ndarray | None:
        """Give the [link] flows of the last run, if it was for this period and has been read."""
        return self._flows

    def adopt(self, role: str, layer: QgsVectorLayer) -> None:
        """Make a new layer of a map tool an input."""
        self.inputs.pickers[role].choose(layer)
        if self.links is not None:
            add_later_input(self._project, self.links, role, layer)

    def refuse(self, reason: str) -> None:
        self.told.emit(reason, Qgis.MessageLevel.Critical)

    def withdraw_message(self) -> None:
        """Take the last message off the map, once the user has moved on."""
        self.told.emit("", Qgis.MessageLevel.Info)

    def _layer_of(self, role: str) -> QgsVectorLayer | None:
        source = self.inputs.pickers[role].source
        return source if isinstance(source, QgsVectorLayer) else None

    def _layer_chosen(self) -> None:
        self.backlog.edit_in(self.layer)

    def _links_edited(self) -> None:
        self._outdate_roads()
        self.reading.abandon()
        self._soon.start()

    def _outdate_roads(self) -> None:
        self._roads_key = None
        self._outdate_rows()
        self.roads_outdated.emit()

    def _rows_edited(self) -> None:
        self._outdate_rows()
        self._soon.start()

    def _outdate_rows(self) -> None:
        self._rows_stale = True
        self.row_reading.abandon()
        self.backlog.outdate()

    def _inputs_changed(self) -> None:
        if self._roads_key not in (None, self._key()):
            self._outdate_roads()
        self._rows_edited()

    def _layers_changed(self) -> None:
        """Show the rows anew, since a run may have come or gone."""
        self._view_stale = True
        self._soon.start()

    def _refresh_if_needed(self) -> None:
        if self._lookers or self.backlog.busy:
            self.refresh()

    def _selected(self) -> None:
        if self.layer is not None:
            self.select(self.layer.selectedFeatureIds())

    def _key(self) -> RoadsKey:
        return self._network_sources(), self.inputs.pickers["demand"].source, self.settings

    def _watch_inputs(self) -> RoadsKey:
        """Follow the layers that are chosen now, and give what the roads would be read from."""
        are_others = [watch.follow(self._layer_of(r)) for r, watch in self._road_watches.items()]
        if self._row_watch.follow(self._layer_of("interactions")) or any(are_others):
            self._outdate_rows()
            self._selection = []
        run = self._run_layer()
        run_id = "" if run is None else run.id()
        if run_id != self._run_id:
            self._run_id = run_id
            self._flows = None
            self._rows_stale = True
        return self._key()

    def _run_layer(self) -> QgsVectorLayer | None:
        """Find the last run, if there are interactions to show its flows on."""
        run = None if self.layer is None else latest_run(self._project)
        return run.layer if run is not None and run.summary.period == self.period else None

    def _read_roads(self, key: RoadsKey) -> None:
        if self.reading.busy and key == self._reading_key:
            return

        def take(read: ReadRoads) -> None:
            self._take_roads(key, read)
            self.refresh()

        def fail(error: StapError) -> None:
            take(ReadRoads(None, error_message(error)))

        self._outdate_roads()
        if self.links is None:
            self.reading.abandon()
            take(ReadRoads(None))
            return
        self._reading_key = key
        reading = self._road_reading()
        carry_out(self.reading, reading.read, take, fail, reading.is_quick)

    def _road_reading(self) -> RoadReading:
        """Prepare a reading. The zones outlast edits of links, as a large demand reads slowly."""
        demands = self._demands()
        if (demands, self.settings) != self._zones_key:
            self._zones_key = demands, self.settings
            self._zones = None
        return RoadReading(self._network_sources(), demands, self._zones, self.settings)

    def _take_roads(self, key: RoadsKey, read: ReadRoads) -> None:
        self._roads_key = key
        self._rows_stale = True
        self._zones = read.zones
        self.roads = read.roads
        self.fault = read.fault
        self.audit = None
        self.overview = None
        self._picker = None
        self._flows = None
        if self.is_small:
            self._collector_brake.release()
        else:
            self._collector_brake.apply()
        self.roads_changed.emit()

    def _network_sources(self) -> dict[str, Source]:
        sources = self.inputs.setup().sources
        return {role: sources[role] for role in NETWORK_ROLES if role in sources}

    def _demands(self) -> list[Source]:
        sources = self.inputs.setup().sources
        classes = sources.get("classes")
        if classes is None:
            return [sources["demand"]] if "demand" in sources else []
        with suppress(StapError):
            file = classes if isinstance(classes, Path) else file_of(classes)
            table = read_source(classes, "classes")
            return [find_demand(n, table, file, self._project) for n in demands_named(table)]
        return []

    def _read_rows(self) -> None:
        self._view_stale = True
        if self.roads is None:
            self._rows_stale = False
            self.refresh()
            return
        flows = self._run_layer() if self._flows is None else self._flows
        settings = replace(self.settings, period=self.period)
        reading = RowReading(self.roads, self.layer, flows, settings)
        self._rows_stale = False  # only now: a layer whose file has changed has just told of that
        is_quick = reading.is_quick and (self.layer is None or self.is_small)
        carry_out(self.row_reading, reading.read, self._take_rows, self._lack_rows, is_quick)

    def _take_rows(self, read: ReadRows) -> None:
        self.audit = read.audit
        self.overview = read.overview
        self._flows = read.flows
        self.row_fault = ""
        for error in read.errors:
            self.refuse(tr("Some rows are not listed. {}").format(error))
        layer = self.layer
        if layer is not None and self.roads is not None:
            mark_broken(layer, (key for key, entry in read.audit.entries.items() if entry.fault))
            set_variable(layer, SIDE_VARIABLE, self.side)
            fit_to_links(layer, self.roads.usual_metres)
            self.tie_to_streets(layer, self.roads)
        self.refresh()

    def _lack_rows(self, error: StapError) -> None:
        self.audit = None
        self.overview = None
        self.row_fault = error_message(error)
        self.refresh()

    def tie_to_streets(self, layer: QgsVectorLayer, roads: Roads) -> None:
        """Let the tips of a layer that names links give their streets."""
        fields = roads.zoned.rows.fields
        streets = None
        if self.links is not None and "link_id" in fields and "name" in fields:
            streets = StreetFields(self.links.id(), fields["link_id"], fields["name"])
        name_streets(layer, streets)
