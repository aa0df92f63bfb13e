"""stap:assign, from links and trips to equilibrium flows."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
)

from ..bundle import tr
from ..layers.reading import LayerSnapshot
from ..layers.styles.bands import SIDES
from ..layers.writing import features_of, fields_of, geometry_type
from ..solver_core.algorithms.solution import Progress
from ..solver_core.analysis.link_table import link_table
from ..solver_core.analysis.summary import summarise
from ..solver_core.analysis.verdict import headline_figures, progress_text, verdict
from ..solver_core.errors import InputError
from ..solver_core.inputs.case import Case, Tables, build_case
from ..solver_core.inputs.plain_files import read_plain
from ..solver_core.inputs.table import Table
from ..solver_core.outputs.shapefile import check_fits_shapefile
from ..solver_core.outputs.staging import cannot_write
from ..solver_core.settings import OPTIONS
from .base import Algorithm, Parameters
from .feedback import RunFeedback
from .post_processing import show_as_run
from .setting_parameters import add_settings, read_settings
from .solver import solve

LINKS, DEMAND, INTERACTIONS = "LINKS", "DEMAND", "INTERACTIONS"
DRIVING_SIDE, OUTPUT, SUMMARY = "DRIVING_SIDE", "OUTPUT", "SUMMARY"
FIGURES = {"relative_gap": "Relative gap", "iterations": "Iterations", "tstt": "TSTT", "vmt": "VMT"}
TABLE_FILES = "Tables (*.csv *.tntp *.tsv *.txt *.dat *.gz);;All files (*.*)"


class Assign(Algorithm):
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
        tables = [QgsProcessing.SourceType.TypeVector]
        self.add(QgsProcessingParameterFeatureSource(LINKS, tr("Links"), tables))
        for key, as_table, as_file in (
            (DEMAND, tr("Demand"), tr("Demand from a file")),
            (INTERACTIONS, tr("Interactions"), tr("Interactions from a file")),
        ):
            self.add(QgsProcessingParameterFeatureSource(key, as_table, tables, optional=True))
            self.add(
                QgsProcessingParameterFile(
                    f"{key}_FILE", as_file, optional=True, fileFilter=TABLE_FILES
                )
            )
        add_settings(self, OPTIONS)
        sides = [tr("Right"), tr("Left")]
        self.add(
            QgsProcessingParameterEnum(DRIVING_SIDE, tr("Driving side"), sides, defaultValue=0)
        )
        self.add(QgsProcessingParameterFeatureSink(OUTPUT, tr("Flows")))
        self.addOutput(QgsProcessingOutputBoolean("CONVERGED", tr("Converged")))
        for key, label in FIGURES.items():
            self.addOutput(QgsProcessingOutputNumber(key.upper(), tr(label)))
        self.addOutput(QgsProcessingOutputString(SUMMARY, tr("Summary as JSON")))

    def gather(self, parameters: Parameters, context: QgsProcessingContext) -> None:
        self._settings = read_settings(self, parameters, context)
        self._sources = {
            key: self._source(parameters, key, context) for key in (LINKS, DEMAND, INTERACTIONS)
        }
        for key in (LINKS, DEMAND):
            if self._sources[key] is None:
                what = self.parameterDefinition(key).description()
                raise InputError.of(what, tr("Nothing is chosen."), tr("Choose a layer or a file."))

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        feedback.setProgressText(tr("Reading and checking the inputs"))
        links, crs = self._sources[LINKS], QgsCoordinateReferenceSystem()
        if isinstance(links, LayerSnapshot):
            crs = links.crs
        tables = {k.lower(): _read(v, feedback) for k, v in self._sources.items() if v is not None}
        self._sources.clear()
        case = build_case(Tables(**tables), self._settings)
        for assumption in case.findings.assumptions:
            feedback.pushInfo(assumption)
        solution = solve(case.model, case.settings, _Reporter(feedback), feedback.isCanceled)
        columns = link_table(case, solution)
        summary = summarise(case, solution, columns)
        destination = self._write(parameters, context, case, columns, crs)
        _log(summary, feedback)
        side = SIDES[self.parameterAsEnum(parameters, DRIVING_SIDE, context)]
        show_as_run(context, destination, summary, side)
        figures = {key.upper(): summary[key] for key in ("converged", *FIGURES)}
        return {OUTPUT: destination, SUMMARY: json.dumps(summary), **figures}

    def _source(
        self, parameters: Parameters, key: str, context: QgsProcessingContext
    ) -> LayerSnapshot | Path | None:
        snapshot = self.snapshot(parameters, key, context)
        file = self.parameterAsFile(parameters, f"{key}_FILE", context)
        if snapshot and file:
            what = self.parameterDefinition(key).description()
            raise InputError.of(what, tr("Both a table and a file are chosen."), tr("Clear one."))
        return Path(file) if file else snapshot

    def _write(
        self,
        parameters: Parameters,
        context: QgsProcessingContext,
        case: Case,
        columns: dict[str, Any],
        crs: QgsCoordinateReferenceSystem,
    ) -> str:
        target = Path(self.parameterAsOutputLayer(parameters, OUTPUT, context))
        if target.suffix.lower() == ".shp":
            check_fits_shapefile(target, columns)
        lines = case.network.lines
        sink, destination = self.parameterAsSink(
            parameters, OUTPUT, context, fields_of(columns), geometry_type(lines), crs
        )
        if sink is None or not all(map(sink.addFeature, features_of(columns, lines))):
            raise cannot_write(target, sink.lastError() if sink else tr("it cannot be created"))
        return str(destination)


def _read(source: LayerSnapshot | Path, feedback: QgsProcessingFeedback) -> Table:
    return read_plain(source) if isinstance(source, Path) else source.table(feedback.isCanceled)


class _Reporter:
    """Progress is how many of the gap's orders of magnitude are behind."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback = feedback
        self._first_gap = 0.0

    def __call__(self, progress: Progress) -> None:
        if isinstance(self._feedback, RunFeedback):
            self._feedback.progressed.emit(progress)
        elif progress.iteration < 10 or progress.iteration % 10 == 0:
            self._feedback.setProgressText(progress_text(progress))
        self._first_gap = self._first_gap or progress.relative_gap
        if self._first_gap > progress.relative_gap > progress.target_gap:
            fallen = math.log(progress.relative_gap / self._first_gap)
            self._feedback.setProgress(
                100 * fallen / math.log(progress.target_gap / self._first_gap)
            )


def _log(summary: dict[str, Any], feedback: QgsProcessingFeedback) -> None:
    (feedback.pushInfo if summary["converged"] else feedback.pushWarning)(verdict(summary))
    for name, value in headline_figures(summary):
        feedback.pushInfo(f"{name}: {value}")
    for warning in summary["warnings"]:
        feedback.pushWarning(warning)
