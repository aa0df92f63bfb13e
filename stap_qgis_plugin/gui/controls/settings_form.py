"""The form for the chosen junction's cells. An empty box shows its default in grey."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtWidgets import QCheckBox, QLineEdit, QPushButton, QWidget

from ...bundle import tr
from ...layers.runs.junction_results import JunctionResult
from ...solver_core.editing.controls import edits
from ...solver_core.editing.controls.diagram import Diagram
from ...solver_core.errors import StapError
from ...solver_core.inputs.controls.cells import MOST_LANES, write_links, write_stages
from ...solver_core.inputs.controls.junction import ControlledJunction
from ...solver_core.inputs.controls.rows import LIMITS, NO_CONTROL, READS, ControlRow
from ...solver_core.inputs.controls.sites import Sites
from ..common.widgets import ValueEdit, elided, narrow_form, row_of
from .words import approach_title
from .workspace import ControlWorkspace

Rewrite = Callable[[Sites, ControlledJunction], ControlRow]


def _labels() -> dict[str, tuple[str, str]]:
    """Give each column's label and tip, in the order of the form."""
    return {
        "cycle": (tr("Cycle, s"), tr("The length of the cycle")),
        "greens": (tr("Greens, s"), tr("Each stage's effective green, as in 29.3;22.7")),
        "lost_time": (tr("Lost time, s"), tr("In each stage")),
        "minimum_green": (tr("Least green, s"), tr("For greens that follow the flows")),
        "saturation_flow": (tr("Saturation flow"), tr("Of one lane, in an hour of green")),
        "circulating_lanes": (tr("Circulating lanes"), tr("More than 2 count as 2")),
        "extra_gap": (tr("Extra gap, s"), tr("Added to the gap that drivers need")),
        "extra_follow_up": (tr("Extra follow-up, s"), tr("Added to the headway within one gap")),
        "heavy_share": (tr("Heavy share"), tr("From 0 to 1, unless classes count heavy vehicles")),
        "major": (tr("Major links"), tr("The approaches with priority, as in 4|7:ba")),
        "stages": (tr("Links by stage"), tr("Each stage's approaches, as in 4|7:ba;5|6")),
        "note": (tr("Note"), ""),
    }


