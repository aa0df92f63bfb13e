"""A table as the core sees it, whatever it was read from."""

from __future__ import annotations

import json
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...errors import Problem
from ...wording import name_row_numbers
from .geometry import Geometry
from .map_rules import MapRules


@dataclass(frozen=True)
class Crs:
    """A coordinate reference system, with the front end's own means to transform it."""

    definition: str  # WKT or an authority's code
    # [point, 2] to longitude and latitude; None where the system is not tied to the Earth
    to_degrees: Callable[[np.ndarray], np.ndarray] | None = None
    from_degrees: Callable[[np.ndarray], np.ndarray] | None = None


@dataclass(frozen=True)
class Table:
    """Named columns of cells, with any geometry and what the file says of itself."""

    name: str  # the file or layer, as messages call it
    columns: Mapping[str, np.ndarray]  # numbers (NaN if empty) or objects (None if empty)
    row_numbers: np.ndarray  # [row] what the user sees beside it
    row_word: str = "row"  # what those numbers count
    geometry: Geometry | None = None
    crs: Crs | None = None
    tags: Mapping[str, str] = field(default_factory=dict)  # what the file says of itself
    header: Sequence[
        object
    ] = ()  # the cells that named the columns, which in a matrix may be trips
    blanks: Sequence[str] = ()  # empty rows and columns that were dropped, and may be zones
    uneven_rows: Sequence[int] = ()  # numbers of the lines with a cell too few or too many
    # Fields of text that were turned into numbers at once, with a point as their decimal mark
    with_points: Sequence[str] = ()
    cores: Mapping[str, Callable[[], np.ndarray]] = field(default_factory=dict)  # of an OMX file
    nodes: Table | None = None  # a node table that came with these links
    beside: Sequence[str] = ()  # names of the files of rules that lie unread beside these links
    source: str = ""  # where it can be read again: a path, or a layer's id
    demands: Mapping[str, Table] = field(default_factory=dict)  # that a class table names
    # Other tables in the file of these links, by role, such as "connectors" and "turns"
    parts: Mapping[str, Table] = field(default_factory=dict)
    doubts: Sequence[Problem] = ()  # warnings from parsing the file, for the run to report
    aliases: Mapping[str, str] = field(default_factory=dict)  # other name in small letters: field
    map_rules: MapRules | None = None  # of links from OpenStreetMap or Overture

    @property
    def field_names(self) -> list[str]:
        return [*self.columns, *self.cores]

    def __len__(self) -> int:
        return len(self.row_numbers)

    def name_rows(self, rows: np.ndarray) -> str:
        """Name the rows at these positions as the user sees them, as in "lines 4, 9"."""
        return name_row_numbers(self.row_word, np.unique(self.row_numbers[rows]).tolist())


class Tables(NamedTuple):
    """All the input tables of a run, each under the name of its role."""

    links: Table
    demand: Table | None = None
    interactions: Table | None = None
    nodes: Table | None = None
    zones: Table | None = None
    connectors: Table | None = None
    road_classes: Table | None = None
    turns: Table | None = None
    classes: Table | None = None
    scenarios: Table | None = None
    counts: Table | None = None
    controls: Table | None = None


def unused_name(title: str, taken: Container[str]) -> str:
    """Number a column's title where it is taken already, as in "speed (2)"."""
    name = title
    copy = 1
    while name in taken:
        copy += 1
        name = f"{title} ({copy})"
    return name


def object_column(values: Sequence[object]) -> np.ndarray:
    """Make a column of the values as they are, which NumPy would otherwise convert or nest."""
    column = np.empty(len(values), dtype=object)
    column[:] = values
    return column


def plain_column(column: np.ndarray) -> np.ndarray:
    """Turn lists, dates and other such values into text. Numbers stay as they are."""
    if column.dtype.kind in "iuf":
        return column
    plain = (str, int, float, type(None), np.number)
    return object_column([v if isinstance(v, plain) else _as_text(v) for v in column.tolist()])


def _as_text(value: object) -> str:
    """Spell a value. Nested records become JSON, which is how GDAL gives them."""
    parts = value if isinstance(value, (list, np.ndarray)) and np.iterable(value) else [value]
    if any(isinstance(part, dict) for part in parts):
        return json.dumps(value, default=_json_part, skipkeys=True)
    return str(value)


def _json_part(value: object) -> object:
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    return str(value) if value else None  # QGIS's NULL is false
