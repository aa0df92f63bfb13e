"""stap:check, every problem of the inputs as a layer of points."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterFeatureSink,
)

from ...bundle import tr
from ...layers.styles.inputs import style_problems
from ...solver_core.analysis.display.input_preview import problem_sheet, reading_summary
from ...solver_core.errors import StoppedError
from ...solver_core.inputs.case import inspect
from ...solver_core.inputs.tables.findings import Findings
from ...solver_core.settings import READING_OPTIONS
from ..common.base import OUTPUT, Parameters
from ..common.feedback import log_findings
from ..common.network_algorithm import DEMAND, LINKS, NetworkAlgorithm, Source
from ..common.post_processing import when_loaded
from ..worker.solver import start_worker

ERRORS = "ERRORS"
WARNINGS = "WARNINGS"
ASSUMPTIONS = "ASSUMPTIONS"
MANY_LINKS = 5_000


class Reading(NamedTuple):
    """What was understood of the inputs, and what is wrong with them."""

    summary: list[str]  # a few sentences
    findings: Findings


class InputReading(NetworkAlgorithm):
    """Makes Check's reading for the dialog, and writes nothing. It is not in the toolbox."""

    required = (LINKS,)

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.add_inputs(READING_OPTIONS)

    @property
    def files(self) -> list[Path]:
        """The gathered inputs that are files, not layers."""
        return [source for source in self._gathered() if isinstance(source, Path)]

    def exceeds(self, rows: int, file_bytes: int) -> bool:
        """Tell whether the layers may have more rows than that, or the files more bytes."""
        counts = [each.feature_count for each in self._gathered() if not isinstance(each, Path)]
        size = sum(file.stat().st_size for file in self.files if file.is_file())
        return min(counts, default=0) < 0 or sum(counts) > rows or size > file_bytes

    def read(self, feedback: QgsProcessingFeedback) -> Reading:
        """Read what was gathered, on any thread."""
        if self._is_large_model():
            start_worker()  # Run is likely to come next, and need not wait for it
        tables = self.read_tables(feedback)
        if feedback.isCanceled():
            raise StoppedError
        seen = inspect(tables, self.settings)
        return Reading(reading_summary(seen), seen.findings)

    def _is_large_model(self) -> bool:
        """Tell whether there are trips, and many links."""
        links = self.sources[LINKS]
        has_trips = DEMAND in self.sources or bool(self._demands)
        return has_trips and not isinstance(links, Path) and links.feature_count >= MANY_LINKS

    def _gathered(self) -> list[Source]:
        return [*self.sources.values(), *self._demands.values()]


class Check(NetworkAlgorithm):
    required = (LINKS,)

    def name(self) -> str:
        return "check"

    def displayName(self) -> str:
        return tr("Check network")

    def shortHelpString(self) -> str:
        return tr(
            "Makes the checks of a run without solving, and gives a point for each place with a "
            "problem. An error stops a run; a warning does not."
        )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.add_inputs(READING_OPTIONS)
        self.add(QgsProcessingParameterFeatureSink(OUTPUT, tr("Problems")))
        self.addOutput(QgsProcessingOutputNumber(ERRORS, tr("Number of errors")))
        self.addOutput(QgsProcessingOutputNumber(WARNINGS, tr("Number of warnings")))
        self.addOutput(QgsProcessingOutputString(ASSUMPTIONS, tr("What was assumed")))

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        tables = self.read_tables(feedback)
        seen = inspect(tables, self.settings)
        findings = seen.findings
        crs = seen.zoned.crs if seen.zoned else tables.links.crs
        log_findings(findings, feedback)
        destination = self.write(
            parameters,
            OUTPUT,
            context,
            problem_sheet(findings.problems, seen.zoned.network if seen.zoned else None),
            crs.definition if crs else None,
        )
        when_loaded(context, destination, "problems", lambda _, layer: style_problems(layer))
        counts = {ERRORS: len(findings.errors), WARNINGS: len(findings.warnings)}
        return {OUTPUT: destination, ASSUMPTIONS: "\n".join(findings.assumptions), **counts}
