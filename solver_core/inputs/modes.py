"""Which vehicle classes a cell of allowed modes lets through."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from .labels import read_labels
from .link_rows import LinkRows

EVERY_MODE = "all"
CAR_MODES = ("c", "car", "auto", EVERY_MODE, "sov", "motor_vehicle", "drive", "pkw", "a", "p")
_MODE_WORDS = {*(m for m in CAR_MODES if len(m) > 1), "truck", "bus", "walk", "bike", "hov", "hgv"}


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
    named, words = (set(re.findall(r"\w+", " ".join(t).lower())) for t in (wanted, labels.names))
    by_letter = rows.convention.mode_letters or (
        {len(mode) for mode in named} == {1} and not words & _MODE_WORDS
    )
    fold = str if rows.convention.mode_letters else str.lower  # there, c and C are two modes
    listed = [set(re.findall(r"\w" if by_letter else r"\w+", fold(c))) for c in labels.names]
    present = set().union(*listed)
    on_offer, allowed = ", ".join(sorted(present)), np.ones((len(listed), len(modes)), bool)
    for at, mode in enumerate(wanted if present else ()):
        own = (
            set(re.findall(r"\w+", fold(mode)))
            or set(CAR_MODES[:-2]) & present
            or set([m for m in CAR_MODES if m in present][:1])
        )
        if modes[at] and not own & present:
            findings.warn(
                source,
                f'"{field}" never names the mode "{mode}" of a class, only: {on_offer}.',
                "The class is kept off all that names modes. Check the spelling.",
            )
        elif not own & present and source == rows.table.name:
            message = f'It is unclear which of the modes in "{field}" is the car: {on_offer}.'
            findings.error(
                source, message, "Name it (--mode), or choose no field for allowed modes."
            )
            continue
        elif not modes[at] and own:
            findings.assume(f'Cars are "{", ".join(sorted(own))}" in "{field}".')
        own.add(EVERY_MODE)
        allowed[:, at] = [bool(own & found) if found else blank_opens for found in listed]
    return allowed[labels.codes]
