"""Which ways each row of the link table can be driven."""

from __future__ import annotations

import numpy as np

from .link_rows import LinkRows
from .roles import simplified

ALONG, AGAINST, BOTH, UNKNOWN = 1, -1, 0, 9

_WORDS = {
    **dict.fromkeys(("1", "yes", "true", "ft", "forward"), ALONG),
    **dict.fromkeys(("-1", "tf", "reverse", "backward"), AGAINST),
    **dict.fromkeys(("0", "no", "false", "b", "both"), BOTH),
}
_BLANK_MEANS = {"oneway": BOTH, "directed": ALONG}  # by the field's name


def read_directions(rows: LinkRows) -> tuple[np.ndarray, np.ndarray]:
    """For each link, its row and whether it runs against it. A row's two links are adjacent."""
    direction = _row_directions(rows)
    open_ways = np.column_stack([direction != AGAINST, np.isin(direction, (AGAINST, BOTH))])
    row, way = np.nonzero(open_ways)
    return row, way == 1


def _row_directions(rows: LinkRows) -> np.ndarray:
    field = rows.fields.get("direction")
    if field is None:
        both = any(role.endswith("_ba") for role in rows.fields)
        meaning = "a two-way road" if both else "one direction, from its first node to its second"
        rows.findings.assume(f"There is no direction field, so each row is {meaning}.")
        return np.full(len(rows.table), BOTH if both else ALONG)
    words = {**_WORDS, "": _BLANK_MEANS.get(simplified(field), UNKNOWN)}
    direction = np.array([words.get(text.lower(), UNKNOWN) for text in rows.texts("direction")])
    rows.report(
        np.flatnonzero(direction == UNKNOWN),
        f'no readable direction in "{field}"',
        "Use 1 for along the line, -1 for against it and 0 for both ways, or choose no such field.",
    )
    return direction
