"""What the algorithms that read a road network share."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
)

from ..bundle import tr
from ..layers.reading import LayerSnapshot
from ..layers.storage import check_unused
from ..layers.writing import features_of, fields_of, geometry_type
from ..solver_core.errors import InputError
from ..solver_core.inputs.plain_files import read_plain
from ..solver_core.inputs.table import Table
from ..solver_core.outputs.shapefile import check_fits_shapefile
from ..solver_core.outputs.sheet import Sheet
from ..solver_core.outputs.staging import cannot_write
from .base import Algorithm, Parameters
from .setting_parameters import add_settings, read_settings

LINKS, DEMAND, INTERACTIONS, OUTPUT = "LINKS", "DEMAND", "INTERACTIONS", "OUTPUT"
TABLE_FILES = "Tables (*.csv *.tntp *.tsv *.txt *.dat *.gz);;All files (*.*)"


class NetworkAlgorithm(Algorithm):
    required: tuple[str, ...] = (LINKS, DEMAND)

    def add_inputs(self, settings: Iterable[str]) -> None:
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
        add_settings(self, settings)

    def gather(self, parameters: Parameters, context: QgsProcessingContext) -> None:
        self.settings = read_settings(self, parameters, context)
        found = {
            key: self._source(parameters, key, context) for key in (LINKS, DEMAND, INTERACTIONS)
        }
        self._sources = {key: source for key, source in found.items() if source is not None}
        for key in self.required:
            if key not in self._sources:
                what = self.parameterDefinition(key).description()
                raise InputError.of(what, tr("Nothing is chosen."), tr("Choose a layer or a file."))
        for output in self.destinationParameterDefinitions():
            check_unused(context.project(), _target(parameters, output.name()))
        links = self._sources[LINKS]
        self.crs = links.crs if isinstance(links, LayerSnapshot) else QgsCoordinateReferenceSystem()

    def read_tables(self, feedback: QgsProcessingFeedback) -> dict[str, Table]:
        """By their names in the core. The layers are let go, so this works once."""
        feedback.setProgressText(tr("Reading and checking the inputs"))
        sources, self._sources = self._sources, {}
        return {
            key.lower(): read_plain(source)
            if isinstance(source, Path)
            else source.table(feedback.isCanceled)
            for key, source in sources.items()
        }

    def write(
        self, parameters: Parameters, name: str, context: QgsProcessingContext, sheet: Sheet
    ) -> str:
        target = _target(parameters, name)
        if target.suffix.lower() == ".shp":
            check_fits_shapefile(target, sheet.columns)
        sink, destination = self.parameterAsSink(
            parameters, name, context, fields_of(sheet.columns), geometry_type(sheet), self.crs
        )
        if sink is None or not all(map(sink.addFeature, features_of(sheet))):
            raise cannot_write(target, sink.lastError() if sink else tr("it cannot be created"))
        return str(destination)

    def _source(
        self, parameters: Parameters, key: str, context: QgsProcessingContext
    ) -> LayerSnapshot | Path | None:
        snapshot = self.snapshot(parameters, key, context)
        file = self.parameterAsFile(parameters, f"{key}_FILE", context)
        if snapshot and file:
            what = self.parameterDefinition(key).description()
            raise InputError.of(what, tr("Both a table and a file are chosen."), tr("Clear one."))
        return Path(file) if file else snapshot


def _target(parameters: Parameters, name: str) -> Path:
    """Not by `parameterAsOutputLayer`, which would have Processing load a second layer."""
    value = parameters.get(name)
    return Path(
        str(
            value.sink.staticValue()
            if isinstance(value, QgsProcessingOutputLayerDefinition)
            else value
        )
    )
