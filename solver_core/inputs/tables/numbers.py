"""Numbers as people and spreadsheets write them."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...remedies import Remedy, SetOption
from ...settings import AUTO
from .findings import Findings
from .ids import distinct_values
from .table import Table

NOT_A_NUMBER = {"null", "none", "nan", "na"}
EMPTY_WORDS = {"", "-", *NOT_A_NUMBER}

_NUMBER = {
    "point": re.compile(r"[+-]?(\d{1,3}(,\d{2,3})*,\d{3}|\d*)(\.\d*)?(e[+-]?\d+)?"),
    "comma": re.compile(r"[+-]?(\d{1,3}(\.\d{3})+|\d*)(,\d*)?(e[+-]?\d+)?"),
}
_SPACED_GROUPS = re.compile(r"[+-]?\d{1,3}([ '\u2019\xa0\u202f]\d{3})+([.,]\d*)?")
_GROUP_AFTER_ZERO = re.compile(r"[+-]?0\d*[.,]")


class Numbers(NamedTuple):
    """A column read as numbers, with the cells that could not be read."""

    values: np.ndarray  # NaN where empty or unreadable
    unreadable: np.ndarray


def read_numbers(table: Table, field: str, decimal: str, findings: Findings) -> Numbers:
    """Read a field as numbers, with one decimal mark for all of it."""
    column = table.columns[field]
    if field in table.with_points:
        _refuse_decimal_comma(table, field, decimal)
        decimal = "point"
    if column.dtype != object:
        return Numbers(column.astype(float), np.zeros(len(column), bool))
    codes, cells = distinct_values(column)
    readings = [_readings(cell) for cell in cells]
    if decimal == AUTO:
        doubtful = [cell for cell, ways in zip(cells, readings) if _differ(ways)]
        if doubtful:
            row = np.flatnonzero(column == doubtful[0])[:1]
            decimal = _decimal_mark(table, field, readings, row, findings)
    chosen = [
        ways.get(decimal) if decimal != AUTO else next(iter(ways.values()), None)
        for ways in readings
    ]
    values = np.array([np.nan if value is None else value for value in chosen], float)
    return Numbers(values[codes], np.array([value is None for value in chosen], bool)[codes])


def _refuse_decimal_comma(table: Table, field: str, decimal: str) -> None:
    if decimal == "comma":
        raise InputError.of(
            table.name,
            f'The numbers in "{field}" have decimal points, but the decimal mark is set to comma.',
            Remedy("Use one mark in all tables, or change the setting", SetOption("decimal"), "."),
            code="unreadable-value",
        )


def loose_numbers(column: np.ndarray) -> np.ndarray:
    """Read a column for evidence alone, with no report: NaN where a cell is no finite number."""
    if column.dtype == object:
        codes, cells = distinct_values(column)
        column = np.array([next(iter(_readings(cell).values()), np.nan) for cell in cells])[codes]
    return np.where(np.isfinite(column), column, np.nan)


def find_not_numbers(column: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Tell [row] whether a cell says NaN or the like, and is not just left empty.

    `values` are the column's numbers. In a column of numbers, the two cannot be told apart.
    """
    found = np.isnan(values)
    if column.dtype == object:
        codes, cells = distinct_values(column[found])
        says_so = [cell is not None and str(cell).strip().lower() in NOT_A_NUMBER for cell in cells]
        found[found.copy()] = np.array(says_so, bool)[codes]
    return found


def is_number(cell: object) -> bool:
    """Tell whether a cell is a finite number under either decimal mark."""
    return any(np.isfinite(value) for value in _readings(cell).values())


def _readings(cell: Any) -> dict[str, float]:
    """Give the cell's value under each decimal mark with which it can be read."""
    if not isinstance(cell, str):
        try:
            return dict.fromkeys(_NUMBER, np.nan if cell is None else float(cell))
        except (TypeError, ValueError, OverflowError):
            return {}
    text = cell.strip().lower().replace("\u2212", "-")
    if text in EMPTY_WORDS:
        return dict.fromkeys(_NUMBER, np.nan)
    spaced = bool(_SPACED_GROUPS.fullmatch(text))
    if spaced:
        text = re.sub(r"[^\d.,+-]", "", text)
    ungrouped = spaced or bool(_GROUP_AFTER_ZERO.match(text))
    readings = {}
    for mark, point, group in (("point", ".", ","), ("comma", ",", ".")):
        if _NUMBER[mark].fullmatch(text) and not (ungrouped and group in text):
            try:
                readings[mark] = float(text.replace(group, "").replace(point, "."))
            except ValueError:  # a sign or a mark with no digit
                continue
    return readings


def _differ(ways: dict[str, float]) -> bool:
    return len(ways) == 2 and abs(ways["point"] - ways["comma"]) > 0


def _decimal_mark(
    table: Table, field: str, readings: list[dict[str, float]], row: np.ndarray, findings: Findings
) -> str:
    """Settle a number such as 1,234 by the rest of its column, or else of its table."""
    marks = {next(iter(ways)) for ways in readings if len(ways) == 1}
    if not marks:
        texts = (column for column in table.columns.values() if column.dtype == object)
        others = (_readings(cell) for column in texts for cell in distinct_values(column)[1])
        marks = {next(iter(ways)) for ways in others if len(ways) == 1}
    if len(marks) == 1:
        return marks.pop()
    cell = table.columns[field][row[0]].strip()
    delimiter = table.tags.get("delimiter")
    where = f'"{cell}" in "{field}" ({table.name_rows(row)})'
    remedy = Remedy("Set the decimal mark", SetOption("decimal"), ' to "point" or "comma".')
    # A comma between cells speaks for a decimal point; so does a format that knows no other.
    if not marks and (delimiter in (",", " ") or "format" in table.tags):
        mark = "." if "." in cell else ","
        three_decimals = all(
            mark in text for text in table.columns[field] if isinstance(text, str) and text.strip()
        )
        if mark == "." and three_decimals:
            return "point"
        if not three_decimals:
            read_as = "a decimal" if mark == "." else "a thousands"
            findings.warn(
                table.name,
                f"{where} was read with {read_as} mark.",
                remedy,
                code="unclear-decimal-mark",
            )
            return "point"
    raise InputError.of(
        table.name,
        f"{where} could hold a decimal or a thousands mark.",
        remedy,
        code="unclear-decimal-mark",
    )
