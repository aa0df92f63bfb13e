"""stap:effect, the flows with interactions less the flows without."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingParameterFeatureSink

from ..bundle import tr
from ..layers.runs import add_effect
from ..solver_core.algorithms.solution import REACHED_GAP
from ..solver_core.analysis.difference import flow_difference
from ..solver_core.analysis.outcome import assess
from ..solver_core.errors import InputError
from ..solver_core.model.interactions import Interactions
from ..solver_core.model.link_times import build_terms
from .assign import SolvingAlgorithm
from .base import Parameters
from .network_algorithm import OUTPUT
from .post_processing import when_loaded


class Effect(SolvingAlgorithm):
    def name(self) -> str:
        return "effect"

    def displayName(self) -> str:
        return tr("Map the effect of interactions")

    def shortHelpString(self) -> str:
        return tr(
            "Solves with the interactions and without them, and gives each link's change in flow. "
            "A change that the two runs' own convergence could explain is drawn grey."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm(config)
        self.add(QgsProcessingParameterFeatureSink(OUTPUT, tr("Effect of interactions")))

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        case = self.read_case(feedback)
        if not len(case.interactions):
            raise InputError.of(
                tr("Interactions"),
                tr("There is none to compare with."),
                tr("Add one, or switch one on."),
            )
        alone = build_terms(case.network, Interactions(), case.settings.period)
        base = self.solve(replace(case.model, terms=alone), feedback)
        solution = self.solve(case.model, feedback)
        links, *_, summary = assess(case, solution)
        if base.stopped_by != REACHED_GAP:
            summary.update(converged=False, stopped_by=base.stopped_by)
            summary["warnings"].append(tr("The run without interactions did not converge."))
        changes = links._replace(columns=flow_difference(links.columns, solution, base))
        destination = self.write(parameters, OUTPUT, context, changes, case.network.crs)
        side = self.driving_side(parameters, context)
        when_loaded(
            context, destination, "effect", partial(add_effect, summary=summary, driving_side=side)
        )
        return {OUTPUT: destination, **self.report(summary, feedback)}
