"""How well the flows match the counts."""

from __future__ import annotations

from collections.abc import Iterator

from ...analysis.display.summary_text import count_text
from ...calibration.caveats import changed_since, flattery_caveat
from ...model.link_titles import street_name
from ..charts import scatter_plot
from ..content import Report
from ..html import Markup, number, table, tag
from ..streets import largest


def fit_to_counts(report: Report) -> Iterator[Markup]:
    """Set the flows against the counts."""
    if not report.summary.is_scored or report.counts is None or not report.counts.rows:
        return
    validation = report.validation
    if validation and not changed_since(validation.summary, report.summary):
        return  # it has the same fit, with the held-out counts apart
    counts = report.counts.columns
    yield tag("h2", "Counts")
    if validation:
        yield tag("p", flattery_caveat(validation.summary), class_="bad")
    if report.summary.counts:
        yield tag("p", count_text(report.summary.counts))
    key = "Filled dots have a GEH under 5. On the dashed line, model and count agree."
    yield tag("figure", scatter_plot(counts), tag("figcaption", key))
    yield table(
        ("Worst counts", "Links", "Street", "Counted", "Modelled", "GEH"),
        (
            (
                *(counts[name][row] for name in ("count_id", "links")),
                street_name(counts["name"][row]),
                *(number(counts[name][row]) for name in ("count", "modelled")),
                number(counts["geh"][row], ".1f"),
            )
            for row in largest(counts["geh"], counts["geh"] >= 0)
        ),
    )
