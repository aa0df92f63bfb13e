"""The docked Study panel."""

from __future__ import annotations

from functools import partial

from qgis.gui import QgisInterface, QgsDockWidget
from qgis.PyQt import sip

from ...bundle import tr
from ...layers.runs.staleness import StaleWatcher
from ...solver_core.editing.scenarios import Drawn
from ..assignment.dialog import AssignmentDialog
from ..canvas.map_tool import LinkTool
from ..canvas.workspace import Workspace
from ..common.manual import answer_f1
from ..common.widgets import Note, panel_body
from ..interactions.notices import Notice, show_road_obstacle
from .answer import Answer
from .batch.all_runs import AllRuns
from .questions import Questions
from .scenario_runs import ScenarioRuns
from .scenarios import Scenarios
from .what_if import WhatIf
from .working import Working


class StudyPanel(QgsDockWidget):
    def __init__(
        self,
        iface: QgisInterface,
        dialog: AssignmentDialog,
        workspace: Workspace,
        watcher: StaleWatcher,
    ) -> None:
        super().__init__(tr("STAP Study"), iface.mainWindow())
        self.setObjectName("stapStudy")
        self._iface = iface
        self._dialog = dialog
        self._workspace = workspace
        canvas = iface.mapCanvas()
        self.scenarios = Scenarios(workspace, self)
        self.answer = Answer(canvas, workspace)
        self.what_if = WhatIf(canvas, workspace, self.scenarios)
        self.questions = Questions(canvas, dialog, workspace, self.scenarios, self.answer)
        self.runs = ScenarioRuns(dialog, self.scenarios, self.answer, watcher)
        self.obstacle = Notice()
        self.hint = Note()
        self.all_runs = AllRuns(iface, dialog, self.scenarios, self.answer, watcher)
        self.working = Working(dialog.job)
        self._lay_out()
        answer_f1(self, "scenarios.md")

        # A run must not overtake a change that waits for the roads to be read.
        run_all = partial(self.runs.after_base, self.all_runs.start)
        self.what_if.run.clicked.connect(lambda: workspace.backlog.in_turn(self.runs.run))
        self.what_if.run_all.clicked.connect(lambda: workspace.backlog.in_turn(run_all))
        self.what_if.table.clicked.connect(self.all_runs.dock.present)
        self.all_runs.table_changed.connect(self.what_if.table.setEnabled)
        self.all_runs.dock.grid.map_wanted.connect(self._leave_live)
        self.all_runs.dock.grid.remarks_wanted.connect(lambda: self.setUserVisible(True))
        self.all_runs.started.connect(self.working.count_scenarios)
        self.what_if.live.toggled.connect(self.runs.set_live)
        dialog.inputs.changed.connect(self.runs.edited)
        dialog.inputs.loaded.connect(self._leave_live)
        dialog.inputs.loaded.connect(self.answer.clear)
        workspace.roads_changed.connect(self.runs.retry)
        watcher.changed.connect(self.answer.show_staleness)
        workspace.changed.connect(self._show_state)
        for tool in self.tools:
            tool.hinted.connect(self.hint.say)
        self.openedStateChanged.connect(self._wake)
        self.visibilityChanged.connect(self._follow_visibility)
        dialog.inputs.loaded.connect(self._put_down_tools)
        self.questions.moved_on.connect(self._put_down_tools)
        self.what_if.run.clicked.connect(self._put_down_questions)

    @property
    def tools(self) -> list[LinkTool]:
        return [*self.what_if.tools.values(), *self.questions.tools.values()]

    def try_out(self, name: str, changes: list[Drawn]) -> None:
        """Put changes into the scenario of this name, and run it against the base."""
        self.scenarios.choose(name)
        self.scenarios.add(*changes)
        self.runs.run()

    def shut_down(self) -> None:
        self._wake(False)
        self.visibilityChanged.disconnect(self._follow_visibility)
        self.all_runs.shut_down()
        for tool in self.tools:
            sip.delete(tool)

    def _wake(self, shown: bool) -> None:
        self._workspace.wake(self, shown)
        if shown:
            self._show_state()
            return
        self._leave_live()
        self._put_down_tools()

    def _follow_visibility(self, visible: bool) -> None:
        """Put the tools down behind another tab too, where the panel still counts as open."""
        if not visible:
            self._put_down_tools()

    def _put_down_tools(self) -> None:
        for tool in self.tools:
            self._iface.mapCanvas().unsetMapTool(tool)

    def _put_down_questions(self) -> None:
        for tool in self.questions.tools.values():
            self._iface.mapCanvas().unsetMapTool(tool)

    def _leave_live(self) -> None:
        self.what_if.live.setChecked(False)

    def _show_state(self) -> None:
        self.answer.show_congestion()
        usable = show_road_obstacle(self.obstacle, self._workspace, self._dialog.present)
        for button in self.what_if.buttons.values():
            button.setEnabled(usable)

    def _lay_out(self) -> None:
        parts = [self.obstacle, self.what_if, self.questions, self.hint, self.answer, self.working]
        scroll = panel_body(*parts, stretched=self.answer)
        self.setWidget(scroll)
        # A wide font must not push the last column of buttons out of view.
        needed = scroll.widget().minimumSizeHint().width()
        scroll.setMinimumWidth(max(scroll.minimumWidth(), needed))
