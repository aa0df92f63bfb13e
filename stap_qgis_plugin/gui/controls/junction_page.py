"""The part of the Junctions panel that shows the chosen junction: its kind, diagram and result."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from qgis.core import Qgis, QgsProject
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtWidgets import QSizePolicy, QTabBar, QToolButton, QVBoxLayout, QWidget

from ...bundle import tr
from ...layers.runs import views
from ...layers.runs.junction_results import NamePair, TurnResult, turn_results
from ...layers.runs.record import part_of
from ...layers.styles.junctions import kind_titles
from ...solver_core.editing.controls import edits
from ...solver_core.editing.controls.audit import ControlAudit
from ...solver_core.editing.controls.diagram import BACK, Diagram, diagram_of
from ...solver_core.errors import StapError
from ...solver_core.inputs.controls.cells import write_stages
from ...solver_core.inputs.controls.doubts import doubts_of
from ...solver_core.inputs.controls.junction import ControlledJunction
from ...solver_core.inputs.controls.rows import NO_CONTROL, ControlRow
from ...solver_core.inputs.controls.sites import Sites
from ...solver_core.model.junction_delay.control import GIVE_WAY, SIGNAL, STOP
from ..common.problem_text import error_message
from ..common.widgets import Note, row_of
from ..interactions.notices import Notice
from .commands import repair_controls
from .diagram import DiagramView
from .drawing import Drawing, kind_icon
from .shapes import Shapes
from .trials import TrialButton
from .words import click_hint, turn_sentence
from .workspace import ControlWorkspace

IN_USE = 0.5  # vehicles, from which a U-turn or a turn to a zone is shown


class JunctionPage(QWidget):
    def __init__(self, controls: ControlWorkspace, trials: TrialButton) -> None:
        super().__init__()
        self._controls = controls
        self._turns_asked: tuple[str, list[str]] = "", []  # a run's layer, and the approaches
        self._turns_found: dict[NamePair, TurnResult] = {}
        self._shown_node: int | None = None
        self.trials = trials
        self.title = Note()
        self.title.setStyleSheet("font-weight: bold")
        self.kinds = {kind: self._kind_button(kind) for kind in kind_titles()}
        self.problem = Notice()
        self.stages = QTabBar(expanding=False, drawBase=False)
        self.view = DiagramView()
        self.sentence = Note()
        self.sentence.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.sentence.setFixedHeight(2 * self.fontMetrics().lineSpacing())  # so that nothing jumps
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        kinds = row_of(*self.kinds.values(), stretched=self.kinds[NO_CONTROL])
        heading = row_of(self.title, trials, stretched=self.title)
        for widget in (heading, kinds, self.problem, self.stages, self.view, self.sentence):
            layout.addWidget(widget)
        self.stages.currentChanged.connect(self._show_stage)
        self.view.pointed.connect(self._explain)
        self.view.arm_clicked.connect(self._click_arm)

    def show_junction(self, audit: ControlAudit, is_editable: bool) -> None:
        controls = self._controls
        entry = controls.entry
        node = controls.node
        nodes = entry.nodes if entry else () if node is None else (node,)
        title = audit.checker.title_of(nodes) if nodes else entry.row.node if entry else ""
        self.title.say(title)
        self.title.setToolTip(audit.checker.node_title(nodes[0]) if nodes else "")
        for kind, button in self.kinds.items():
            button.setChecked(entry is not None and entry.row.control == kind)
            button.setEnabled(is_editable and node is not None)
        self.trials.offer()
        self.trials.setEnabled(node is not None and not (entry and entry.fault))
        self._show_problem(audit, is_editable)
        drawing = None
        try:
            if node is not None:
                drawing = self._drawing(audit, diagram_of(audit.checker, node, controls.junction))
        except StapError as error:
            self.problem.say(f"\u26a0 {error_message(error)}")
        kind = drawing.shapes.diagram.control.kind if drawing else ""
        self.view.show_drawing(drawing, is_editable and kind in (GIVE_WAY, STOP, SIGNAL))
        self.view.setVisible(drawing is not None)
        self._show_stages(audit)
        self._shown_node = node
        self._explain()

    def _kind_button(self, kind: str) -> QToolButton:
        short = {"all_way_stop": tr("All-way"), NO_CONTROL: tr("None")}
        title = kind_titles()[kind]
        button = QToolButton(icon=kind_icon(kind), text=short.get(kind, title), toolTip=title)
        button.setCheckable(True)
        button.setAutoRaise(True)
        button.setIconSize(QSize(18, 18))
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        button.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        button.clicked.connect(
            lambda _checked: self._controls.attempt(partial(self._set_kind, kind))
        )
        return button

    def _set_kind(self, kind: str, audit: ControlAudit) -> None:
        controls = self._controls
        entry = controls.entry
        if entry and not entry.fault and entry.row.active and entry.row.control == kind:
            self.kinds[kind].setChecked(True)
        elif controls.node is not None:
            change = edits.choose_kind(audit, controls.node, kind)
            controls.commit(tr("Set control"), change, partial(self._tell_of_ring, change))

    def _tell_of_ring(self, change: edits.ControlChange) -> None:
        if change.replaced and change.added:
            text = tr("Each of the ring's {} entries now has a control of its own.")
            self._controls.tell(text.format(len(change.added) + 1), Qgis.MessageLevel.Info)

    def _click_arm(self, approach: int, adding: bool) -> None:
        controls = self._controls
        before = controls.junction
        if controls.audit is None or before is None:
            return
        shown = controls.audit.checker.sites
        stage = self.stages.currentIndex()

        def rewrite(sites: Sites, junction: ControlledJunction) -> ControlRow:
            if sites is not shown:  # the roads were read again, so the link has another number
                return junction.row
            if junction.row.control == SIGNAL:
                return edits.with_stage_clicked(sites, junction, approach, stage, adding)
            return edits.with_major_clicked(sites, junction, approach)

        def tell_of_greens() -> None:
            after = controls.junction
            if after is not None and before.row.greens and not after.row.greens:
                text = tr("The number of stages has changed, so the greens follow the flows again.")
                controls.tell(text, Qgis.MessageLevel.Info)

        controls.edit_row(rewrite, tell_of_greens)

    def _show_problem(self, audit: ControlAudit, is_editable: bool) -> None:
        entry = self._controls.entry
        key = self._controls.key
        if entry is None or key is None:
            self.problem.say("")
        elif entry.fault:
            can_mend = is_editable and entry.junction is None
            repair = {tr("Repair"): lambda: repair_controls(self._controls, [key])}
            text = entry.fault.reason if can_mend else str(entry.fault)
            self.problem.say(f"\u26a0 {text}", repair if can_mend else None)
        elif not entry.row.active:
            self.problem.say(tr("This control is switched off, in Settings."))
        else:
            junction = entry.junction
            has_control = junction is not None and junction.controls
            doubts = doubts_of(junction, audit.checker.rules) if junction and has_control else ()
            self.problem.say(next((f"\u26a0 {doubt.reason}" for doubt in doubts), ""))

    def _drawing(self, audit: ControlAudit, diagram: Diagram) -> Drawing:
        names = audit.checker.sites.names
        named = {(names[turn.links[0]], names[turn.links[1]]): turn for turn in diagram.turns}
        arm_of = {approach: turn.start for (approach, _), turn in named.items()}
        found = self._turn_results(arm_of)
        results = {turn.links: found[pair] for pair, turn in named.items() if pair in found}
        to_zones = [
            (arm_of[approach], result)
            for (approach, onto), result in found.items()
            if (approach, onto) not in named and result.flow >= IN_USE
        ]
        turns = []
        for turn in diagram.turns:
            result = results.get(turn.links)
            is_used = result is not None and result.flow >= IN_USE
            if is_used or (turn.way != BACK and not (result and result.banned)):
                turns.append(turn)
        return Drawing(Shapes(diagram, turns), turns, results, to_zones)

    def _turn_results(self, approaches: Iterable[str]) -> dict[NamePair, TurnResult]:
        run = self._controls.run
        part = part_of(QgsProject.instance(), run, views.TURNS) if run else None
        if part is None or self._controls.result_of(self._controls.entry) is None:
            return {}
        asked = part.layer.id(), list(approaches)
        if asked != self._turns_asked:  # QGIS goes through all the run's turns to find them
            self._turns_found = turn_results(part.layer, asked[1])
            self._turns_asked = asked
        return self._turns_found

    def _show_stages(self, audit: ControlAudit) -> None:
        """Give each stage a tab, with its green as typed or as the run found it."""
        drawing = self.view.drawing
        stages = drawing.shapes.diagram.control.stages if drawing else ()
        greens = drawing.shapes.diagram.control.greens if drawing else ()
        result = self._controls.result_of(self._controls.entry)
        if (
            not greens
            and result
            and result.stages == write_stages(audit.checker.sites.names, stages)
        ):
            greens = tuple(map(float, filter(None, (result.greens or "").split(";"))))
        shown = self.stages.currentIndex() if self._shown_node == self._controls.node else 0
        self.stages.blockSignals(True)
        while self.stages.count():
            self.stages.removeTab(0)
        for at in range(len(stages)):
            green = tr(": {:.0f} s").format(greens[at]) if len(greens) == len(stages) else ""
            self.stages.addTab(tr("Stage {}").format(at + 1) + green)
        self.stages.setCurrentIndex(min(max(shown, 0), len(stages) - 1))
        self.stages.blockSignals(False)
        self.stages.setVisible(bool(stages))
        self._show_stage(self.stages.currentIndex())

    def _show_stage(self, stage: int) -> None:
        if self.view.drawing is not None:
            self.view.drawing.stage = max(stage, 0)
            self.view.update()

    def _explain(self) -> None:
        drawing = self.view.drawing
        if drawing is None:
            self.sentence.say("")
        elif drawing.turn is None or drawing.shapes.diagram.control.kind == NO_CONTROL:
            self.sentence.say(click_hint(drawing.shapes.diagram.control.kind))
        else:
            self.sentence.say(turn_sentence(drawing.shapes.diagram, drawing.turn))
