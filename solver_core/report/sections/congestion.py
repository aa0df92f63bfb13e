"""A run's answer: its main figures, and the streets that are most congested."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...analysis.display.summary_text import flow_unit, headline_figures
from ...analysis.questions.comparison import link_times, totals_of
from ..content import Report
from ..html import Markup, Number, number, table, tag
from ..maps.themes import congestion_map
from ..streets import Street, Streets
from .method import SOLVER_FIGURES
from .street_table import in_a_sentence, street_table

NOTABLE_DELAY = 0.01  # of the travel time; with less, no street is blamed for it


def main_figures(report: Report) -> Iterator[Markup]:
    """Say in a sentence where the network is congested, and give the few figures of the run."""
    summary = report.summary
    links = report.links.columns
    yield tag("h2", "This run by itself" if report.comparison else "In short")
    yield tag("p", _worst_congestion(report), _most_delay(report), class_="answer")
    if report.validation:  # the score of calibrated trips would flatter
        summary = replace(summary, counts=None)
    figures = [each for each in headline_figures(summary) if each[0] not in SOLVER_FIGURES]
    totals = totals_of(links, summary)
    if totals.tstt:
        share = f"{totals.delay / totals.tstt:.1%} of the travel time"
        figures.insert(2, ("Delay", f"{totals.delay / 60:,.0f} vehicle-hours, {share}"))
    yield table((), figures)


def congested_streets(report: Report) -> Iterator[Markup]:
    """List and map the streets with the highest volume over capacity."""
    links = report.links.columns
    streets = _most_loaded(report)
    if not streets:
        return
    unit = report.distance_unit
    length = links.get("length", np.full(report.links.rows, np.nan)) * unit.per_length

    def figures(street: Street) -> list[Number]:
        own = {name: column[street.rows] for name, column in links.items()}
        return [
            number(links["vc"][street.link], ".2f"),
            number(links["flow"][street.link]),
            number(links["capacity"][street.link]),
            number(length[street.rows][own["vc"] > 1].sum(), ",.2f"),
            number(totals_of(own, report.summary).delay / 60, ",.1f"),
        ]

    flow = f"Flow ({flow_unit(report.summary)})"
    headings = ("v/c", flow, "Capacity", f"Over capacity ({unit.name})", "Delay (hours)")
    key = (
        "v/c is volume over capacity. It, the flow and the capacity are those of the street's "
        "worst link. The last two columns add up all its links, in both directions."
    )
    yield tag("h2", "The most congested streets")
    yield street_table(streets, headings, figures)
    yield tag("p", key, class_="note")
    yield from congestion_map(report, streets)


def _most_loaded(report: Report) -> list[Street]:
    vc = report.links.columns["vc"]
    return Streets(report.links.columns).leading(vc, vc > 0)


def _worst_congestion(report: Report) -> str:
    vc = report.links.columns["vc"]
    loaded = _most_loaded(report)
    if not loaded:
        return "All links in use are taken for zone connectors, so no street is ranked."
    worst = f"{vc[loaded[0].link]:,.0%} of its capacity"
    overloaded = [street for street in loaded if vc[street.link] > 1]
    if not overloaded:
        return f"No road is over capacity. The most loaded is {loaded[0].phrase}, at {worst}."
    elsewhere = (vc > 1) & (report.links.columns["connector"] == 0)
    elsewhere[loaded[0].rows] = False
    if not elsewhere.any():
        return f"Only {loaded[0].phrase} is over capacity. It carries {worst}."
    first = "The first" if len(overloaded) > 1 else "It"
    return f"Congestion is worst on {in_a_sentence(overloaded)}. {first} carries {worst}."


def _most_delay(report: Report) -> str:
    """Name the street that costs most time, which is often a long one with a lower peak."""
    links = report.links.columns
    streets = Streets(links)
    lost = streets.totals(links["flow"] * (link_times(links) - links["free_time"]))
    worst = streets.leading(lost, lost > 0, most=1)
    totals = totals_of(links, report.summary)
    if not worst or totals.delay < NOTABLE_DELAY * totals.tstt:
        return ""
    if _most_loaded(report)[0].link in worst[0].rows:  # it has been named already
        return ""
    return f" More time is lost on {worst[0].phrase} than on any other street."
