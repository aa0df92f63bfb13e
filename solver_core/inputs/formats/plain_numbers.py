"""Large comma-separated tables of nothing but numbers, parsed ten times as fast as cell by cell.

It declines any text whose numbers would not tell all that its cells do.
"""

from __future__ import annotations

import io
from collections.abc import Iterator

import numpy as np

from ..tables.id_spellings import keeps_ids, may_hold_ids
from ..tables.ids import label
from ..tables.numbers import is_number
from ..tables.table import Table
from .matrices import LONG_TABLE_WIDTH, is_matrix

PIECE = 1_000_000  # characters
EXACT_BELOW = 2**53  # a longer id would lose digits as a float
GROUP = 3  # digits after a thousands mark
FIRST_LINE = 2  # of the rows
_IN_NUMBERS = b"0123456789.eE+-, \t\n"  # NumPy would also take nan, and once took 0x1F and 1_0


def plain_numbers(start: Table, body: str) -> Table | None:
    """Read `body`, the lines under the header, or decline. `start` is the table of the first few.

    So it is the ordinary reader that finds the header and names the columns.
    """
    names = list(start.columns)
    if not _has_plain_header(start):
        return None
    try:
        blocks = list(map(_numbers_in, _pieces(body)))
        cells = np.concatenate(blocks)
    except ValueError:
        return None
    if cells.shape != (body.count("\n") + 1, len(names)) or not np.abs(cells).max() < EXACT_BELOW:
        return None
    is_square = len(names) > LONG_TABLE_WIDTH and is_matrix(start)
    holds_ids = may_hold_ids(names, cells, is_square)
    has_point = np.zeros(len(names), bool)
    is_settled = np.zeros(len(names), bool)
    for lines, block in zip(_pieces(body), blocks):
        if not keeps_ids(lines, block, holds_ids):
            return None
        pointed, decimal = _columns_with_points(lines, block)
        has_point[pointed] = True
        is_settled[decimal] = True
    has_point |= [is_number(title) and "." in str(title) for title in start.header]
    del blocks
    if is_square:  # one mark holds for all of its trips
        is_settled[:] = is_settled[1:].any()
    if (has_point & ~is_settled).any():
        return None
    # It has no tags, since they are part of the fingerprints that saved runs hold.
    return Table(
        name=start.name,
        columns=dict(zip(names, cells.T.copy())),
        row_numbers=np.arange(len(cells)) + FIRST_LINE,
        row_word=start.row_word,
        header=start.header,
        with_points=[name for name, found in zip(names, has_point) if found],
    )


def _has_plain_header(start: Table) -> bool:
    """Tell that the first line names every column. In a matrix, its cells may be trips."""
    if not len(start) or start.row_numbers[0] != FIRST_LINE:
        return False
    has_comma = any(is_number(title) and "," in str(title) for title in start.header)
    return not has_comma and list(map(label, start.header)) == list(start.columns)


def _pieces(text: str) -> Iterator[str]:
    """Cut text at line ends, since one long call would keep Python's lock from QGIS's window."""
    start = 0
    while (end := text.find("\n", start + PIECE)) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]


def _numbers_in(lines: str) -> np.ndarray:
    if not lines.strip() or lines.encode("ascii").translate(None, _IN_NUMBERS):
        raise ValueError("These are not lines of numbers.")
    return np.loadtxt(io.StringIO(lines), delimiter=",", comments=None, ndmin=2)


def _columns_with_points(lines: str, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give the column of each point in these lines, and of each that can be no thousands mark.

    That of 1.234 could be one, unlike those of 1.23, 0.234 and 1234.567.
    """
    characters = np.frombuffer(lines.encode() + b"\n" * (GROUP + 1), np.uint8)
    is_point = characters == ord(".")
    marks = np.flatnonzero(is_point | (characters == ord(",")) | (characters == ord("\n")))
    among_marks = np.flatnonzero(is_point[marks])
    points = marks[among_marks]
    cell = among_marks - np.arange(len(points))  # the separators before each point
    is_digit = (characters >= ord("0")) & (characters <= ord("9"))
    before_group = ~is_digit[points + GROUP + 1]
    for ahead in range(1, GROUP + 1):
        before_group &= is_digit[points + ahead]
    size = np.abs(cells.ravel()[cell])
    has_exponent = np.isin(characters[points + GROUP + 1], list(b"eE"))
    may_group = before_group & (has_exponent | ((size >= 1) & (size < 10**GROUP)))
    column = cell % cells.shape[1]
    return column, column[~may_group]
