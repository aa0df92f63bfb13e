"""A run's summary in a planner's words."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ...algorithms.solution import (
    CANCELLED,
    COMPARING,
    COMPILING,
    LOOKING_AHEAD,
    RESTARTING,
    STALLED,
    TRACING,
    VERIFYING,
    Progress,
)
from ...inputs.links.units import DISTANCE_OF_SPEED, METRES
from ...settings import OPTIONS
from ...wording import count
from ..run.link_status import SHARE_OFF
from ..run.summary import ClassFigures, ComparisonTotals, ControlFigures, CountFigures, Summary

SAME_MINUTES = 0.05  # a route's cost this near its time would read the same


def gap_text(gap: float) -> str:
    """Write a gap as 1e-6 or 3.2e-7."""
    digits, exponent = f"{gap:.1e}".split("e")
    return f"{float(digits):g}e{int(exponent)}" if gap else "0"


def progress_text(progress: Progress) -> str:
    """Say what a running solve is doing."""
    if progress.rounds:
        doing = f"Round {progress.round} of up to {progress.rounds}" if progress.round else "Prior"
        return f"{doing}. {progress_text(progress._replace(rounds=0))}"
    if progress.stage == COMPILING:
        return "Preparing the fast engine. This takes up to about 15 seconds, once."
    if progress.stage == RESTARTING:
        return "Solving from other starts..."
    if progress.stage == COMPARING:
        return "Finding the user equilibrium, to compare with..."
    if progress.stage == TRACING:
        return "Finding the routes of the trips..."
    if progress.stage == LOOKING_AHEAD:
        return "Checking which links have settled..."
    doing = (
        "Verifying" if progress.stage == VERIFYING else f"Solving with the {progress.engine} engine"
    )
    if not progress.iteration:
        return f"{doing}..."
    gap = gap_text(progress.relative_gap)
    target = gap_text(progress.target_gap)
    return f"{doing}: iteration {progress.iteration}, gap {gap}, target {target}"


def verdict(summary: Summary) -> str:
    """Say whether a run converged, and what that means for its flows."""
    gap = gap_text(summary.relative_gap)
    target = gap_text(summary.target_gap)
    iterations = count(summary.iterations, "iteration", "iterations")
    if summary.converged:
        meaning = (
            "this is the system optimum, where hardly any change of route lowers the total cost"
            if summary.system_optimum
            else "drivers can gain almost nothing by changing route"
        )
        return f"Converged: {meaning} (gap {gap} after {iterations}; the target was {target})."
    why = summary.stopped_by
    stopped = {CANCELLED: "Cancelled", STALLED: "Stalled"}.get(why, f"Stopped at the {why}")
    return (
        f"Not converged. {stopped} after {iterations}, at a gap of {gap} where the target was "
        f"{target}. These flows would still change, so do not base a decision on them."
    )


def headline_figures(summary: Summary) -> list[tuple[str, str]]:
    """Give the name of each main figure, and its value with the unit."""
    # Classes count vehicles, where the run's own totals are in car units.
    counted: Sequence[ClassFigures | Summary] = summary.classes or [summary]
    minutes = sum(part.tstt for part in counted)
    mean = f"{minutes / summary.trips:,.1f} minutes a trip"
    figures = [
        ("Trips assigned", _trips_text(summary)),
        ("Travel time", f"{minutes / 60:,.0f} vehicle-hours, {mean}"),
    ]
    if summary.vmt is not None:
        figures.append(("Distance", _vmt_text(sum(part.vmt or 0 for part in counted), summary)))
    for each in summary.classes:
        trips = f"{each.trips:,.0f} trips of {each.tstt / each.trips:,.1f} minutes"
        figures.append((f"Class {each.name}", trips))
    optimum = summary.optimum
    if optimum and optimum.saving is not None:
        share = optimum.saving / (optimum.user_cost or 1)
        saved = f"{optimum.saving / 60:,.1f} hours, {share:.2%} of the user equilibrium's cost"
        figures.append(("Saving", saved))
    if summary.merges:
        queuing = f"{summary.merges_queuing:,} of {summary.merges:,}"
        if summary.merges_differing:
            queuing += f" (priority would matter at {summary.merges_differing:,})"
        figures.append(("Merges queuing", queuing))
    if summary.controls:
        figures.append(("Junctions", control_text(summary.controls)))
    if summary.score:
        figures.append(("Counts", count_text(summary.score)))
    if summary.starts:
        starts = count(summary.starts.starts_converged, "start", "starts")
        found = f"{summary.starts.equilibria:,}, from {starts} that converged"
        figures.append(("Equilibria found", found))
    algorithm = OPTIONS["algorithm"].choices[summary.algorithm]
    return [
        *figures,
        ("Over capacity", f"{summary.links_over_capacity:,} of {summary.links:,} links"),
        ("Not yet settled", _unsettled_text(summary)),
        ("Solved by", f"{algorithm}, {summary.engine} engine, in {summary.seconds:,.2f} s"),
    ]


def flow_unit(summary: Summary) -> str:
    """Name the unit of a run's flows, such as veh/h."""
    unit = "pcu" if any(each.pce != 1 for each in summary.classes) else "veh"
    return f"{unit}/h" if summary.period == 60 else f"{unit} per {summary.period:g} min"


