"""What differs between versions of QGIS."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsField
from qgis.PyQt.QtCore import QMetaType, QVariant

FIELDS_TAKE_METATYPES = 33800


def make_field(name: str, kind: type, width: int = 0) -> QgsField:
    if Qgis.QGIS_VERSION_INT >= FIELDS_TAKE_METATYPES:
        types = {str: QMetaType.Type.QString, float: QMetaType.Type.Double, int: QMetaType.Type.Int}
    else:
        types = {str: QVariant.String, float: QVariant.Double, int: QVariant.Int}
    return QgsField(name, types[kind], len=width)


def plain_value(value: Any) -> Any:
    """An attribute with None for NULL, which QGIS 3 gives as a QVariant."""
    return None if isinstance(value, QVariant) else value
