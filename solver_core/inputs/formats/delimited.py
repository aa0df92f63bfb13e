"""CSV and its relatives, as spreadsheets save them."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from dataclasses import replace
from itertools import islice

from ...bulk import without_garbage_collection
from ...errors import InputError
from ..tables.header_detection import table_from_grid
from ..tables.table import Table
from .plain_numbers import plain_numbers
from .uneven_rows import find_uneven_rows

DELIMITERS = "\t;,| "  # by precedence: a file with semicolons may hold decimal commas
SAMPLE_ROWS = 50
LARGE = 1_000_000  # characters
FIRST_LINES = 4  # of a large table, which are enough to find its header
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
    if len(text) > LARGE and delimiter == ",":
        table = _in_bulk(name, text)
        if table is not None:
            return table
    return _cell_by_cell(name, text, delimiter)


def _cell_by_cell(name: str, text: str, delimiter: str) -> Table:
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


def _in_bulk(name: str, text: str) -> Table | None:
    """Parse a header over nothing but numbers, as in large trip tables, or decline."""
    *first_lines, _ = text.split("\n", FIRST_LINES)
    try:
        start = _cell_by_cell(name, "\n".join(first_lines), ",")
    except InputError:
        return None
    return plain_numbers(start, text.rstrip().partition("\n")[2])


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
