"""What STAP's algorithms share."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingUtils,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from ..bundle import icon, tr
from ..layers.reading import LayerSnapshot, qgis_crs
from ..layers.storage import check_unused
from ..layers.writing import add_all, features_of, fields_of, geometry_type
from ..solver_core.errors import OUT_OF_MEMORY, InputError, StapError
from ..solver_core.outputs.shapefile import check_fits_shapefile
from ..solver_core.outputs.sheet import Sheet
from ..solver_core.outputs.staging import cannot_write

Parameters = dict[str, Any]
OUTPUT = "OUTPUT"


class Algorithm(QgsProcessingAlgorithm):
    def gather(self, parameters: Parameters, context: QgsProcessingContext) -> None:
        """Take what is needed from the project. This runs on the project's thread."""

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        """Do the job, on any thread."""
        raise NotImplementedError

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        # Raised here, an error would reach a script without its text.
        self._refusal: StapError | None = None
        try:
            self.gather(parameters, context)
        except StapError as error:
            self._refusal = error
        return True

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        # Processing shows its own exception as a message, and any other with a traceback.
        try:
            if self._refusal is not None:
                raise self._refusal
            return self.work(parameters, context, feedback)
        except StapError as error:
            raise QgsProcessingException(str(error)) from None
        except MemoryError:
            raise QgsProcessingException(OUT_OF_MEMORY) from None

    def createInstance(self) -> Algorithm:
        return type(self)()

    def icon(self) -> QIcon:
        return icon()

    def add(
        self, parameter: QgsProcessingParameterDefinition, help: str = "", advanced: bool = False
    ) -> None:
        parameter.setHelp(help)
        if advanced:
            parameter.setFlags(
                parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced
            )
        self.addParameter(parameter)

    def layer(
        self, parameters: Parameters, name: str, context: QgsProcessingContext
    ) -> QgsVectorLayer | None:
        """None where an optional layer was left out."""
        value = parameters.get(name)
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            source, _ = value.source.valueAsString(context.expressionContext())
            layer = QgsProcessingUtils.mapLayerFromString(source, context)
        else:
            layer = self.parameterAsVectorLayer(parameters, name, context)
        if layer is None and value in (None, ""):
            return None
        if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
            what = self.parameterDefinition(name).description()
            raise InputError.of(
                what, tr("The layer cannot be opened."), tr("Repair its source, or choose another.")
            )
        return layer

    def snapshot(
        self, parameters: Parameters, name: str, context: QgsProcessingContext
    ) -> LayerSnapshot | None:
        layer = self.layer(parameters, name, context)
        if layer is None:
            return None
        snapshot, value = LayerSnapshot(layer, context.transformContext()), parameters[name]
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            if value.selectedFeaturesOnly:
                snapshot.keep_only(ids=layer.selectedFeatureIds())
            snapshot.keep_only(
                limit=value.featureLimit, condition=getattr(value, "filterExpression", "")
            )
        return snapshot

    def check_outputs(self, parameters: Parameters, context: QgsProcessingContext) -> None:
        for output in self.destinationParameterDefinitions():
            check_unused(context.project(), _target(parameters, output.name()))

    def write(
        self,
        parameters: Parameters,
        name: str,
        context: QgsProcessingContext,
        sheet: Sheet,
        crs: str | None,
    ) -> str:
        target = _target(parameters, name)
        if target.suffix.lower() == ".shp":
            check_fits_shapefile(target, sheet.columns)
        sink, destination = self.parameterAsSink(
            parameters, name, context, fields_of(sheet.columns), geometry_type(sheet), qgis_crs(crs)
        )
        if sink is None or not add_all(sink, features_of(sheet)):
            raise cannot_write(target, sink.lastError() if sink else tr("it cannot be created"))
        return str(destination)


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
