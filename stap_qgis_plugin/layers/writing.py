"""From plain columns to features and files."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ..compat import make_field
from ..solver_core.inputs.geometry import lines_to_wkb
from ..solver_core.model.lines import Lines
from ..solver_core.outputs.staging import cannot_write


def fields_of(columns: Mapping[str, np.ndarray]) -> QgsFields:
    fields = QgsFields()
    for name, column in columns.items():
        fields.append(make_field(name, _kind(column)))
    return fields


def _kind(column: np.ndarray) -> type:
    if column.dtype != object:
        return float if column.dtype.kind == "f" else int
    kinds = set(map(type, column)) - {type(None)}
    return float if kinds and kinds <= {int, float} else str


def geometry_type(lines: Lines | None) -> QgsWkbTypes.Type:
    return QgsWkbTypes.Type.NoGeometry if lines is None else QgsWkbTypes.Type.LineString


def features_of(columns: Mapping[str, np.ndarray], lines: Lines | None) -> Iterator[QgsFeature]:
    # NaN is the one value that differs from itself; it is stored as NULL.
    cells = [[v if v == v else None for v in column.tolist()] for column in columns.values()]
    shapes = [None] * len(cells[0]) if lines is None else lines_to_wkb(lines)
    for wkb, *attributes in zip(shapes, *cells):
        feature = QgsFeature()
        feature.setAttributes(attributes)
        if wkb:
            geometry = QgsGeometry()
            geometry.fromWkb(wkb)
            feature.setGeometry(geometry)
        yield feature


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
