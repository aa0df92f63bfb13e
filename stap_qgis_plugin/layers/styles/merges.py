"""How a run's merges are drawn."""

from __future__ import annotations

from qgis.core import (
    QgsVectorLayer,
)

from ...bundle import tr
from .labels import plain_labels, show_labels
from .symbols import draw_rules, marker
from .tips import as_number, as_text, tip


def style_merges(layer: QgsVectorLayer, flow_unit: str, label_scale: float) -> None:
    draw_rules(
        layer,
        (marker("circle", "white", 2.2, "#444444"), '"delay" = 0', tr("No queue")),
        (marker("circle", "#f08c1a", 4.4), '"delay" > 0 AND "differs" = 0', tr("Queue")),
        (marker("triangle", "#d7301f", 5.6), '"differs" = 1', tr("Queue; priority would matter")),
    )

    minutes = tr("min")
    load = "round(100 * \"vc\") || '%'"
    wait = f"{load} || ', ' || format_number(\"delay\", 1) || ' {minutes}'"
    labels = plain_labels(
        f'CASE WHEN "delay" > 0 THEN {wait} WHEN @map_scale < {2 * label_scale:.0f} THEN {load} END'
    )
    labels.dist = 4
    show_labels(layer, labels)

    rows = [
        (tr("Load"), as_number("load", 0, flow_unit)),
        (tr("Capacity"), as_number("capacity", 0, flow_unit)),
        (tr("Delay"), as_number("delay", 1, minutes)),
        (
            tr("With priority"),
            f"{as_number('prio_least', 1)}\u2013 {as_number('prio_most', 1, minutes)}",
        ),
    ]
    layer.setMapTipTemplate(
        tip(tr("Merge of {} into {}").format(as_text("links"), as_text("target")), rows)
    )
