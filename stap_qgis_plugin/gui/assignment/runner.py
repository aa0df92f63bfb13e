"""Runs the algorithms that solve, and puts what they give into the project."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...bundle import tr
from ...layers.io.storage import STATE_SUFFIX, file_of, new_file, unstyled_layer
from ...layers.runs import views
from ...layers.runs.add_to_project import add_answer, add_beside, add_run
from ...layers.runs.record import (
    RunLayer,
    latest_run,
    next_run_number,
    run_layers,
    unreadable_results,
)
from ...layers.styles.bands import show_connectors
from ...processing.algorithms import assign
from ...processing.common.base import OUTPUT, Parameters
from ...processing.common.feedback import problems_of
from ...processing.common.solving import WARM_START
from ...processing.common.stored_run import BASE
from ...solver_core.analysis.run.summary import Summary
from ...solver_core.errors import Problem, StapError
from ..common.job import Fail, Results, discard
from ..common.widgets import tell
from .input_page import InputPage
from .patient_job import PatientJob

Layers = dict[str, QgsVectorLayer]
Show = Callable[[Layers, Results], None]


class Runner(QObject):
    """Solves with the chosen inputs. Its signals tell of `run` and `map_effect`, not of `start`."""

    started = pyqtSignal()
    finished = pyqtSignal(object)  # the `Results`
    failed = pyqtSignal(object)  # a list of `Problem`

    def __init__(
        self, job: PatientJob, inputs: InputPage, iface: QgisInterface, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._job = job
        self._inputs = inputs
        self._iface = iface
        self._project = QgsProject.instance()
        self._project.readProject.connect(self._name_unreadable)
        self._name_unreadable()
        for signal in (self._project.readProject, self._project.projectSaved):
            signal.connect(self._note_saved_files)
        self._note_saved_files()

    @property
    def side(self) -> str:
        return str(self._inputs.editors["driving_side"].get())

    def run(self, scenario: str = "", then: Show | None = None, fail: Fail | None = None) -> None:
        """Run the base, or a scenario, which is started from and compared with the base."""
        base = latest_run(self._project, "") if scenario else None
        stem = f"run-{next_run_number(self._project)}"
        stems = {OUTPUT: stem, **{name: f"{stem}-{view}" for name, view in assign.BESIDE.items()}}
        if base is not None:
            stems[assign.COMPARISON] = f"{stem}-change"

        def show(layers: Layers, results: Results) -> None:
            summary = results.summary
            add_run(self._project, layers[OUTPUT], summary, results.findings, self.side)
            for name in assign.filled_outputs(summary):
                add_beside(self._project, layers[name], assign.BESIDE[name], summary, self.side)
            if base is not None:
                title = tr("{}: change from Run {}").format(scenario, base.number)
                self.add_answer(layers[assign.COMPARISON], views.COMPARISON, title, summary)
            self._conclude(layers[OUTPUT], results)
            if then:
                then(layers, results)

        more = {**self.against(base), assign.ONLY_FILLED: True}
        self._follow("assign", stems, more, show, fail, scenario)

    def map_effect(self) -> None:
        def show(layers: Layers, results: Results) -> None:
            self.add_answer(
                layers[OUTPUT], views.EFFECT, tr("Effect of interactions"), results.summary
            )
            self._conclude(layers[OUTPUT], results)

        self._follow("effect", {OUTPUT: "effect"}, {}, show)

    def add_answer(self, layer: QgsVectorLayer, view: str, title: str, summary: Summary) -> None:
        add_answer(self._project, layer, view, title, summary, self.side)

    def remove(self, layer_ids: list[str]) -> None:
        """Remove layers, and those of their files that the saved project does not need."""
        layers = [layer for layer in map(self._project.mapLayer, layer_ids) if layer is not None]
        files = [file for file in map(file_of, layers) if file is not None]
        self._project.removeMapLayers([layer.id() for layer in layers])
        discard([file for file in files if file not in self._saved_files])

    @staticmethod
    def starting_from(run: RunLayer | None) -> Parameters:
        """Give the parameters that start a solve from a run's state, if it has one."""
        return {WARM_START: str(run.state)} if run and run.state else {}

    def against(self, base: RunLayer | None) -> Parameters:
        """Give the parameters that start from a base run and compare with it."""
        return {BASE: base.layer.id(), **self.starting_from(base)} if base else {}

    def start(
        self,
        algorithm: str,
        stems: Mapping[str, str],
        more: Parameters,
        show: Show,
        fail: Fail,
        scenario: str | None = "",
    ) -> None:
        """Start an algorithm with the dialog's inputs and `more` parameters.

        With None for `scenario`, it takes none of the dialog's inputs.
        `stems` name the outputs' files. Those that `show` leaves out of the project are deleted.
        """
        start = partial(self._start_now, algorithm, stems, more, show, fail, scenario)
        self._job.after_edits(start, fail)

    def _start_now(
        self,
        algorithm: str,
        stems: Mapping[str, str],
        more: Parameters,
        show: Show,
        fail: Fail,
        scenario: str | None,
    ) -> None:
        try:
            parameters = {} if scenario is None else self._inputs.parameters(scenario)
            paths = {name: new_file(self._project, stem) for name, stem in stems.items()}
        except StapError as error:
            fail(problems_of(error))
            return
        files = list(paths.values())
        if algorithm == "assign" and OUTPUT in paths:
            state = paths[OUTPUT].with_suffix(STATE_SUFFIX)
            discard([state])  # of a run that is gone
            files.append(state)
            parameters[assign.SAVE_STATE] = str(state)

        def failed(errors: list[Problem]) -> None:
            discard(files)
            fail(errors)

        def succeeded(results: Results) -> None:
            layers = {
                name: unstyled_layer(str(path))
                for name, path in paths.items()
                if name in results.outputs
            }
            self._iface.mapCanvas().stopRendering()  # of a map that is about to change
            show(layers, results)
            unused = [
                paths[name]
                for name, layer in layers.items()
                if self._project.mapLayer(layer.id()) is None
            ]
            layers.clear()
            discard(unused)

        parameters.update(more, **{name: str(path) for name, path in paths.items()})
        self._job.start(f"stap:{algorithm}", parameters, succeeded, failed, lambda: discard(files))

    def _follow(
        self,
        algorithm: str,
        stems: Mapping[str, str],
        more: Parameters,
        show: Show,
        fail: Fail | None = None,
        scenario: str = "",
    ) -> None:
        """Start an algorithm, and tell of its start and its failure by signals."""
        if self._job.busy:
            return

        def failed(errors: list[Problem]) -> None:
            self.failed.emit(errors)
            if fail:
                fail(errors)

        self.started.emit()
        self.start(algorithm, stems, more, show, failed, scenario)

    def _note_saved_files(self) -> None:
        self._saved_files = set(map(file_of, self._project.mapLayers().values()))

    def _name_unreadable(self) -> None:
        if names := sorted({layer.name() for layer in unreadable_results(self._project)}):
            text = tr(
                "These results are missing, damaged or from a later version of STAP: {}. "
                "Remove them, and run again."
            )
            tell(self._iface.messageBar(), text.format(", ".join(names)))

    def _conclude(self, layer: QgsVectorLayer, results: Results) -> None:
        self._iface.setActiveLayer(layer)
        for run in run_layers(self._project):
            if run.summary == results.summary:
                show_connectors(run.layer, self._inputs.editors["connectors"].get())
        self.finished.emit(results)
