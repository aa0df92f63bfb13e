"""Square trip tables: in a grid of cells."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...remedies import Remedy, SetOption
from ...settings import AUTO, Settings
from ..tables.field_roles import DEMAND_ROLES, simplified
from ..tables.findings import Findings
from ..tables.ids import label, read_labels
from ..tables.languages.matching import is_named
from ..tables.numbers import find_not_numbers, is_number, read_numbers
from ..tables.size_limits import check_zones
from ..tables.table import Table, object_column
from .uneven_rows import refuse_uneven_rows

LONG_TABLE_WIDTH = 3  # origin, destination and trips
SAMPLE_ROWS = 100
_UNNAMED = re.compile(r"field_?\d+", re.IGNORECASE)  # what GDAL calls columns under numbers


class Grid(NamedTuple):
    """A table's cells, before it is known whether its first row and column are labels."""

    top: list[object]  # the first row
    columns: list[np.ndarray]  # the cells below it
    skipped: int  # 1 where the first row is one of the table's rows, and not its header


class Matrix(NamedTuple):
    """Trips between zones, with origins in rows."""

    origins: np.ndarray  # [row] label
    destinations: np.ndarray  # [column] label
    cells: np.ndarray  # [row, column]
    rows: np.ndarray  # [row] position in the table
    not_numbers: np.ndarray  # [row, column] whether it holds NaN or the like
    unreadable: np.ndarray | None = None
    name: str = ""  # where its file holds several


def _grid(table: Table) -> Grid:
    """Take a table apart into its first row and the columns below it."""
    names = [name for name in table.columns if name != "fid"]
    columns = [table.columns[name] for name in names]
    skipped = 0
    top = list(table.header if len(table.header) == len(names) else names)
    if len(table) and all(_UNNAMED.fullmatch(name) for name in names):
        top = [column[0] for column in columns]
        columns = [c[1:] for c in columns]
        skipped = 1
    # A caption may stand before the zones' ids, or their names after them.
    places = (0, 1) if len(top) > LONG_TABLE_WIDTH else ()
    for extra in places:
        rest = Grid(top[:extra] + top[extra + 1 :], columns[:extra] + columns[extra + 1 :], skipped)
        words = not any(map(is_number, [top[extra], *columns[extra]]))
        if (
            words
            and _labels_agree(rest.top, rest.columns)
            and label(top[extra]) not in set(read_labels(rest.columns[0]).names) - {""}
        ):
            return rest
    return Grid(top, columns, skipped)


def _labels_agree(top: list[object], columns: list[np.ndarray]) -> list[str] | None:
    """Give the columns' labels if they are mostly the rows'. Some tools put a letter first."""
    down = set(read_labels(columns[0]).names) - {""}
    for across in (
        [label(cell) for cell in top[1:]],
        [re.sub(r"^\D+(?=\d)", "", label(cell)) for cell in top[1:]],
    ):
        if (
            len(set(across)) >= len(across) - 1
            and len(down & set(across)) > min(len(down), len(across)) / 2
        ):
            return across
    return None


def _are_ids(top: list[object], columns: list[np.ndarray]) -> bool:
    cells = [*top, *(cell for column in columns for cell in column[:SAMPLE_ROWS])]
    return all(label(cell).isdecimal() and label(cell) != "0" for cell in cells)


def _may_be_labels(top: list[object], down: np.ndarray) -> bool:
    """Tell if a first row and column that share few zones could label a block of a matrix."""
    if not is_number(top[0]):
        return True
    sides = [[label(cell) for cell in side] for side in (top[1:], down)]
    return len(top) > LONG_TABLE_WIDTH and all(
        all(map(str.isdecimal, side)) and all(np.diff([0.0, *map(float, side)]) > 0)
        for side in sides
    )


def _refuse_destinations_in_rows(table: Table, corner: str) -> None:
    """Refuse rows headed as destinations. A corner may name either side, so never transpose."""
    first_word = re.split(r"[\W_]", corner.lower())[0]
    names = DEMAND_ROLES["destination"].names
    first_side = re.split(r"[\\/]", corner)[0]
    if any(
        simplified(word) in names or (len(word) > 1 and is_named(word, "destination"))
        for word in (first_word, first_side)
    ):
        raise InputError.of(
            table.name,
            f'The rows of the matrix are headed "{corner}", but they must be the origins.',
            'Transpose it or, if they are the origins, head them "origin".',
            code="transposed-matrix",
        )


