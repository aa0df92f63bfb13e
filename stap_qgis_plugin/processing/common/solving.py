"""What the algorithms that solve share."""

from __future__ import annotations

import json
from functools import partial
from pathlib import Path

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
)

from ...bundle import tr
from ...layers.runs.add_to_project import add_answer
from ...solver_core.algorithms.request import Request
from ...solver_core.algorithms.solution import Solution
from ...solver_core.analysis.run.json_records import to_json
from ...solver_core.analysis.run.outcome import Outcome
from ...solver_core.analysis.run.summary import Summary
from ...solver_core.model.model import Model
from ...solver_core.outputs.sheet import Sheet
from ...solver_core.settings import OPTIONS, Settings
from ...solver_core.solving.assignment import Assignment
from ..worker.solver import WarmWorker, start_worker
from .base import Parameters
from .feedback import Reporter, RunFeedback, log_outcome
from .network_algorithm import NetworkAlgorithm
from .post_processing import when_loaded

DRIVING_SIDE = "DRIVING_SIDE"
SUMMARY = "SUMMARY"
WARM_START = "WARM_START"
FIGURES = {"relative_gap": "Relative gap", "iterations": "Iterations", "tstt": "TSTT", "vmt": "VMT"}
STATES = "NumPy archives (*.npz)"


def driving_side_parameter() -> QgsProcessingParameterEnum:
    sides = [tr("Right"), tr("Left")]
    return QgsProcessingParameterEnum(DRIVING_SIDE, tr("Driving side"), sides, defaultValue=0)


class SolvingAlgorithm(NetworkAlgorithm):
    """An algorithm that finds an equilibrium, and gives the run's figures as outputs."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.add_inputs(OPTIONS)
        self.add(
            QgsProcessingParameterFile(
                WARM_START, tr("Warm start"), optional=True, fileFilter=STATES
            ),
            tr("The saved state of an earlier run, from which this one gets there sooner."),
            advanced=True,
        )
        self.addOutput(QgsProcessingOutputBoolean("CONVERGED", tr("Converged")))
        for key, label in FIGURES.items():
            self.addOutput(QgsProcessingOutputNumber(key.upper(), tr(label)))
        self.addOutput(QgsProcessingOutputString(SUMMARY, tr("Summary as JSON")))

    def gather(self, parameters: Parameters, context: QgsProcessingContext) -> None:
        super().gather(parameters, context)
        self.side = self.settings.driving_side
        start = self.parameterAsFile(parameters, WARM_START, context)
        self.warm_start = Path(start) if start else None

    def read_assignment(self, feedback: QgsProcessingFeedback) -> Assignment:
        """Read and check the inputs, for solving in the worker."""
        # Only the panel's Run may get either engine. A script must get the same numbers each time.
        worker = WarmWorker(at_once=isinstance(feedback, RunFeedback) and self.name() == "assign")

        def solve_in_worker(model: Model, settings: Settings, request: Request) -> Solution:
            return worker.solve(model, settings, request, Reporter(feedback), feedback.isCanceled)

        start_worker()
        tables = self.read_tables(feedback)
        assignment = Assignment.read(tables, self.settings, solve_in_worker, self.warm_start)
        for assumption in assignment.case.findings.assumptions:
            feedback.pushInfo(assumption)
        return assignment

    def answer(
        self,
        parameters: Parameters,
        context: QgsProcessingContext,
        name: str,
        sheet: Sheet,
        crs: str | None,
        *,
        view: str,
        title: str,
        summary: Summary,
    ) -> Parameters:
        """Write an output. If Processing loads it, it is shown as `add_answer` says."""
        destination = self.write(parameters, name, context, sheet, crs)
        show = partial(add_answer, view=view, title=title, summary=summary, driving_side=self.side)
        when_loaded(context, destination, view, show, turn=2)
        return {name: destination}

    @staticmethod
    def report(outcome: Outcome, feedback: QgsProcessingFeedback) -> Parameters:
        """Log a run's figures and warnings, and give the outputs that every solve has."""
        log_outcome(outcome, feedback)
        summary = to_json(outcome.summary)
        figures = {key.upper(): summary[key] for key in ("converged", *FIGURES)}
        return {SUMMARY: json.dumps(summary), **figures}
