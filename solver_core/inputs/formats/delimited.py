"""CSV and its relatives, as spreadsheets save them."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from ...bulk import without_garbage_collection
from ...errors import InputError
from ..tables.header_detection import table_from_grid
from ..tables.id_spellings import keeps_ids, may_hold_ids
from ..tables.table import Table
from .uneven_rows import find_uneven_rows

DELIMITERS = "\t;,| "  # by precedence: a file with semicolons may hold decimal commas
SAMPLE_ROWS = 50
LARGE = 1_000_000  # characters
EXACT_BELOW = 2**53  # a longer id would lose digits as a float
LONGEST_CELL = 2**31 - 1  # geometry as text exceeds the csv module's own limit
_ROW_END = re.compile(r";[; \t]*$", re.MULTILINE)  # as in TNTP


@without_garbage_collection()
def parse_delimited(name: str, text: str) -> Table:
    """Parse text whose cells are separated by any of the `DELIMITERS`."""
    csv.field_size_limit(LONGEST_CELL)
    if declared := re.match(r'"?sep=(.)"?[^\n]*', text, re.IGNORECASE):
        delimiter = declared[1]
        text = text[declared.end() :]
    else:
        delimiter = guess_delimiter(text[:LARGE])
    if delimiter != ";" and _rows_end_in_semicolons(text[:LARGE]):
        text = _ROW_END.sub("", text)
    if _has_row_names_of_r(text, delimiter):
        text = f'""{delimiter}{text}'
    if len(text) > LARGE:
        table = _plain_numbers(name, text, delimiter)
        if table is not None:
            return table
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows = []
    line_numbers = []
    try:
        for row in reader:
            rows.append(row)
            line_numbers.append(reader.line_num)
    except csv.Error as error:
        line = line_numbers[-1] + 1 if line_numbers else 1
        raise InputError.of(
            name,
            f"The quotation marks from line {line} on do not pair up.",
            "Mend or remove them.",
            code="unpaired-quotes",
        ) from error
    table = table_from_grid(name, rows, line_numbers, "line", {"delimiter": delimiter})
    return replace(table, uneven_rows=find_uneven_rows(table, rows, line_numbers))


def _has_row_names_of_r(text: str, delimiter: str) -> bool:
    """Tell what R's write.table makes: each row starts with its quoted name, which has no title."""
    lines = text[:LARGE].splitlines()[:SAMPLE_ROWS]
    if len(lines) < 2 or not all(re.match(r'"[^"]+"', line) for line in lines):
        return False
    titles, *widths = map(len, csv.reader(lines, delimiter=delimiter))
    return set(widths) == {titles + 1} and lines[0].count('"') == 2 * titles


def _plain_numbers(name: str, text: str, delimiter: str) -> Table | None:
    """Parse a header over nothing but numbers, as in large trip tables, ten times as fast."""
    header, _, body = text.rstrip().partition("\n")
    names = [cell.strip(' "') for cell in header.split(",")]
    if (
        delimiter != ","
        or len(set(names)) < len(names)
        or not all(names)
        or re.search(r"[a-df-z]", body[:LARGE], re.IGNORECASE)
    ):
        return None
    try:
        blocks = list(map(_numbers_in, _pieces(body)))
        cells = np.concatenate(blocks)
    except ValueError:
        return None
    if cells.shape != (body.count("\n") + 1, len(names)) or not np.abs(cells).max() < EXACT_BELOW:
        return None
    holds_ids = may_hold_ids(names, cells)
    if not all(keeps_ids(lines, block, holds_ids) for lines, block in zip(_pieces(body), blocks)):
        return None
    del blocks
    return Table(
        name, dict(zip(names, cells.T.copy())), np.arange(len(cells)) + 2, "line", header=names
    )


def _pieces(text: str) -> Iterator[str]:
    """Cut text at line ends, since one long call would keep Python's lock from QGIS's window."""
    start = 0
    while (end := text.find("\n", start + LARGE)) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]


def _numbers_in(lines: str) -> np.ndarray:
    if not lines.strip():
        raise ValueError("There are only empty lines.")
    return np.loadtxt(io.StringIO(lines), delimiter=",", comments=None, ndmin=2)


def guess_delimiter(text: str) -> str:
    """Choose the first of the `DELIMITERS` that splits most rows. A semicolon may only end them."""
    if _rows_end_in_semicolons(text):
        return _first_that_splits(_ROW_END.sub("", text)) or ";"
    return "," if _commas_split_evenly(text) else _first_that_splits(text) or ","


def _commas_split_evenly(text: str) -> bool:
    """Tell a CSV in which any other delimiter only stands within cells, as in "walk;bike"."""
    widths = {len(row) for row in islice(csv.reader(io.StringIO(text)), SAMPLE_ROWS) if row}
    header = text[: text.find("\n")]
    return len(widths) == 1 and min(widths) > 2 and not re.search(r"[\t;]|,,", header)


def _rows_end_in_semicolons(text: str) -> bool:
    lines = [line.rstrip() for line in text.split("\n", SAMPLE_ROWS)[:SAMPLE_ROWS] if line.strip()]
    ended = [line for line in lines if line.endswith(";")]
    # Where they also part the names of the columns, they are separators before empty cells.
    parted = [line for line in lines if ";" in _ROW_END.sub("", line)]
    return len(ended) >= len(lines) / 2 > len(parted) and lines[0] not in parted


def _first_that_splits(text: str) -> str:
    for delimiter in DELIMITERS:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter)
        filled = (row for row in reader if any(cell.strip() for cell in row))
        split = Counter(len(row) > 1 for row in islice(filled, SAMPLE_ROWS))
        if split[True] > split[False]:
            return delimiter
    return ""
