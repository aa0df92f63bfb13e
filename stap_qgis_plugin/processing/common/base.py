"""What STAP's algorithms share."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QIcon

from ...bundle import icon, tr
from ...compat import keep_task_threads
from ...layers.io.coordinates import qgis_crs, read_crs
from ...layers.io.geopackage import filling
from ...layers.io.reading import LayerSnapshot
from ...layers.io.storage import check_unused
from ...layers.io.waiting_edits import finish_edits, unfinished_text
from ...layers.io.writing import add_all, check_whole, features_of, fields_of, geometry_type
from ...layers.styles.survey import has_bands, survey_ahead
from ...solver_core.errors import OUT_OF_MEMORY, InputError, StapError
from ...solver_core.outputs.shapefile import check_fits_shapefile
from ...solver_core.outputs.sheet import Sheet
from ...solver_core.outputs.staging import cannot_write, check_writable, staged
from .feedback import RunFeedback

Parameters = dict[str, Any]  # Processing takes and gives values of many types, by name
OUTPUT = "OUTPUT"
NO_PLAIN_FILE = re.compile(r"^\w{2,}:|^[/\\]vsi|\|")  # as memory:, ogr:, /vsimem or a|layername=b


class Algorithm(QgsProcessingAlgorithm):
    """The base of STAP's algorithms, each of which fills in `gather` and `work`."""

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
        keep_task_threads()
        # Raised here, an error would reach a script without its text.
        self._refusal: StapError | None = None
        try:
            if not finish_edits():
                raise StapError(unfinished_text())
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
            with ExitStack() as self._staged:  # no output appears before all are written
                return self.work(parameters, context, feedback)
        except StapError as error:
            if isinstance(feedback, RunFeedback):
                feedback.expect_error(error)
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
        """Give the layer of a parameter, or None where an optional one was left out."""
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
                what,
                tr("The layer cannot be opened."),
                tr("Repair its source, or choose another."),
                code="invalid-layer",
            )
        return layer

    def snapshot(
        self, parameters: Parameters, name: str, context: QgsProcessingContext
    ) -> LayerSnapshot | None:
        """Take the rows of a parameter's layer, so that `work` can read them on its own thread."""
        layer = self.layer(parameters, name, context)
        if layer is None:
            return None
        snapshot = LayerSnapshot(layer, context.transformContext())
        value = parameters[name]
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            if value.selectedFeaturesOnly:
                snapshot.keep_only(ids=layer.selectedFeatureIds())
            snapshot.keep_only(
                limit=value.featureLimit, condition=getattr(value, "filterExpression", "")
            )
        return snapshot

    def check_outputs(
        self, parameters: Parameters, context: QgsProcessingContext, inputs: Iterable[Path] = ()
    ) -> None:
        """Refuse outputs that cannot be written or that are `inputs`, before any work is spent."""
        read = {path.resolve() for path in inputs}
        for output in self.destinationParameterDefinitions():
            if parameters.get(output.name()) is None:
                continue
            target = _target(parameters, output.name())
            check_unused(context.project(), target)
            if _is_file(parameters, output.name()):
                if target.resolve() in read:
                    fault = tr("This file is one of the inputs.")
                    remedy = tr("Choose another name.")
                    raise InputError.of(target.name, fault, remedy, code="file-in-use")
                check_writable(target)

    def write(
        self,
        parameters: Parameters,
        name: str,
        context: QgsProcessingContext,
        sheet: Sheet,
        crs: str | None,
    ) -> str:
        """Write a sheet to an output, and give its destination. A file appears as `work` ends."""
        destination = self._write(parameters, name, context, sheet, crs)
        may_be_shown = _is_file(parameters, name) or context.willLoadLayerOnCompletion(destination)
        if may_be_shown and has_bands(sheet):
            survey_ahead(destination, sheet, read_crs(qgis_crs(crs), context.transformContext()))
        return destination

    def _write(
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
        if not _is_file(parameters, name):
            return self._fill(parameters, name, context, sheet, crs, target, features_of(sheet))
        stage = self._staged.enter_context(staged(target))
        redirected = {name: _redirected(parameters[name], stage)}
        fill = partial(self._fill, redirected, name, context, sheet, crs, target)
        in_bulk = filling.suits(stage, sheet)
        if in_bulk:
            fill(iter(()))
        if not (in_bulk and filling.fill(stage, "", sheet)):
            fill(features_of(sheet))
            check_whole(stage, sheet.rows)
        return str(self.parameterAsOutputLayer(parameters, name, context))

    def _fill(
        self,
        parameters: Parameters,
        name: str,
        context: QgsProcessingContext,
        sheet: Sheet,
        crs: str | None,
        target: Path,
        features: Iterator[QgsFeature],
    ) -> str:
        """Make an output with the sheet's fields, in place of any that exists, and add features."""
        try:
            sink, destination = self.parameterAsSink(
                parameters,
                name,
                context,
                fields_of(sheet.columns),
                geometry_type(sheet),
                qgis_crs(crs),
            )
        except QgsProcessingException as error:
            if not _is_file(parameters, name):
                raise
            # Its text names the stage, which the user never chose.
            raise cannot_write(target, tr("it cannot be created")) from error
        if sink is None:
            raise cannot_write(target, tr("it cannot be created"))
        try:
            if not add_all(sink, features):
                raise cannot_write(target, sink.lastError())
        finally:
            sip.delete(sink)  # closes the file
        return str(destination)


def _is_file(parameters: Parameters, name: str) -> bool:
    """Tell whether an output is a file replaced whole: no database, and no layer to append to."""
    value = parameters.get(name)
    target = _target(parameters, name)
    appends = isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping()
    return bool(target.suffix) and not appends and not NO_PLAIN_FILE.search(str(target))


def _redirected(value: object, stage: Path) -> QgsProcessingOutputLayerDefinition:
    """Point an output at `stage`, with the user's encoding, but not to be loaded."""
    definition = QgsProcessingOutputLayerDefinition(QgsProperty.fromValue(str(stage)))
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        definition.createOptions = value.createOptions
    return definition


def _target(parameters: Parameters, name: str) -> Path:
    """Give an output's path. `parameterAsOutputLayer` would have Processing load a second layer."""
    value = parameters.get(name)
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink.staticValue()
    return Path(str(value))