class SettingsForm(QWidget):
    def __init__(self, controls: ControlWorkspace) -> None:
        super().__init__()
        self._controls = controls
        self._form = narrow_form(self)
        self._form.setVerticalSpacing(2)
        self.boxes: dict[str, QLineEdit] = {}
        self.lane_boxes: list[ValueEdit] = []  # by the position of their approach
        self._approaches: list[int] = []
        self._shown = "", ""  # the node and the kind of control
        self.active = QCheckBox(tr("Switched on"), clicked=self._switch)
        self.ring = QCheckBox(tr("Whole ring"), clicked=self._take_ring)
        self.ring.setToolTip(tr("The roundabout is the loop of one-way links through this node"))
        self.reset = QPushButton(tr("Defaults"), clicked=self._reset, autoDefault=False)
        self.reset.setToolTip(tr("Empty all that was typed or clicked for this junction"))
        for name, (label, about) in _labels().items():
            box = self.boxes[name] = ValueEdit() if name in LIMITS else QLineEdit()
            box.setToolTip(about)
            box.editingFinished.connect(partial(self._store, name))
            self._form.addRow(label, box)
        self._form.addRow(row_of(self.active, self.ring, None, self.reset))

    def show_junction(self, sites: Sites, junction: ControlledJunction, diagram: Diagram) -> None:
        row = junction.row
        is_same = (row.node, row.control) == self._shown
        self._shown = row.node, row.control
        read = (*READS.get(row.control, ()), "note")
        defaults = _defaults(sites, junction, self._controls.result_of(self._controls.entry))
        for name, box in self.boxes.items():
            self._show_row(box, name in read)
            box.setPlaceholderText(defaults.get(name, ""))
            if is_same and box.isModified():  # the user has typed on, while an edit was read
                continue
            if isinstance(box, ValueEdit):
                box.show_value(getattr(row, name))
            else:
                box.setText(getattr(row, name))
                box.setCursorPosition(0)
        self.active.setChecked(row.active)
        self.ring.setVisible("ring" in read and edits.lies_on_ring(sites, junction))
        self.ring.setChecked(bool(junction.ring))
        self._show_lanes(sites, junction, diagram, keep_typed=is_same)

    def store_typed(self) -> None:
        """Keep what is being typed, before another junction takes the form."""
        for box in (*self.boxes.values(), *self.lane_boxes):
            if box.isModified():
                box.editingFinished.emit()

    def _show_lanes(
        self, sites: Sites, junction: ControlledJunction, diagram: Diagram, keep_typed: bool
    ) -> None:
        arms = {arm.approach: at for at, arm in enumerate(diagram.arms)}
        self._approaches = junction.entries
        while len(self.lane_boxes) < len(self._approaches):
            box = ValueEdit()
            box.editingFinished.connect(partial(self._store_lanes, len(self.lane_boxes)))
            self._form.insertRow(list(self.boxes).index("major") + len(self.lane_boxes), " ", box)
            self.lane_boxes.append(box)
        typed = edits.typed_lanes(sites, junction) if junction.controls else {}
        for at, box in enumerate(self.lane_boxes):
            self._show_row(box, at < len(self._approaches))
        for box, link in zip(self.lane_boxes, self._approaches):
            title = tr("Lanes {}").format(approach_title(diagram, arms[link]))
            label = self._form.labelForField(box)
            label.setText(elided(label, title, lines=9))
            box.setToolTip(title)
            if not (keep_typed and box.isModified()):
                box.show_value(typed.get(link))
            box.setPlaceholderText(str(sites.lanes[link]))

    def _show_row(self, box: QLineEdit, shown: bool) -> None:
        box.setVisible(shown)
        self._form.labelForField(box).setVisible(shown)

    def _change(self, rewrite: Rewrite) -> None:
        self._controls.edit_row(rewrite)

    def _store_if_typed(self, box: QLineEdit, rewrite: Rewrite) -> None:
        if box.isModified():
            box.setModified(False)
            self._change(rewrite)

    def _store(self, name: str) -> None:
        box = self.boxes[name]
        typed = box.text().strip()  # a reading may fill the box anew before the edit has its turn

        def rewrite(sites: Sites, junction: ControlledJunction) -> ControlRow:
            if name == "greens":
                return edits.with_greens(sites, junction, typed)
            cell = box.value_of(typed) if isinstance(box, ValueEdit) else typed
            return edits.with_cell(junction.row, name, cell)

        self._store_if_typed(box, rewrite)

    def _store_lanes(self, position: int) -> None:
        box = self.lane_boxes[position]
        typed = box.text()

        def rewrite(sites: Sites, junction: ControlledJunction) -> ControlRow:
            lanes = box.value_of(typed)
            if lanes is not None and lanes not in range(1, MOST_LANES + 1):
                raise StapError(
                    tr("Give a whole number of lanes, from 1 to {}.").format(MOST_LANES)
                )
            number = None if lanes is None else int(lanes)
            return edits.with_lanes(sites, junction, self._approaches[position], number)

        self._store_if_typed(box, rewrite)

    def _switch(self, active: bool) -> None:
        self._change(lambda _, junction: junction.row._replace(active=active))

    def _take_ring(self, whole: bool) -> None:
        ring = "" if whole else NO_CONTROL
        self._change(lambda _, junction: junction.row._replace(ring=ring, lanes=""))

    def _reset(self) -> None:
        self._change(lambda _, junction: edits.with_defaults(junction.row))


def _defaults(
    sites: Sites, junction: ControlledJunction, result: JunctionResult | None
) -> dict[str, str]:
    """Word what holds where a cell is empty."""
    if not junction.controls:
        return {}
    control = junction.controls[0]
    numbers = {name: getattr(control, name) for name in LIMITS if name != "cycle"}
    words = {name: QLocale().toString(float(value), "g", 6) for name, value in numbers.items()}
    words["major"] = write_links(sites.names, control.major)
    words["stages"] = write_stages(sites.names, control.stages)
    words["cycle"] = words["greens"] = tr("By the flows")
    if result is not None and result.cycle and result.stages == words["stages"]:
        words["cycle"] = tr("By the flows: {:.0f}").format(result.cycle)
        words["greens"] = tr("By the flows: {}").format(result.greens)
    if control.greens:
        cycle = sum(control.greens) + len(control.stages) * control.lost_time
        words["cycle"] = tr("Greens and lost time: {:g}").format(cycle)
    return words
