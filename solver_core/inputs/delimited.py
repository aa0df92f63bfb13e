"""CSV and its relatives, as spreadsheets save them."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from itertools import islice

from ..errors import InputError
from .grid import table_from_grid
from .table import Table

DELIMITERS = "\t;,| "  # by precedence: a file with semicolons may hold decimal commas
SAMPLE_ROWS = 50
LONGEST_CELL = 2**31 - 1  # geometry as text exceeds the csv module's own limit


def parse_delimited(name: str, text: str) -> Table:
    csv.field_size_limit(LONGEST_CELL)
    if declared := re.match(r'"?sep=(.)"?[^\n]*', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _guess_delimiter(text[:1_000_000])
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, line_numbers = [], []
    try:
        for row in reader:
            rows.append(row)
            line_numbers.append(reader.line_num)
    except csv.Error as error:
        line = line_numbers[-1] + 1 if line_numbers else 1
        raise InputError.of(
            name, f"The quotation marks from line {line} on do not pair up.", "Mend or remove them."
        ) from error
    return table_from_grid(name, rows, line_numbers, "line", {"delimiter": delimiter})


def _guess_delimiter(text: str) -> str:
    """The first one that splits most rows."""
    for delimiter in DELIMITERS:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter)
        filled = (row for row in reader if any(cell.strip() for cell in row))
        split = Counter(len(row) > 1 for row in islice(filled, SAMPLE_ROWS))
        if split[True] > split[False]:
            return delimiter
    return ","
