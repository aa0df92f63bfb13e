"""stap:assign, from links and trips to equilibrium flows."""

from __future__ import annotations

import json
from functools import partial
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
)

from ..bundle import tr
from ..layers.runs import add_merges, add_run, add_turn_flows
from ..layers.styles.bands import SIDES
from ..solver_core.algorithms.solution import Solution
from ..solver_core.analysis.outcome import assess
from ..solver_core.inputs.case import Case, build_case
from ..solver_core.model.model import Model
from ..solver_core.settings import OPTIONS
from .base import Parameters
from .feedback import Reporter, log_summary
from .network_algorithm import OUTPUT, NetworkAlgorithm
from .post_processing import when_loaded
from .solver import solve, start_worker

DRIVING_SIDE, MERGES, SUMMARY = "DRIVING_SIDE", "MERGES", "SUMMARY"
TURN_FLOWS = "TURN_FLOWS"
FIGURES = {"relative_gap": "Relative gap", "iterations": "Iterations", "tstt": "TSTT", "vmt": "VMT"}


class SolvingAlgorithm(NetworkAlgorithm):
    def initAlgorithm(self, config: Any = None) -> None:
        self.add_inputs(OPTIONS)
        sides = [tr("Right"), tr("Left")]
        self.add(
            QgsProcessingParameterEnum(DRIVING_SIDE, tr("Driving side"), sides, defaultValue=0)
        )
        self.addOutput(QgsProcessingOutputBoolean("CONVERGED", tr("Converged")))
        for key, label in FIGURES.items():
            self.addOutput(QgsProcessingOutputNumber(key.upper(), tr(label)))
        self.addOutput(QgsProcessingOutputString(SUMMARY, tr("Summary as JSON")))

    def read_case(self, feedback: QgsProcessingFeedback) -> Case:
        start_worker()
        case = build_case(self.read_tables(feedback), self.settings)
        for assumption in case.findings.assumptions:
            feedback.pushInfo(assumption)
        return case

    def solve(self, model: Model, feedback: QgsProcessingFeedback) -> Solution:
        return solve(model, self.settings, Reporter(feedback), feedback.isCanceled)

    def driving_side(self, parameters: Parameters, context: QgsProcessingContext) -> str:
        return SIDES[self.parameterAsEnum(parameters, DRIVING_SIDE, context)]

    @staticmethod
    def report(summary: dict[str, Any], feedback: QgsProcessingFeedback) -> Parameters:
        log_summary(summary, feedback)
        figures = {key.upper(): summary[key] for key in ("converged", *FIGURES)}
        return {SUMMARY: json.dumps(summary), **figures}


class Assign(SolvingAlgorithm):
    def name(self) -> str:
        return "assign"

    def displayName(self) -> str:
        return tr("Assign traffic")

    def shortHelpString(self) -> str:
        return tr(
            "Finds the user equilibrium of a road network and its trips, where links may affect "
            "each other. The result has one line for each direction of a link.\n"
            "Give the demand, and any interactions, either as a table or as a file. Fields are "
            "guessed, and the log lists every guess. In a model, check the output CONVERGED: a "
            "run that stops early still gives flows."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm(config)
        self.add(QgsProcessingParameterFeatureSink(OUTPUT, tr("Flows")))
        for name, title in ((MERGES, tr("Merges")), (TURN_FLOWS, tr("Turning flows"))):
            self.add(
                QgsProcessingParameterFeatureSink(name, title, optional=True, createByDefault=False)
            )

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        case = self.read_case(feedback)
        links, merges, turns, summary = assess(case, self.solve(case.model, feedback))
        outputs = {OUTPUT: self.write(parameters, OUTPUT, context, links, case.network.crs)}
        side = self.driving_side(parameters, context)
        when_loaded(
            context, outputs[OUTPUT], "run", partial(add_run, summary=summary, driving_side=side)
        )
        for name, sheet, add in ((MERGES, merges, add_merges), (TURN_FLOWS, turns, add_turn_flows)):
            if parameters.get(name):
                outputs[name] = self.write(parameters, name, context, sheet, case.network.crs)
                show = partial(add, summary=summary, driving_side=side)
                when_loaded(context, outputs[name], name.lower(), show, delay=50)
        return {**outputs, **self.report(summary, feedback)}
