"""stap:assign, from links and trips to equilibrium flows."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
)

from ...bundle import tr
from ...layers.runs import views
from ...layers.runs.add_to_project import add_beside, add_run
from ...solver_core.algorithms.state import save_state
from ...solver_core.analysis.run.summary import Summary
from ...solver_core.errors import InputError
from ..common.base import OUTPUT, Parameters
from ..common.post_processing import when_loaded
from ..common.solving import STATES, SolvingAlgorithm
from ..common.stored_run import BASE, StoredRun, run_parameter

MERGES = "MERGES"
TURN_FLOWS = "TURN_FLOWS"
JUNCTION_RESULTS = "JUNCTION_RESULTS"
COUNT_FIT = "COUNT_FIT"
COMPARISON = "COMPARISON"
SAVE_STATE = "SAVE_STATE"
ONLY_FILLED = "ONLY_FILLED"  # the dialog's own: write none of `BESIDE` that has no rows
BESIDE = {
    MERGES: views.MERGES,
    TURN_FLOWS: views.TURNS,
    JUNCTION_RESULTS: views.JUNCTIONS,
    COUNT_FIT: views.COUNTS,
}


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

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        super().initAlgorithm(config)
        self.add(run_parameter(BASE, tr("Run to compare with"), optional=True), advanced=True)
        self.add(QgsProcessingParameterFeatureSink(OUTPUT, tr("Flows")))
        unasked = {"optional": True, "createByDefault": False}
        for name, title in (
            (MERGES, tr("Merges")),
            (TURN_FLOWS, tr("Turning flows")),
            (JUNCTION_RESULTS, tr("Junctions' levels of service")),
            (COUNT_FIT, tr("Counts beside flows")),
            (COMPARISON, tr("Comparison")),
        ):
            self.add(QgsProcessingParameterFeatureSink(name, title, **unasked))
        self.add(QgsProcessingParameterFileDestination(SAVE_STATE, tr("State"), STATES, **unasked))

    def gather(self, parameters: Parameters, context: QgsProcessingContext) -> None:
        super().gather(parameters, context)
        self._base = StoredRun.given(self, parameters, BASE, context)
        if parameters.get(COMPARISON) and self._base is None:
            raise InputError.of(
                tr("Comparison"),
                tr("There is no run to compare with."),
                tr("Give one as BASE."),
                code="no-base",
            )

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        assignment = self.read_assignment(feedback)
        state_file = self.parameterAsFileOutput(parameters, SAVE_STATE, context)
        base = self._base
        run = assignment.run(keep_state=bool(state_file), base=base.to_compare if base else None)
        summary = run.outcome.summary
        crs = assignment.case.network.crs

        outputs = {}
        if base and run.comparison and parameters.get(COMPARISON):
            outputs = self.answer(
                parameters,
                context,
                COMPARISON,
                run.comparison.links,
                crs,
                view=views.COMPARISON,
                title=tr("Change from {}").format(base.title),
                summary=summary,
            )
        outputs[OUTPUT] = self.write(parameters, OUTPUT, context, run.outcome.links, crs)
        show = partial(
            add_run, summary=summary, findings=run.outcome.findings, driving_side=self.side
        )
        when_loaded(context, outputs[OUTPUT], "run", show)
        sheets = {
            MERGES: run.outcome.merges,
            TURN_FLOWS: run.outcome.turns,
            JUNCTION_RESULTS: run.outcome.junctions,
            COUNT_FIT: run.outcome.counts,
        }
        filled = filled_outputs(summary)
        for name, view in BESIDE.items():
            if parameters.get(name) and (name in filled or not parameters.get(ONLY_FILLED)):
                outputs[name] = self.write(parameters, name, context, sheets[name], crs)
                show = partial(add_beside, view=view, summary=summary, driving_side=self.side)
                when_loaded(context, outputs[name], view, show, turn=1)
        if state_file and run.solution.state is not None:
            save_state(Path(state_file), run.solution.state)
            outputs[SAVE_STATE] = state_file

        for name, is_filled, reason in (
            (TURN_FLOWS, TURN_FLOWS in filled, tr('JUNCTIONS names none; it may be "all".')),
            (JUNCTION_RESULTS, summary.controls, tr("no junction has a control.")),
            (COUNT_FIT, run.outcome.counts.rows, tr("there are no counts.")),
            (SAVE_STATE, SAVE_STATE in outputs, tr("only Algorithm B has a state.")),
        ):
            if parameters.get(name) and not is_filled:
                feedback.pushWarning(tr("There is nothing for {}: {}").format(name, reason))
        return {**outputs, **self.report(run.outcome, feedback)}


def filled_outputs(summary: Summary) -> list[str]:
    """List the outputs of `BESIDE` for which a run has any rows."""
    figures = {
        TURN_FLOWS: summary.junctions,
        MERGES: summary.merges,
        JUNCTION_RESULTS: summary.controls,
        COUNT_FIT: summary.score,
    }
    return [name for name, figure in figures.items() if figure]
