"""Copies a database that QGIS may have open, with what is still in its journal."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path

from osgeo import gdal

from ....compat import gdal_exceptions
from .locks import may_open_beside_gdal


class NotCopiedError(Exception):
    """SQLite could not make the copy. The text is its reason."""


def copy_database(source: Path, target: Path) -> None:
    """Make `target` a copy of `source`, and end none of the locks on that."""
    try:
        if may_open_beside_gdal():
            _copy_pages(source, target)
        else:
            _copy_through_gdal(source, target)
    except (sqlite3.Error, RuntimeError) as error:
        raise NotCopiedError(str(error)) from None


def _copy_pages(source: Path, target: Path) -> None:
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
        old.backup(new)


def _copy_through_gdal(source: Path, target: Path) -> None:
    """Have GDAL's own SQLite write all rows anew, which is slower."""
    literal = str(target).replace("'", "''")
    with gdal_exceptions(gdal):
        gdal.ErrorReset()
        database = gdal.OpenEx(str(source), gdal.OF_VECTOR)
        if database is not None:
            database.ExecuteSQL(f"VACUUM INTO '{literal}'")
        # Before 3.7, GDAL only notes its errors.
        if database is None or gdal.GetLastErrorType() >= gdal.CE_Failure or not target.exists():
            raise NotCopiedError(gdal.GetLastErrorMsg() or "GDAL cannot read it")
