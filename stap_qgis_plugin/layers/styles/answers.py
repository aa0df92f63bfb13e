"""How the answers to a planner's questions are drawn: counts, selected trips, routes, desires."""

from __future__ import annotations

from qgis.core import QgsAggregateCalculator, QgsProperty, QgsSymbolLayer, QgsVectorLayer

from ...bundle import tr
from ...compat import plain_value
from ...solver_core.analysis.count_fit import GOOD_GEH, POOR_GEH
from .bands import Band, along, draw_bands, draw_rules, line_symbol
from .interactions import Placement, arrowhead, marker, stroke
from .labels import label_bands, plain_labels, show_labels
from .results import THINNEST, measure
from .tips import as_number, as_text, tip

PURPLE, ORANGE, BLUE = "#7b3294", "#d55e00", "#17559b"


def style_counts(layer: QgsVectorLayer, flow_unit: str, label_scale: float) -> None:
    """A triangle points up where the model has too much traffic, and down where too little."""
    rules = [(marker("circle", "#00916e", 3), f'"geh" < {GOOD_GEH}', tr("GEH under 5"))]
    for condition, size, band in (
        (f'"geh" >= {GOOD_GEH} AND "geh" < {POOR_GEH}', 4, tr("GEH 5 to 10")),
        (f'"geh" >= {POOR_GEH}', 6.2, tr("GEH over 10")),
    ):
        for sign, colour, angle, words in (
            (">", ORANGE, 0, tr("too high")),
            ("<", BLUE, 180, tr("too low")),
        ):
            symbol = marker("triangle", colour, size)
            symbol.setAngle(angle)
            rules.append((symbol, f'{condition} AND "difference" {sign} 0', f"{band}, {words}"))
    draw_rules(layer, *rules)
    shown = f'"geh" >= {GOOD_GEH} OR @map_scale < {label_scale:.0f}'
    labels = plain_labels(f'if({shown}, format_number("geh", 1), NULL)')
    labels.dist = 3
    show_labels(layer, labels)
    rows = [(tr("Counted"), as_number("count", 0)), (tr("Modelled"), as_number("modelled", 0))]
    rows += [(tr("GEH"), as_number("geh", 1)), (tr("Links"), as_text("links"))]
    layer.setMapTipTemplate(tip(f"<b>{as_text('name')}</b> {as_text('count_id')}", rows))


def style_selected(layer: QgsVectorLayer, flow_unit: str, label_scale: float) -> None:
    sizes = measure(layer)
    width = f'{THINNEST} + "flow" * {(sizes.widest - THINNEST) / sizes.most_flow:.6g}'
    bands = [
        Band(
            tr("Selected trips, up to {:,.0f} {}").format(sizes.most_flow, flow_unit),
            '"selected" = 0',
            PURPLE,
            1.5,
            width,
        )
    ]
    if any(True for _ in layer.getFeatures('"selected" = 1')):
        bands.append(Band(tr("The selected links"), '"selected" = 1', "#f0a01a", 1.5, width))
    draw_bands(layer, bands, sizes.connectors)
    label_bands(layer, 'format_number("flow", 0)', width, sizes.label_scale)
    rows = [
        (tr("Selected"), as_number("flow", 0, flow_unit)),
        (tr("All"), as_number("all_flow", 0, flow_unit)),
    ]
    layer.setMapTipTemplate(tip(f"<b>{as_text('name')}</b> {as_text('link_id')}", rows))


def style_route(layer: QgsVectorLayer, flow_unit: str, label_scale: float) -> None:
    line = line_symbol(stroke(PURPLE, 1.5), arrowhead("white", 1.5, Placement.CentralPoint))
    start = line_symbol(along(marker("circle", PURPLE, 4), Placement.FirstVertex))
    end = line_symbol(along(marker("square", PURPLE, 4), Placement.LastVertex))
    last = f'"step" = {layer.featureCount()}'
    draw_rules(
        layer, (line, "", tr("Route")), (start, '"step" = 1', tr("Start")), (end, last, tr("End"))
    )
    rows = [(tr("Time so far"), as_number("time", 1, tr("min")))]
    layer.setMapTipTemplate(tip(f"<b>{as_text('name')}</b> {as_text('link_id')}", rows))


def style_desires(layer: QgsVectorLayer) -> None:
    most = plain_value(layer.aggregate(QgsAggregateCalculator.Aggregate.Max, "total")[0]) or 1
    rules = []
    classes = ((0, 0.25, "#c9aed6"), (0.25, 0.5, "#a06cb8"), (0.5, 1.001, "#5b1a78"))
    for level, (low, high, colour) in enumerate(classes):
        line = stroke(colour, 4 * (low + high) / 2)
        width = QgsProperty.fromExpression(f'0.1 + "total" * {4 / most:.6g}')
        line.setDataDefinedProperty(QgsSymbolLayer.Property.PropertyStrokeWidth, width)
        line.setRenderingPass(level)
        condition = f'"total" > {low * most} AND "total" <= {high * most}'
        rules.append(
            (line_symbol(line), condition, tr("Up to {:,.0f} trips").format(min(high, 1) * most))
        )
    draw_rules(layer, *rules)
    rows = [(tr("There"), as_number("trips", 0)), (tr("Back"), as_number("trips_back", 0))]
    layer.setMapTipTemplate(
        tip(tr("Zones {} and {}").format(as_text("origin"), as_text("dest")), rows)
    )
