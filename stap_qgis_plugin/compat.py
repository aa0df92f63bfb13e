"""What differs between versions of QGIS."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsApplication, QgsField
from qgis.PyQt.QtCore import QDate, QDateTime, QMetaType, Qt, QThreadPool, QTime, QVariant

FIELDS_TAKE_METATYPES = 33800


def make_field(name: str, kind: type, width: int = 0) -> QgsField:
    if Qgis.QGIS_VERSION_INT >= FIELDS_TAKE_METATYPES:
        types = {
            str: QMetaType.Type.QString,
            float: QMetaType.Type.Double,
            int: QMetaType.Type.LongLong,
        }
    else:
        types = {str: QVariant.String, float: QVariant.Double, int: QVariant.LongLong}
    return QgsField(name, types[kind], len=width)


def plain_value(value: Any) -> Any:
    """An attribute with None for NULL, which QGIS 3 gives as a QVariant, and dates as text."""
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate) or None
    return None if isinstance(value, QVariant) else value


def keep_task_threads() -> None:
    """Qt ends a thread that is idle for 30 s, and QGIS then empties each CRS that it made first.

    Such a CRS stays "valid" in every layer that has it, and is written to files as undefined.
    """
    tasks = QgsApplication.taskManager()
    pool = tasks.threadPool() if hasattr(tasks, "threadPool") else QThreadPool.globalInstance()
    pool.setExpiryTimeout(-1)
