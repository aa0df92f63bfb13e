"""Tells whether comma-separated text can be read as numbers without changing an id."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .field_roles import ROLES, simplified
from .ids import label
from .languages.matching import is_named

# The roles whose fields hold no ids
FIGURES = ("trips", "capacity", "free_time", "speed", "length", "alpha", "beta", "toll", "x", "y")
LEADING = 2  # columns, which hold a row's ids under whatever names


def may_hold_ids(names: Sequence[str], cells: np.ndarray, is_matrix: bool) -> np.ndarray:
    """Tell [column] whether it may hold ids, from its name, its place and `cells` [row, column]."""
    position = np.arange(len(names))
    is_whole = (np.floor(cells) == cells).all(axis=0)
    if is_matrix:
        return (position == 0) | (is_whole & (position < LEADING))
    is_origin = np.array([_names_role(name, "origin") for name in names])
    is_destination = np.array([_names_role(name, "destination") for name in names])
    may_be_id = (position < LEADING) | is_whole | is_origin | is_destination
    # In a list of pairs, the other columns are trips.
    if len(names) == LEADING + 1 or (is_origin.any() and is_destination.any()):
        return may_be_id
    return may_be_id | [not any(_names_role(name, role) for role in FIGURES) for name in names]


def _names_role(name: str, role: str) -> bool:
    return simplified(name) in ROLES[role].names or is_named(name, role)


def keeps_ids(lines: str, cells: np.ndarray, holds_ids: np.ndarray) -> bool:
    """Tell whether each id in these lines is the same as its number in `cells` [row, column].

    That is so for 7 and 7.0, but not for 007, 7.10 or 1E3.
    """
    text = f"{lines}\n".encode()
    starts, ends, is_plain = _find_cells(np.frombuffer(text, np.uint8))
    odd = np.flatnonzero(~is_plain.reshape(cells.shape) & holds_ids)
    spellings = map(text.__getitem__, map(slice, starts[odd].tolist(), ends[odd].tolist()))
    numbers = dict(zip(spellings, cells.ravel()[odd].tolist()))
    return all(label(spelling.decode()) == label(number) for spelling, number in numbers.items())


def _find_cells(characters: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Give [cell] its start, its end, and whether it is spelt like 7 or 7.0, as nearly all are."""
    is_digit = (characters >= ord("0")) & (characters <= ord("9"))
    marks = np.flatnonzero(~is_digit)
    marked = characters[marks]
    separators = np.flatnonzero((marked == ord(",")) | (marked == ord("\n")))
    ends = marks[separators]
    starts = np.r_[0, ends[:-1] + 1]
    marks_within = np.diff(separators, prepend=-1) - 1
    ends_in_point_zero = (characters[ends - 2] == ord(".")) & (characters[ends - 1] == ord("0"))
    is_padded = (characters[starts] == ord("0")) & is_digit[starts + 1]
    is_whole = (marks_within == 0) | ((marks_within == 1) & ends_in_point_zero)
    return starts, ends, is_whole & is_digit[starts] & ~is_padded
