"""The panel's toolbar: its map tools and commands."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Callable

from qgis.core import Qgis, QgsApplication, QgsProject, QgsVectorLayer
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QSize, pyqtSignal
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QFileDialog, QMenu, QToolBar, QToolButton, QWidget

from ...bundle import icon, tr
from ...interaction_kinds.catalogue import PRESENTATIONS
from ...layers.io.edit_buffer import save_edits
from ...layers.io.input_files import TABLE_FILES
from ...layers.model.interactions import export_csv
from ...layers.model.row_edits import undo_or_redo
from ...layers.runs.export import check_target
from ...solver_core.errors import StapError
from ..canvas.map_tool import LinkTool
from ..canvas.workspace import Workspace
from ..common.manual import show_topic
from ..common.problem_text import error_message
from ..junctions.turn_flow_tool import JunctionTool
from ..junctions.turn_tool import TurnTool
from .add_tool import AddTool
from .detect_tool import PreviewTool
from .edits import delete_selected, import_table
from .select_tool import SelectTool

# The names of the tools, besides the kinds of interaction
SELECT = "select"
TURN = "turn"
JUNCTION = "junction"


class Commands(QToolBar):
    acting = pyqtSignal()  # just before a command

    def __init__(
        self, iface: QgisInterface, workspace: Workspace, map_effect: Callable[[], None]
    ) -> None:
        super().__init__()
        self._iface = iface
        self._workspace = workspace
        canvas = iface.mapCanvas()
        icon_size = round(1.15 * self.fontMetrics().height())
        self.setIconSize(QSize(icon_size, icon_size))
        self.layout().setSpacing(0)
        self.gestures = {kind: shown.gesture() for kind, shown in PRESENTATIONS.items()}
        self.preview = PreviewTool(canvas, workspace, self.gestures)
        self.turn = TurnTool(canvas, workspace)
        self.tools: dict[str, LinkTool] = {}
        self.by_name: dict[str, QAction] = {}
        self._editable = False
        self._add_tools()
        self._add_detect_menu()
        self._add_commands(map_effect)

    def _add_tools(self) -> None:
        canvas = self._iface.mapCanvas()
        workspace = self._workspace
        select = QgsApplication.getThemeIcon("/mActionSelectRectangle.svg")
        self._add_tool(SELECT, SelectTool(canvas, workspace), select, tr("Select interactions"))
        for kind, shown in PRESENTATIONS.items():
            tool = AddTool(canvas, workspace, self.gestures[kind])
            self._add_tool(kind, tool, icon(shown.icon), shown.tool_text)
            if not shown.has_button:
                self.removeAction(self.by_name[kind])
        self._add_tool(TURN, self.turn, icon("turn"), tr("Ban or delay a turn"))
        text = tr("Choose junctions for turning flows")
        self._add_tool(JUNCTION, JunctionTool(canvas, workspace), icon("junction"), text)

    def _add_tool(self, name: str, tool: LinkTool, picture: QIcon, text: str) -> None:
        action = self._add(self, name, picture, text, partial(self.use, name))
        action.setCheckable(True)
        tool.setAction(action)
        self.tools[name] = tool

    def _add_detect_menu(self) -> None:
        tip = tr("Find them in the whole network, or at the selected links")
        menu = self._add_menu("detect", QIcon(), tr("Detect"), tip)
        for kind, shown in PRESENTATIONS.items():
            if shown.detection is not None:
                detect = partial(self._detect, kind)
                text = shown.detection.menu_text
                self._add(menu, f"detect {kind}", icon(shown.icon), text, detect)

    def _add_commands(self, map_effect: Callable[[], None]) -> None:
        theme = QgsApplication.getThemeIcon
        self._add(
            self,
            "delete",
            theme("/mActionDeleteSelected.svg"),
            tr("Delete the selected"),
            lambda: delete_selected(self._workspace),
        )
        self._add(self, "undo", theme("/mActionUndo.svg"), tr("Undo"), partial(self._step, -1))
        self._add(self, "redo", theme("/mActionRedo.svg"), tr("Redo"), partial(self._step, 1))
        self._add(
            self,
            "effect",
            icon("effect"),
            tr("Map the change in flow that the interactions make"),
            lambda: self._workspace.backlog.in_turn(map_effect),
        )
        files = self._add_menu(
            "files", theme("/mActionFileSave.svg"), tr("File"), tr("Save, import or export")
        )
        self._add(files, "save", QIcon(), tr("Save Edits"), self._save)
        self._add(files, "import", QIcon(), tr("Import CSV…"), self._import)
        export = partial(self._workspace.backlog.in_turn, self._export)
        self._add(files, "export", QIcon(), tr("Export CSV…"), export)
        files.addAction(tr("Help"), lambda: show_topic(self, "interactions.md"))

    @property
    def all_tools(self) -> list[LinkTool]:
        return [*self.tools.values(), self.preview]

    @property
    def _edited(self) -> QgsVectorLayer | None:
        """The layer that Undo acts on."""
        return self.turn.layer if self.turn.isActive() else self._workspace.layer

    @property
    def _unsaved(self) -> list[QgsVectorLayer]:
        layers = self._workspace.layer, self.turn.layer
        return [layer for layer in layers if layer is not None and layer.isModified()]

    def enable(self, editable: bool) -> None:
        """Enable each command that has something to act on, or none if nothing can be edited."""
        layer = self._workspace.layer
        self._editable = editable
        stack = None if self._edited is None else self._edited.undoStack()
        needs = {
            "delete": bool(self._workspace.selection),
            "undo": stack is not None and stack.canUndo(),
            "redo": stack is not None and stack.canRedo(),
            "save": bool(self._unsaved),
            "export": layer is not None,
            "effect": layer is not None,
        }
        for name, action in self.by_name.items():
            action.setEnabled(editable and needs.get(name, True))
        if not editable:
            self.put_down()

    def use(self, name: str) -> None:
        """Take up a tool afresh."""
        canvas = self._iface.mapCanvas()
        self.tools[name].reset_in_turn()
        if canvas.mapTool() is not self.tools[name]:
            canvas.setMapTool(self.tools[name])
        self.by_name[name].setChecked(True)
        self.enable(self._editable)

    def put_down(self) -> None:
        for tool in self.all_tools:
            self._iface.mapCanvas().unsetMapTool(tool)

    def _add(
        self,
        parent: QToolBar | QMenu,
        name: str,
        picture: QIcon,
        text: str,
        act: Callable[[], object],
    ) -> QAction:
        action = self.by_name[name] = parent.addAction(picture, text)
        action.triggered.connect(self.acting)
        action.triggered.connect(lambda _checked: act())
        return action

    def _add_menu(self, name: str, picture: QIcon, text: str, tip: str) -> QMenu:
        button = QToolButton(icon=picture, text=text, toolTip=tip)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setMenu(QMenu(button))
        self.by_name[name] = self.addWidget(button)
        return button.menu()

    def _detect(self, kind: str) -> None:
        self.preview.attempt(lambda roads: self.preview.propose(roads, kind))

    def _step(self, steps: int) -> None:
        def step() -> None:
            if (layer := self._edited) is not None:
                undo_or_redo(layer, steps)
                self._workspace.refresh()
                self.enable(self._editable)

        self._workspace.backlog.in_turn(step)

    def _save(self) -> None:
        def save() -> None:
            for layer in self._unsaved:
                save_edits(layer)

        self._workspace.backlog.in_turn(save)

    def _import(self) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self, tr("Import interactions"), QgsProject.instance().homePath(), TABLE_FILES
        )
        if name:
            import_table(self._workspace, Path(name))

    def _export(self) -> None:
        workspace = self._workspace
        export_table(self, workspace, workspace.layer, "interactions", tr("Export interactions"))


def export_table(
    parent: QWidget, workspace: Workspace, layer: QgsVectorLayer | None, stem: str, title: str
) -> None:
    """Ask for a file, and write the rows of one of the model's layers to it as CSV."""
    start = Path(QgsProject.instance().homePath() or Path.home(), f"{stem}.csv")
    name, _ = QFileDialog.getSaveFileName(parent, title, str(start), "CSV (*.csv)")
    if not name or layer is None:
        return
    # The dialog asked about the name as typed, not about one with a suffix added.
    asked = name.lower().endswith(".csv")
    target = Path(name if asked else f"{name}.csv")
    try:
        check_target(QgsProject.instance(), target, overwrite=asked)
        export_csv(layer, target)
    except StapError as error:
        workspace.refuse(error_message(error))
    else:
        workspace.told.emit(tr("Saved as {}").format(target.name), Qgis.MessageLevel.Success)
