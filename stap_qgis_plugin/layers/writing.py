"""From plain columns to features and files."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ..compat import make_field
from ..solver_core.outputs.sheet import Sheet
from ..solver_core.outputs.staging import cannot_write

BATCH = 1000  # features


def fields_of(columns: Mapping[str, np.ndarray]) -> QgsFields:
    fields = QgsFields()
    for name, column in columns.items():
        fields.append(make_field(name, _kind(column)))
    return fields


def _kind(column: np.ndarray) -> type:
    if column.dtype != object:
        return float if column.dtype.kind == "f" else int
    kinds = set(map(type, column)) - {type(None)}
    if not kinds or not kinds <= {bool, int, float}:
        return str
    return float if float in kinds else int


def geometry_type(sheet: Sheet) -> QgsWkbTypes.Type:
    return QgsWkbTypes.parseType(sheet.shape) if sheet.shape else QgsWkbTypes.Type.NoGeometry


def geometry_of(wkb: bytes | None) -> QgsGeometry:
    geometry = QgsGeometry()
    if wkb:
        geometry.fromWkb(wkb)
    return geometry


def features_of(sheet: Sheet) -> Iterator[QgsFeature]:
    # NaN is the one value that differs from itself; it is stored as NULL.
    cells = [np.where(c == c, c, np.array(None)).tolist() for c in sheet.columns.values()]
    for wkb, *attributes in zip(sheet.geometries, *cells):
        feature = QgsFeature()
        feature.setAttributes(attributes)
        feature.setGeometry(geometry_of(wkb))
        yield feature


def add_all(sink: QgsFeatureSink, features: Iterator[QgsFeature]) -> bool:
    """Each batch is written, outside Python's lock, while the next is made."""
    batches = iter(lambda: list(islice(features, BATCH)), [])
    with ThreadPoolExecutor(1) as maker:
        coming = maker.submit(next, batches, None)
        while batch := coming.result():
            coming = maker.submit(next, batches, None)
            if not sink.addFeatures(batch, QgsFeatureSink.Flag.FastInsert):
                return False
    return True


def write_layer(
    path: Path,
    name: str,
    fields: QgsFields,
    kind: QgsWkbTypes.Type,
    crs: QgsCoordinateReferenceSystem,
    features: Iterator[QgsFeature],
) -> None:
    """Write a file, or one layer of a GeoPackage whose other layers stay."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix.lower())
    options.layerName, options.fileEncoding = name, "UTF-8"
    if path.exists():
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
    context = QgsCoordinateTransformContext()
    writer = QgsVectorFileWriter.create(str(path), fields, kind, crs, context, options)
    try:
        if writer.hasError() or not all(map(writer.addFeature, features)):
            raise cannot_write(Path(path.name), writer.errorMessage())
    finally:
        sip.delete(writer)  # closes the file


def write_sheet(path: Path, name: str, sheet: Sheet, crs: QgsCoordinateReferenceSystem) -> None:
    write_layer(path, name, fields_of(sheet.columns), geometry_type(sheet), crs, features_of(sheet))


def copy_layer(path: Path, name: str, layer: QgsVectorLayer) -> None:
    write_layer(path, name, layer.fields(), layer.wkbType(), layer.crs(), layer.getFeatures())
