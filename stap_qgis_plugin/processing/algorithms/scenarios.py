"""stap:scenarios, all scenarios as one job, and the table that compares them."""

from __future__ import annotations

from contextlib import ExitStack, closing
from pathlib import Path

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFile,
    QgsProcessingParameterString,
)

from ...bundle import tr
from ...layers.io.storage import STATE_SUFFIX
from ...solver_core.analysis.display.summary_text import progress_text
from ...solver_core.analysis.scenarios import table
from ...solver_core.analysis.scenarios.archive import ArchiveWriter, new_archive
from ...solver_core.analysis.scenarios.wording import tally
from ...solver_core.outputs.staging import check_suffix, staged
from ...solver_core.settings import OPTIONS
from ...solver_core.solving.batch.base import EarlierRun
from ...solver_core.solving.batch.job import Finished, FrontEnd, names_in, run_scenarios
from ...solver_core.solving.batch.solvers import Solvers, cores_for
from ..common.base import OUTPUT, Parameters
from ..common.network_algorithm import DEMAND, LINKS, SCENARIOS, NetworkAlgorithm
from ..common.solving import STATES, WARM_START
from ..common.stored_run import BASE, StoredRun, run_parameter
from ..worker.side_by_side import WorkerStarter

KEEP_FLOWS = "KEEP_FLOWS"  # the file from which the Study panel maps each scenario
CONVERGED = "CONVERGED"
FAILED = "FAILED"


class RunScenarios(NetworkAlgorithm):
    required = (LINKS, DEMAND, SCENARIOS)

    def name(self) -> str:
        return "scenarios"

    def displayName(self) -> str:
        return tr("Run all scenarios")

    def shortHelpString(self) -> str:
        return tr(
            "Runs every scenario of a table, several at once, and gives a table that compares each "
            "with the base. A scenario that fails does not stop the others: its row says why.\n"
            "In a model, check the outputs CONVERGED and FAILED. To map the scenarios, use Run All "
            "in the Study panel."
        )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        flags = QgsProcessingParameterDefinition.Flag
        self.add_inputs([name for name in OPTIONS if name != "scenario"])
        for name in (SCENARIOS, f"{SCENARIOS}_FILE"):  # they are rare in other algorithms
            parameter = self.parameterDefinition(name)
            parameter.setFlags(parameter.flags() & ~flags.FlagAdvanced)
        self.add(
            run_parameter(BASE, tr("Base run"), optional=True),
            tr("It is used if it is still current. Otherwise the base is solved."),
            advanced=True,
        )
        state = QgsProcessingParameterFile(
            WARM_START, tr("The base's saved state"), optional=True, fileFilter=STATES
        )
        self.add(state, advanced=True)
        kept = QgsProcessingParameterString(KEEP_FLOWS, tr("File for the flows"), optional=True)
        kept.setFlags(kept.flags() | flags.FlagHidden)
        self.add(kept)
        self.add(QgsProcessingParameterFeatureSink(OUTPUT, tr("Scenarios compared")))
        self.addOutput(QgsProcessingOutputBoolean(CONVERGED, tr("All converged")))
        self.addOutput(QgsProcessingOutputNumber(FAILED, tr("Scenarios that failed")))

    def gather(self, parameters: Parameters, context: QgsProcessingContext) -> None:
        super().gather(parameters, context)
        self._base = StoredRun.given(self, parameters, BASE, context)
        state = self.parameterAsFile(parameters, WARM_START, context)
        self._state = Path(state) if state else None

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        with ExitStack() as stack:
            archive = None
            if file := self.parameterAsString(parameters, KEEP_FLOWS, context):
                check_suffix(Path(file), [STATE_SUFFIX])  # or it could replace an input
                archive = stack.enter_context(new_archive(stack.enter_context(staged(Path(file)))))
            rows, summary, notes = self._run(archive, feedback)
            if archive is not None:
                archive.add_table(rows, summary)
        for note in (*summary.assumptions, *notes, tally(rows)):
            feedback.pushInfo(note)
        for row in rows:
            for problem in row.problems:
                feedback.pushWarning(f"{row.title}: {problem}")
        return {
            OUTPUT: self.write(parameters, OUTPUT, context, table.table_sheet(rows), None),
            CONVERGED: all(row.status == table.CONVERGED for row in rows),
            FAILED: sum(row.status == table.FAILED for row in rows),
        }

    def _run(self, archive: ArchiveWriter | None, feedback: QgsProcessingFeedback) -> Finished:
        def report_done(done: int) -> None:
            feedback.setProgressText(tr("{:,} of {:,} scenarios are done").format(done, total))
            feedback.setProgress(100 * done / total)

        with closing(Solvers(WorkerStarter(), cores_for(self.settings))) as solvers:
            tables = self.read_tables(feedback)
            total = len(names_in(tables))
            front = FrontEnd(
                report_base=lambda progress: feedback.setProgressText(progress_text(progress)),
                report_done=report_done,
                keep=archive.add if archive else lambda *_: None,
                cancelled=feedback.isCanceled,
            )
            earlier = EarlierRun(self._base.to_compare if self._base else None, self._state)
            return run_scenarios(tables, self.settings, solvers, front, earlier)
