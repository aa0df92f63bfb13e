"""Adds STAP to QGIS, and takes it out again."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from typing import Callable, cast

from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.gui import QgisInterface, QgsMessageBarItem
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QDockWidget
from qgis.PyQt.QtXml import QDomDocument

from .bundle import icon, tr, unload_translation
from .gui.assignment.dialog import AssignmentDialog
from .gui.assignment.engine_offer import EngineOffer
from .gui.assignment.setup_source import watch_setup
from .gui.calibration.calibrating import Calibrating
from .gui.canvas.saving import finish_edits_for
from .gui.canvas.workspace import Workspace
from .gui.common.job import end_jobs
from .gui.common.manual import Manual, show_topic
from .gui.common.steps import Steps
from .gui.common.widgets import tell
from .gui.controls.panel import JunctionPanel
from .gui.interactions.panel import InteractionPanel
from .gui.interactions.toolbar import TURN
from .gui.study.panel import StudyPanel
from .layers.io.waiting_edits import finish_edits
from .layers.on_project_save import save_model
from .layers.runs.legend_keeper import LegendKeeper
from .layers.runs.removal_crash_guard import StyleKeeper
from .layers.runs.staleness import StaleWatcher
from .processing.provider import Provider
from .processing.worker.solver import close_workers
from .tasks import end_tasks

MENU = "&STAP"
DIRECT_CHILDREN = Qt.FindChildOption.FindDirectChildrenOnly
RIGHT = Qt.DockWidgetArea.RightDockWidgetArea


class Plugin:
    """Owns STAP's actions and windows. Each window is made when it is first needed."""

    def __init__(self, iface: QgisInterface) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._style_keeper: StyleKeeper | None = None
        self._legend_keeper: LegendKeeper | None = None
        self._actions: list[QAction] = []
        self.dialog: AssignmentDialog | None = None
        self._making_dialog = Steps(self._make_dialog())
        self.study: StudyPanel | None = None
        self.workspace: Workspace | None = None
        self.watcher: StaleWatcher | None = None
        self._message: QgsMessageBarItem | None = None
        self.panel: InteractionPanel | None = None
        self.junctions: JunctionPanel | None = None
        self.engine_offer: EngineOffer | None = None
        self.calibrating: Calibrating | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        self._style_keeper = StyleKeeper(QgsProject.instance())
        self._legend_keeper = LegendKeeper(QgsProject.instance(), self._iface.mapCanvas())
        self._watcher()
        assign = self._add_action(
            "stapAssign", icon(), tr("Traffic Assignment…"), self._open_dialog
        )
        edit = self._add_action("stapEdit", icon("merge"), tr("Interactions"), self.show_panel)
        study = self._add_action("stapStudyAction", icon("study"), tr("Study"), self.show_study)
        junctions = self._add_action(
            "stapJunctionsAction", icon("signal"), tr("Junctions"), self.show_junctions
        )
        for action in (assign, edit, study, junctions):
            self._iface.addToolBarIcon(action)
        QgsProject.instance().writeProject.connect(self._save_model)
        self._add_action("stapExample", QIcon(), tr("Open Example"), self.open_example)
        self._add_action("stapEngineAction", QIcon(), tr("Fast Engine…"), self.change_engine)
        self._add_action("stapHelp", QIcon(), tr("Manual"), self.show_manual)

    def unload(self) -> None:
        self._making_dialog.drop()
        if self.engine_offer is not None:
            self.engine_offer.installer.cancel()
            self.engine_offer = None
        finish_edits()
        self.close_panels()
        for manual in self._iface.mainWindow().findChildren(Manual):
            sip.delete(manual)
        if self.watcher is not None:
            sip.delete(self.watcher)
            self.watcher = None
        self._discard_dialog()
        for action in self._actions:
            self._iface.removePluginMenu(MENU, action)
            self._iface.removeToolBarIcon(action)
            sip.delete(action)
        self._actions.clear()
        if self._legend_keeper is not None:
            self._legend_keeper.shut_down()
            sip.delete(self._legend_keeper)
            self._legend_keeper = None
        if self._style_keeper is not None:
            QgsProject.instance().writeProject.disconnect(self._save_model)
            self._style_keeper.shut_down()
            sip.delete(self._style_keeper)
        close_workers()  # so that no job waits for a solve
        end_tasks()
        end_jobs()
        close_workers()  # any that a job started meanwhile
        if self._provider is not None and not sip.isdeleted(self._provider):
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider = None
        self._style_keeper = None
        unload_translation()
        _register_modules()

    def show_dialog(self) -> AssignmentDialog:
        dialog = self._dialog()
        dialog.present()
        return dialog

    def show_panel(self) -> InteractionPanel:
        if self.panel is None:
            self.panel = InteractionPanel(self._iface, self._dialog(), self._workspace())
            self._dock(self.panel)
        self.panel.setUserVisible(True)
        return self.panel

    def show_study(self) -> StudyPanel:
        if self.study is None:
            self.study = StudyPanel(self._iface, self._dialog(), self._workspace(), self._watcher())
            self._dock(self.study)
            self.study.what_if.name.activated.connect(self._follow_study)
        self.study.setUserVisible(True)
        return self.study

    def show_junctions(self) -> JunctionPanel:
        if self.junctions is None:
            self.junctions = JunctionPanel(
                self._iface, self._dialog(), self._workspace(), self._watcher(), self.show_study
            )
            self._dock(self.junctions)
        self.junctions.setUserVisible(True)
        self.junctions.use_tool()
        return self.junctions

    def close_panels(self) -> None:
        for panel in (self.junctions, self.panel, self.study):
            if panel is None:
                continue
            panel.shut_down()
            self._iface.removeDockWidget(panel)
            sip.delete(panel)
        if self.workspace is not None:
            sip.delete(self.workspace)
        self.panel = None
        self.study = None
        self.junctions = None
        self.workspace = None

    def show_manual(self) -> None:
        show_topic(self._iface.mainWindow(), "tutorial.md")

    def open_example(self) -> None:
        self.show_dialog().open_example()

    def change_engine(self) -> None:
        self.show_dialog()
        if self.engine_offer is not None:
            self.engine_offer.install_or_remove()

    def _open_dialog(self) -> None:
        """Show the dialog, but let the window work between the steps of making it."""
        self._making_dialog.take_in_turns(then=self.show_dialog)

    def _dialog(self) -> AssignmentDialog:
        self._making_dialog.take_all()
        return cast(AssignmentDialog, self.dialog)

    def _make_dialog(self) -> Iterator[None]:
        try:
            dialog = self.dialog = AssignmentDialog(self._iface)
            dialog.hide()  # another panel may be what needs it
            yield
            dialog.follow_project()
        except Exception:
            self._discard_dialog()  # half made, it would run but never mark a run as outdated
            raise
        dialog.inputs.buttons["edit"].clicked.connect(self.show_panel)
        dialog.inputs.buttons["turns"].clicked.connect(lambda: self.show_panel().use_tool(TURN))
        dialog.inputs.buttons["study"].clicked.connect(self.show_study)
        dialog.inputs.buttons["controls"].clicked.connect(self.show_junctions)
        self._watcher().changed.connect(dialog.show_staleness)
        watch_setup(dialog.inputs, self._watcher())
        self.calibrating = Calibrating(dialog, self._iface.mapCanvas())
        self.engine_offer = EngineOffer(dialog)
        dialog.add_notice(self.engine_offer)
        yield
        dialog.inputs.ensurePolished()  # which is much of what docking would take
        yield
        self._dock(dialog)
        dialog.hide()
        yield

    def _discard_dialog(self) -> None:
        """Remove the dialog, made or half made, so that the next call makes a new one."""
        self._making_dialog.drop()
        self._making_dialog = Steps(self._make_dialog())
        if self.dialog is not None:
            self.dialog.shut_down()
            self._iface.removeDockWidget(self.dialog)
            sip.delete(self.dialog)
            self.dialog = None
            self.calibrating = None

    def _watcher(self) -> StaleWatcher:
        if self.watcher is None:
            self.watcher = StaleWatcher(QgsProject.instance())
        return self.watcher

    def _workspace(self) -> Workspace:
        if self.workspace is None:
            self.workspace = Workspace(self._dialog().inputs, self._dialog())
            self.workspace.told.connect(self._tell)
        return self.workspace

    def _dock(self, panel: QDockWidget) -> None:
        """Dock a panel at the right, as a tab. Stacked panels would not fit a small screen."""
        window = self._iface.mainWindow()
        ours = (self.dialog, self.panel, self.study, self.junctions)
        neighbours = [
            dock
            for dock in window.findChildren(QDockWidget, options=DIRECT_CHILDREN)
            if dock is not panel
            and (dock in ours or not dock.isHidden())
            and not dock.isFloating()
            and window.dockWidgetArea(dock) == RIGHT
        ]
        self._iface.addDockWidget(RIGHT, panel)
        if neighbours:
            window.tabifyDockWidget(min(neighbours, key=lambda dock: dock not in ours), panel)

    def _follow_study(self) -> None:
        """Let Export mean the base once the user has gone back to it, and a scenario likewise."""
        if self.study is not None:
            self._dialog().hand_on.follow_scenario(self.study.scenarios.current)

    def _tell(self, text: str, level: Qgis.MessageLevel) -> None:
        """Show a message above the map, where the user is looking, in place of the last one."""
        bar = self._iface.messageBar()
        if self._message is not None and not sip.isdeleted(self._message):
            bar.popWidget(self._message)
        self._message = tell(bar, text, level) if text else None

    def _save_model(self, document: QDomDocument) -> None:
        if self.panel is not None:
            self.panel.editor.store_typed()
        if self.junctions is not None:
            self.junctions.form.store_typed()
        finish_edits_for(QgsProject.instance(), document)
        failures, copies = save_model(QgsProject.instance())
        if failures:
            tell(self._iface.messageBar(), " ".join(failures))
        elif copies:
            text = tr("This project now has its own copies of STAP's files, in {}.")
            tell(self._iface.messageBar(), text.format(copies[0].parent), Qgis.MessageLevel.Info)

    def _add_action(
        self, name: str, picture: QIcon, text: str, act: Callable[[], object]
    ) -> QAction:
        action = QAction(picture, text, self._iface.mainWindow())
        action.setObjectName(name)
        action.triggered.connect(lambda _checked: act())
        self._iface.addPluginToMenu(MENU, action)
        self._actions.append(action)
        return action


def _register_modules() -> None:
    """Make all our modules known to QGIS, so that it unloads them.

    It unloads only those that an import statement named, and so misses subpackages.
    """
    for name in list(sys.modules):
        if name.startswith(f"{__package__}."):
            __import__(name, fromlist=["__name__"])
