"""Opens any input of the command line or the API as a table."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..inputs.case import Tables
from ..inputs.findings import Findings
from ..inputs.plain_files import is_plain, read_plain
from ..inputs.table import Table


def split_layer(source: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """`file.gpkg:layer` names a layer. A drive letter's colon does not."""
    text = os.fspath(source)
    for at in range(len(text) - 1, 1, -1):
        if text[at] == ":" and not os.path.exists(text) and os.path.exists(text[:at]):
            return Path(text[:at]), text[at + 1 :]
    return Path(text), None


def open_table(source: Any, role: str) -> Table:
    """`source` is a path or a data frame. GIS libraries load only where they are needed."""
    if not isinstance(source, (str, os.PathLike)):
        from .frames import table_from_frame

        return table_from_frame(source, role)
    path, layer = split_layer(source)
    if not os.path.exists(path):
        raise InputError.of(str(path), "There is no such file.", f"Check the path of the {role}.")
    if is_plain(path):
        return read_plain(path)
    from .vector import read_vector

    return read_vector(path, layer)


def open_tables(**sources: Any) -> Tables:
    findings, tables = Findings(), {}
    for role, source in sources.items():
        with findings.carrying_on():
            if source is not None or role not in Tables._field_defaults:
                tables[role] = open_table(source, role)
    findings.raise_errors()
    return Tables(**tables)
