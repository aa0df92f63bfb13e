"""Which vehicle classes a cell of allowed modes lets through."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from .labels import read_labels
from .link_rows import LinkRows
from .table import name_some

EVERY_MODE = "all"
CAR_MODES = ("c", "car", "auto", EVERY_MODE, "sov", "motor_vehicle", "drive", "pkw", "a", "p")
# Words that name a group, with the modes that it holds, as GMNS's usual groups do
_CARS = ("car", "auto", "sov", "hov", "hov2", "hov3", "hov3+")
_GROUPS = {"auto": _CARS, "car": _CARS, "motor_vehicle": (*_CARS, "truck", "hgv", "bus")}
_WORDS = {EVERY_MODE, *_GROUPS, *_GROUPS["motor_vehicle"], "walk", "bike"}  # never read as letters


def allowed_on_links(rows: LinkRows, cells: np.ndarray, modes: Sequence[str]) -> np.ndarray:
    """[row, way, class]"""
    if not cells.any():
        if any(modes):
            rows.findings.warn(
                rows.table.name,
                "A class has a mode, but the links name none, so every class may use every link.",
                "Choose the field of allowed modes (--field modes=NAME).",
            )
        return np.ones((*cells.shape, len(modes)), bool)
    field, blank_opens = rows.fields["modes"], rows.convention.name != "visum"
    allowed = allowed_by(rows, cells.ravel(), modes, (rows.table.name, field), blank_opens)
    return allowed.reshape(*cells.shape, -1)


def allowed_by(
    rows: LinkRows,
    cells: np.ndarray,
    modes: Sequence[str],
    place: tuple[str, str],
    blank_opens: bool = True,
) -> np.ndarray:
    """[cell, class] A class with no mode is the car. `place` is the cells' table and field."""
    findings, (source, field), labels = rows.findings, place, read_labels(cells)
    wanted = [mode or rows.settings.mode for mode in modes]
    by_letter = rows.convention.mode_letters or (any(modes) and max(map(len, wanted)) == 1)
    fold = str if rows.convention.mode_letters else str.lower  # there, c and C are two modes
    between = "[,;|/]" if any(" " in mode and "," not in mode for mode in wanted) else r"[,;|/\s]"

    def names_in(text: str) -> set[str]:
        return {fold(name.strip(" []{}'\"")) for name in re.split(between, text)} - {""}

    def modes_in(cell: str) -> set[str]:
        return {
            mode
            for name in names_in(cell)
            for mode in (
                [name.lower()] if name.lower() in _WORDS else name if by_letter else [name]
            )
        }

    listed = list(map(modes_in, labels.names))
    present = set().union(*listed)
    on_offer, allowed = ", ".join(sorted(present)), np.ones((len(listed), len(modes)), bool)
    for at, mode in enumerate(wanted if present else ()):
        own = (
            names_in(mode)
            or set(CAR_MODES[:-2]) & present
            or set([m for m in CAR_MODES if m in present][:1])
        )
        if not modes[at] and own & present:
            findings.assume(f'Cars are "{", ".join(sorted(own))}" in "{field}".')
        own |= {EVERY_MODE, *(group for group, held in _GROUPS.items() if own & set(held))}
        allowed[:, at] = [bool(own & found) if found else blank_opens for found in listed]
        barring = [f'"{cell}"' for cell in labels.names[~allowed[:, at]]]
        if modes[at] and barring:
            findings.assume(
                f'The mode "{mode}" is barred by the {name_some("value", barring)} of "{field}".'
            )
        if own & present:
            continue
        if modes[at]:
            message = f'"{field}" never names the mode "{mode}" of a class, only: {on_offer}.'
            findings.warn(source, message, "Check the spelling.")
        else:
            message = f'It is unclear which of the modes in "{field}" is the car: {on_offer}.'
            note = findings.error if source == rows.table.name else findings.warn
            note(source, message, "Name it (--mode), or leave that field out.")
            allowed[:, at] |= source == rows.table.name  # reported, so the other checks go on
    return allowed[labels.codes]
