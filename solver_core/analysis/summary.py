"""A run's figures, as plain values that JSON can hold."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..algorithms.solution import EQUILIBRIUM_GAP, REACHED_GAP, Solution
from ..inputs.case import Case
from ..version import VERSION
from .stability import stability
from .status import UNCONVERGED


def summarise(
    case: Case, solution: Solution, links: dict[str, np.ndarray], merges: dict[str, np.ndarray]
) -> dict[str, Any]:
    network, model, diagnosis = case.network, case.model, case.diagnosis
    flow, roads = solution.flow, ~case.connectors
    tstt, vmt = _totals(case, flow)
    objective = model.terms.integral(flow) + model.extra_cost(solution.class_flow)
    unconverged = links["status"] == UNCONVERGED
    unsteadiness, unsteady = stability(network, solution)
    summary = {
        "converged": solution.stopped_by == REACHED_GAP,
        "stopped_by": solution.stopped_by,
        "relative_gap": float(solution.history[-1, 0]),
        "target_gap": solution.target_gap,
        "iterations": len(solution.history),
        "seconds": float(solution.history[-1, 1]),
        "algorithm": solution.algorithm,
        "engine": solution.engine,
        "objective": objective if diagnosis.symmetric else None,
        "tstt": tstt,
        "vmt": vmt,
        "length_unit": network.length_unit,
        "speed_unit": network.speed_unit if network.length_unit else None,
        "period": float(case.settings.period),
        "symmetric": diagnosis.symmetric,
        "case": diagnosis.case,
        "unique": diagnosis.unique,
        "diagnosis": diagnosis.describe(),
        "links": len(network),
        "zones": len(case.demand.zones),
        "interactions": len(case.interactions),
        "trips": float(case.demand.trips.sum()),
        "trips_within_zones": case.demand.within_zones,
        "trips_unroutable": case.demand.unroutable,
        "through_zones": not np.isin(case.demand.zones, case.closed_zones).all(),
        "links_over_capacity": int((links["vc"][roads] > 1).sum()),
        "links_unconverged": int(unconverged.sum()),
        "merges": len(merges["delay"]),
        "merges_queuing": int((merges["delay"] > 0).sum()),
        "merges_differing": int(merges["differs"].sum()),
        "status_basis": "estimated" if solution.verified_gap is None else "verified",
        "warnings": [*unsteady, *_warnings(case, solution)],
        **unsteadiness,
        "assumptions": list(case.findings.assumptions),
        "version": VERSION,
    }
    if case.settings.verify:
        summary.update(dict.fromkeys(("verified_gap", "delta_tstt", "delta_vmt", "pul")))
    if solution.verified_gap is not None and solution.reference_flow is not None:
        exact_tstt, exact_vmt = _totals(case, solution.reference_flow)
        summary.update(
            verified_gap=solution.verified_gap,
            delta_tstt=_relative_change(tstt, exact_tstt),
            delta_vmt=_relative_change(vmt, exact_vmt),
            pul=float(unconverged.mean()),
        )
    summary["history"] = [
        {"iteration": iteration, "relative_gap": gap, "seconds": seconds}
        for iteration, (gap, seconds) in enumerate(solution.history.tolist(), 1)
    ]
    return summary


def _totals(case: Case, flow: np.ndarray) -> tuple[float, float | None]:
    """TSTT and VMT."""
    length = case.network.length
    known = length is not None and not np.isnan(length).any()
    tstt = float(np.sum(case.model.terms.times(flow) * flow))
    return tstt, float(np.sum(length * flow)) if known else None


def _relative_change(value: float | None, exact: float | None) -> float | None:
    if value is None or exact is None:
        return None
    return value / exact - 1 if exact else 0.0


def _warnings(case: Case, solution: Solution) -> list[str]:
    warnings = case.findings.warnings
    if not case.diagnosis.symmetric or case.diagnosis.unique == "nothing":
        offer = case.diagnosis.unique == "nothing" and solution.start_flows is None
        warnings.append(case.diagnosis.describe() + " Try several starts (--starts 5)." * offer)
    if case.settings.verify and solution.verified_gap is None:
        warnings.append("Verifying did not get far enough, so link status is an estimate.")
    elif (solution.verified_gap or 0) > EQUILIBRIUM_GAP:
        warnings.append(f"Verifying reached a gap of {solution.verified_gap:.1e}, not 1e-10.")
    return warnings