def control_text(controls: ControlFigures) -> str:
    """Say how long traffic waits at the controlled junctions, and how many are at each level."""
    levels = ", ".join(f"{many:,} at {level}" for level, many in controls.levels.items() if many)
    return f"{controls.vehicle_hours:,.1f} hours of delay at {controls.junctions:,}: {levels}"


def count_text(counts: CountFigures) -> str:
    """Say how well the flows match the counts."""
    parts = [f"GEH is under 5 at {counts.geh_under_5:.0%} of {counts.matched:,}"]
    if counts.percent_rmse is not None:
        parts.append(f"RMSE {counts.percent_rmse:.1f}%")
    if counts.r_squared is not None:
        parts.append(f"R\xb2 {counts.r_squared:.3f}")
    if counts.unmatched:
        parts.append(f"{counts.unmatched:,} more match no link")
    return "; ".join(parts)


def change_figures(totals: ComparisonTotals, summary: Summary | None) -> list[tuple[str, str]]:
    """Give a comparison's figures, as `headline_figures` does. The summary has their units."""
    per_length, unit = in_distance_unit(1.0, summary)
    figures = []
    for total, name, factor, words in (
        (totals.tstt, "Change in time", 1 / 60, "hours"),
        (totals.delay, "Change in delay", 1 / 60, "hours"),
        (totals.vmt, "Change in distance", per_length, unit or "units of length"),
    ):
        if total.base is not None and total.other is not None:
            share = f" ({total.other / total.base - 1:+.2%})" if total.base else ""
            figures.append((name, f"{(total.other - total.base) * factor:+,.1f} {words}{share}"))
    links = f"{totals.links_changed:,} by more than the runs' own error"
    if totals.links_only_in_other:
        links += f"; {totals.links_only_in_other:,} new"
    if totals.links_only_in_base:
        links += f"; {totals.links_only_in_base:,} gone"
    return [*figures, ("Links changed", links)]


def route_text(route: Mapping[str, np.ndarray], summary: Summary) -> str:
    """Say how long a route takes, how far it goes and what it costs."""
    time = route["time"][-1]
    cost = route["cost"][-1]
    distance, unit = in_distance_unit(route["distance"][-1], summary)
    text = f"{time:,.1f} minutes"
    if unit and not math.isnan(distance):
        text += f", {distance:,.1f} {unit}"
    if abs(cost - time) > SAME_MINUTES:
        text += f", at a cost of {cost:,.1f} minutes"
    return text


def _unsettled_text(summary: Summary) -> str:
    if summary.status_basis == "estimated" and summary.links_unconverged == summary.links:
        return "not known, as the run ended too soon to tell. A smaller gap will show it"
    if not summary.links_unconverged:
        return f"0 links ({summary.status_basis})"
    links = count(summary.links_unconverged, "link", "links")
    return f"{links} may be off by over {SHARE_OFF:.0%} ({summary.status_basis})"


def _trips_text(summary: Summary) -> str:
    text = f"{summary.trips:,.0f} in {summary.period:g} minutes"
    if summary.trips_within_zones:
        text += f" ({summary.trips_within_zones:,.0f} more stay within a zone)"
    if summary.trips_unroutable:
        text += f"; {summary.trips_unroutable:,.0f} with no route are left out"
    return text


def _vmt_text(vmt: float, summary: Summary) -> str:
    distance, unit = in_distance_unit(vmt, summary)
    if unit is None:
        return f"{distance:,.0f} (vehicles times the links' unit of length)"
    return f"{distance:,.0f} vehicle-{'miles' if unit == 'mi' else unit}"


def in_distance_unit(length: float, summary: Summary | None) -> tuple[float, str | None]:
    """Convert a length to km or mi, as the run's speeds are, unless its unit is unknown."""
    if summary is None or summary.length_unit is None:
        return length, None
    unit = DISTANCE_OF_SPEED[summary.speed_unit or ""]
    return length * METRES[summary.length_unit] / METRES[unit], unit
