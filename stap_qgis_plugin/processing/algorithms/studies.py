"""stap:study_*, one algorithm for each study."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
)

from ...bundle import tr
from ...solver_core.algorithms.request import NOTHING_MORE
from ...solver_core.algorithms.solution import Solution
from ...solver_core.errors import StoppedError
from ...solver_core.inputs.case import build_case
from ...solver_core.model.model import Model
from ...solver_core.outputs.sheet import Sheet
from ...solver_core.settings import OPTIONS, SOLVER_OPTIONS, Settings
from ...solver_core.studies.bench import Bench
from ...solver_core.studies.catalogue import (
    DEFAULT_DEGREE,
    GENERATE_WEIGHTS,
    STUDIES,
    TOY,
    save_chart,
)
from ...solver_core.studies.toy import toy_tables
from ...solver_core.studies.weights import LEAST_OWN_WEIGHT, check_diagonal
from ..common.base import OUTPUT, Parameters
from ..common.feedback import Reporter
from ..common.network_algorithm import NetworkAlgorithm
from ..worker.solver import WarmWorker

DEGREE = "DEGREE"
SEED = "SEED"
CHART = "CHART"
CONCLUSION = "CONCLUSION"
DIAGONAL = "DIAGONAL"


class StudyAlgorithm(NetworkAlgorithm):
    def __init__(self, study: str) -> None:
        super().__init__()
        self._study = study
        if study == TOY:
            self.inputs = self.required = ()

    def createInstance(self) -> StudyAlgorithm:
        return StudyAlgorithm(self._study)

    def name(self) -> str:
        return f"study_{self._study}"

    def displayName(self) -> str:
        return tr(STUDIES[self._study].title)

    def groupId(self) -> str:
        return "studies"

    def group(self) -> str:
        return tr("Studies")

    def shortHelpString(self) -> str:
        return tr(
            "Solves many times, and gives a table, a chart and a conclusion. It needs "
            "the fast engine."
        )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.add_inputs(OPTIONS if self.inputs else SOLVER_OPTIONS)
        if self._study in GENERATE_WEIGHTS:
            self._add_weight_parameters()
        self.add(QgsProcessingParameterFeatureSink(OUTPUT, tr("Table")))
        self.add(
            QgsProcessingParameterFileDestination(
                CHART, tr("Chart"), "PNG (*.png);;SVG (*.svg)", optional=True
            )
        )
        self.addOutput(QgsProcessingOutputString(CONCLUSION, tr("Conclusion")))

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        def solver(model: Model, settings: Settings) -> Solution:
            report = Reporter(feedback)
            solution = WarmWorker().solve(
                model, settings, NOTHING_MORE, report, feedback.isCanceled
            )
            if feedback.isCanceled():
                raise StoppedError
            return solution

        diagonal = self._diagonal(parameters, context)
        case = build_case(
            self.read_tables(feedback) if self.inputs else toy_tables(), self.settings
        )
        bench = Bench(
            case,
            solver,
            seed=self.parameterAsInt(parameters, SEED, context),
            degree=self.parameterAsInt(parameters, DEGREE, context),
            diagonal=diagonal,
        )
        study = STUDIES[self._study].run(bench)
        chart = self.parameterAsFileOutput(parameters, CHART, context)
        if chart:
            save_chart(study, self.displayName(), Path(chart))
        feedback.pushInfo(study.conclusion)
        table = self.write(parameters, OUTPUT, context, Sheet(study.columns), None)
        return {OUTPUT: table, CHART: chart, CONCLUSION: study.conclusion}

    def _add_weight_parameters(self) -> None:
        degree = QgsProcessingParameterNumber(
            DEGREE, tr("Degree of generated weights"), defaultValue=DEFAULT_DEGREE, minValue=0
        )
        seed = QgsProcessingParameterNumber(SEED, tr("Seed"), defaultValue=0, minValue=0)
        diagonal = QgsProcessingParameterNumber(
            DIAGONAL,
            tr("Diagonal of generated weights (0.5 to 1)"),
            QgsProcessingParameterNumber.Type.Double,
            optional=True,
            minValue=LEAST_OWN_WEIGHT,
            maxValue=1,
        )
        for parameter in (degree, seed, diagonal):
            self.add(parameter, advanced=True)

    def _diagonal(self, parameters: Parameters, context: QgsProcessingContext) -> float | None:
        if not self.parameterAsString(parameters, DIAGONAL, context):
            return None
        diagonal = float(self.parameterAsDouble(parameters, DIAGONAL, context))
        check_diagonal(diagonal)
        return diagonal