def is_matrix(table: Table) -> bool:
    """Tell whether a table's first row holds zones or trips, rather than names of fields."""
    top, columns, _ = _grid(table)
    numbers = all(is_number(cell) or not label(cell) for cell in top[1:])
    return len(columns) > 1 and (numbers or _labels_agree(top, columns) is not None)


def _refuse_unclear_labels(
    table: Table, top: list[object], columns: list[np.ndarray], across: list[str] | None
) -> None:
    in_doubt = _may_be_labels(top, columns[0]) if across is None else is_number(top[0])
    if in_doubt and len(columns[0]) + 1 == len(top):
        raise InputError.of(
            table.name,
            "The first row and column could be zones or trips.",
            Remedy("Say whether they are zones", SetOption("matrix_labels"), ": yes or no."),
            code="unclear-matrix-labels",
        )
    if (
        across is None
        and len(top) == LONG_TABLE_WIDTH
        and is_number(top[0])
        and (_are_ids(top[:2], columns[:2]) or len(columns[0]) > LONG_TABLE_WIDTH)
    ):
        raise InputError.of(
            table.name,
            "The three columns have no names, and could be origin, destination and trips.",
            Remedy(
                "If so, put those names above them. If it is a matrix, say so",
                SetOption("matrix_labels", "no"),
                ".",
            ),
            code="unclear-matrix-labels",
        )


def grid_matrix(table: Table, settings: Settings, findings: Findings) -> Matrix:
    """Read a table as a matrix, labelled by its first row and column or else numbered from 1."""
    refuse_uneven_rows(table)
    top, columns, skipped = _grid(table)
    height = len(columns[0])
    across = _labels_agree(top, columns)
    rows = np.arange(height) + skipped
    numbered = read_labels(np.arange(1, len(top) + 1)).texts
    if settings.matrix_labels == AUTO:
        _refuse_unclear_labels(table, top, columns, across)
    if settings.matrix_labels == "yes" or (across is not None and settings.matrix_labels != "no"):
        _refuse_destinations_in_rows(table, label(top[0]))
        origins = read_labels(columns[0]).texts
        columns = columns[1:]
        destinations = object_column(across or [label(cell) for cell in top[1:]])
        findings.assume(
            f"{table.name} is a matrix with origins in rows, matched to zones by label."
        )
    elif table.blanks and height + 1 == len(top):
        raise InputError.of(
            table.name,
            "The matrix has no labels, so what is empty could be a zone with no trips, or no zone "
            f"({'; '.join(table.blanks)}).",
            "Fill a zone's cells with 0 and delete the others, or label the rows and columns.",
            code="unclear-empty-zones",
        )
    elif height + 1 == len(top):
        columns = [
            np.r_[object_column([cell]), column.astype(object)]
            for cell, column in zip(top, columns)
        ]
        origins = numbered
        destinations = numbered
        rows = np.r_[0, rows]
        findings.assume(
            f"{table.name} is a matrix with no labels: origins in rows, zones 1 to {len(top)}."
        )
    else:
        raise InputError.of(
            table.name,
            f"This is no square matrix ({height + 1} rows of {len(top)}), and its labels "
            "do not match.",
            Remedy(
                "Put the zone ids in the first row and the first column, or use origin, "
                "destination and trips. If they are there, say so",
                SetOption("matrix_labels", "yes"),
                ".",
            ),
            code="not-square",
        )
    check_zones(table.name, max(len(origins), len(destinations)))
    fields = list(table.columns)[-len(columns) :]  # all but the labels
    # As one column, so that one decimal mark holds for all of it.
    stacked = replace(
        table,
        columns={"the matrix": np.concatenate(columns)},
        row_numbers=np.tile(table.row_numbers[rows], len(columns)),
        with_points=["the matrix"] if set(table.with_points) & set(fields) else (),
    )
    values, unreadable = read_numbers(stacked, "the matrix", settings.decimal, findings)
    not_numbers = find_not_numbers(stacked.columns["the matrix"], values)
    return Matrix(
        origins,
        destinations,
        values.reshape(len(columns), -1).T,
        rows,
        not_numbers=not_numbers.reshape(len(columns), -1).T,
        unreadable=unreadable.reshape(len(columns), -1).T,
    )
