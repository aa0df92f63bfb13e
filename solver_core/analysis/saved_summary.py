"""The summary of a run whose flows are in a file, which records no period, trips or settings."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

from ..errors import StapError
from ..inputs.text import read_text
from ..outputs.sheet import Sheet
from .comparison import totals_of

NUMBERS = ("tstt", "trips", "period", "converged")


def is_summary_of(summary: Any, links: Sheet) -> bool:
    return (
        isinstance(summary, dict)
        and "length_unit" in summary
        and all(isinstance(summary.get(key), (int, float)) for key in NUMBERS)
        and math.isclose(summary["tstt"], totals_of(links.columns)["tstt"] or 0, rel_tol=1e-7)
    )


def summary_beside(file: Path | None, links: Sheet) -> dict[str, Any] | None:
    """`base.json` for `base.csv`, unless it is another run's."""
    try:
        summary = json.loads(read_text(file.with_suffix(".json"))) if file else None
    except (StapError, ValueError):
        return None
    return summary if is_summary_of(summary, links) else None
