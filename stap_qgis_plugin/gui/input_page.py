"""The page on which a run is set up."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsFields, QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QFormLayout, QToolButton, QWidget

from ..bundle import icon, tr
from ..layers.reading import LayerSnapshot
from ..layers.styles.bands import SIDES
from ..layers.writing import fields_of
from ..processing.assign import DRIVING_SIDE
from ..processing.setting_parameters import EVERYDAY, as_parameters
from ..solver_core.errors import InputError, StapError
from ..solver_core.inputs.conventions import recognise
from ..solver_core.inputs.plain_files import preview_plain
from ..solver_core.inputs.roles import DEMAND_ROLES, LINK_ROLES, lacking_link_roles
from ..solver_core.inputs.table import Table
from ..solver_core.inputs.trips import guess_demand_fields
from ..solver_core.settings import OPTIONS
from .field_box import FieldBox
from .setting_editors import check_editor, choice_editor, make_editor
from .source_picker import SourcePicker
from .stored_settings import Setup
from .widgets import Fold, Note

PREVIEW_ROWS = 200


class InputPage(QWidget):
    changed = pyqtSignal()  # by the user
    loaded = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        kinds = QgsMapLayerProxyModel.Filter
        lines_or_tables = kinds.LineLayer | kinds.NoGeometry
        self.pickers = {
            "links": SourcePicker(
                tr("Links"), tr("Choose the road layer"), lines_or_tables, files=False
            ),
            "demand": SourcePicker(
                tr("Demand"), tr("Choose a trip table or file"), kinds.VectorLayer
            ),
            "interactions": SourcePicker(tr("Interactions"), tr("None"), kinds.VectorLayer),
        }
        self.edit_on_map = QToolButton(
            icon=icon("merge"), toolTip=tr("Edit interactions on the map")
        )
        self.pickers["interactions"].layout().addWidget(self.edit_on_map)
        self.link_fields = FieldBox(tr("Link fields"), LINK_ROLES)
        self.demand_fields = FieldBox(tr("Demand fields"), DEMAND_ROLES)
        self.link_note, self.demand_note = Note(), Note()
        self.editors = {name: make_editor(name) for name in OPTIONS}
        self.editors["driving_side"] = choice_editor(dict(zip(SIDES, (tr("Right"), tr("Left")))))
        self.editors["connectors"] = check_editor(tr("Show zone connectors"))
        self.editors["connectors"].set(True)
        self._defaults = {name: editor.get() for name, editor in self.editors.items()}
        self._lay_out()

        self.pickers["links"].changed.connect(lambda: self._source_changed(self.link_fields))
        self.pickers["demand"].changed.connect(lambda: self._source_changed(self.demand_fields))
        for box in (self.link_fields, self.demand_fields):
            box.changed.connect(self._explain_fields)
            box.changed.connect(self.changed)
        for editor in self.editors.values():
            editor.changed.connect(self.changed)
        # Layers also go as a project closes, when storing would leak into the next one.
        for picker in self.pickers.values():
            picker.picked.connect(self.changed)

    def setup(self) -> Setup:
        return Setup(
            {
                name: picker.source
                for name, picker in self.pickers.items()
                if picker.source is not None
            },
            {**self.link_fields.choices, **self.demand_fields.choices},
            {name: editor.get() for name, editor in self.editors.items()},
            [name for name, picker in self.pickers.items() if picker.lost],
        )

    def show_setup(self, setup: Setup) -> None:
        self.blockSignals(True)
        try:
            for name, picker in self.pickers.items():
                picker.choose(setup.sources.get(name), lost=name in setup.lost)
            for box, roles in ((self.link_fields, LINK_ROLES), (self.demand_fields, DEMAND_ROLES)):
                box.choices = {role: name for role, name in setup.fields.items() if role in roles}
            for name, editor in self.editors.items():
                editor.set(setup.values.get(name, self._defaults[name]))
        except (ValueError, TypeError) as error:
            raise StapError(tr("This project's STAP settings are damaged. Check them.")) from error
        finally:
            self.refresh_fields()
            self.blockSignals(False)
            self.loaded.emit()

    def parameters(self) -> dict[str, Any]:
        """For stap:assign."""
        setup = self.setup()
        if setup.lost:
            raise InputError.of(
                self.pickers[setup.lost[0]].title,
                tr("The layer was removed from the project."),
                tr("Choose again."),
            )
        parameters = as_parameters({name: setup.values[name] for name in OPTIONS}, setup.fields)
        parameters[DRIVING_SIDE] = SIDES.index(setup.values["driving_side"])
        for name, picker in self.pickers.items():
            parameters.update(picker.parameters(name.upper()))
        return parameters

    def refresh_fields(self) -> None:
        links = self.pickers["links"].source
        fields = links.fields() if isinstance(links, QgsVectorLayer) else QgsFields()
        self.link_fields.show_table(fields, recognise(fields.names()).guess_fields(fields.names()))
        try:
            demand, self._demand_fault = _preview(self.pickers["demand"].source), ""
        except StapError as error:
            demand, self._demand_fault = None, str(error)
        guessed = {} if demand is None else guess_demand_fields(demand)
        self.demand_fields.show_table(fields_of({} if demand is None else demand.columns), guessed)
        self._explain_fields()

    def _source_changed(self, box: FieldBox) -> None:
        box.choices = {}
        self.refresh_fields()

    def _explain_fields(self) -> None:
        lacking_demand = [role for role in DEMAND_ROLES if role not in self.demand_fields.fields]
        for box, note, roles, lacking in (
            (
                self.link_fields,
                self.link_note,
                LINK_ROLES,
                lacking_link_roles(self.link_fields.fields),
            ),
            (self.demand_fields, self.demand_note, DEMAND_ROLES, lacking_demand),
        ):
            needed = ", ".join(tr(roles[role].phrase) for role in lacking if box.isEnabled())
            note.say(tr("⚠ Choose the field for: {}.").format(needed) if needed else "")
            box.show_state(needs_attention=bool(needed))
        if self._demand_fault:
            self.demand_note.say(f"⚠ {self._demand_fault}")

    def _lay_out(self) -> None:
        form = QFormLayout(self)
        form.addRow(tr("&Links"), self.pickers["links"])
        form.addRow(self.link_note)
        form.addRow(self.link_fields)
        form.addRow(tr("&Demand"), self.pickers["demand"])
        form.addRow(self.demand_note)
        form.addRow(self.demand_fields)
        form.addRow(tr("&Interactions"), self.pickers["interactions"])
        self.more = Fold(tr("More settings"))
        folded = QFormLayout(self.more)
        for name, option in OPTIONS.items():
            widget, place = self.editors[name].widget, form if name in EVERYDAY else folded
            place.addRow(*([] if isinstance(widget, QCheckBox) else [tr(option.label)]), widget)
        form.addRow(tr("Driving side"), self.editors["driving_side"].widget)
        form.addRow("", self.editors["connectors"].widget)
        form.addRow(self.more)


def _preview(source: QgsVectorLayer | Path | None) -> Table | None:
    """The first rows, which are enough to guess fields by."""
    if source is None:
        return None
    if isinstance(source, Path):
        return preview_plain(source)
    snapshot = LayerSnapshot(source, QgsProject.instance().transformContext())
    snapshot.keep_only(limit=PREVIEW_ROWS)
    return snapshot.table()
