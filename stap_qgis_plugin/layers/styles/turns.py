"""How turns are drawn: their bans and penalties, and their flows."""

from __future__ import annotations

from qgis.core import (
    QgsPalLayerSettings,
    QgsProperty,
    QgsSymbolLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import Qt

from ...bundle import tr
from ...compat import plain_value
from ...solver_core.inputs.turns.rows import BANNED
from .bands import ON_THE_LEFT, on_driving_side
from .interactions import OFF_COLOUR
from .labels import plain_labels, show_labels
from .symbols import Placement, along, arrowhead, draw_rules, line_symbol, marker, stroke
from .tips import as_link, as_number, as_text, street_in_links, tip

RED = "#d7191c"
AMBER = "#b07800"

# Millimetres
WIDEST = 3.0
THINNEST = 0.25
LANE = 3.6
LEAD = 5  # from a lane's start to its figure

AHEAD = 35  # degrees by which a turn may bend and still go straight on
ZOOM_FOR_FULL_SIZE = 3  # from the scale at which links get their labels
_START_HEADING = "azimuth(point_n($geometry, 1), point_n($geometry, 2))"
_END_HEADING = "azimuth(point_n($geometry, -2), point_n($geometry, -1))"
_BEND = f"((degrees({_END_HEADING} - {_START_HEADING}) + 540) % 360 - 180)"


def _arrow(colour: str, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> list[QgsSymbolLayer]:
    parts = (
        stroke("white", 1.0),
        stroke(colour, 0.55, style),
        arrowhead(colour, 3, Placement.LastVertex),
    )
    return [on_driving_side(part, 1.4) for part in parts]


def _ban() -> list[QgsSymbolLayer]:
    cross = marker("cross2", "white", 1.5, "white")
    cross.symbolLayer(0).setStrokeWidth(0.5)
    signs = (along(sign, Placement.CentralPoint) for sign in (marker("circle", RED, 3.4), cross))
    return [*_arrow(RED, Qt.PenStyle.DotLine), *(on_driving_side(sign, 1.4) for sign in signs)]


def style_turn_rules(layer: QgsVectorLayer) -> None:
    on = 'coalesce("active", 1) != 0'
    banned = f"lower(\"penalty\") = '{BANNED}'"
    _render(
        layer,
        (_ban(), f"{on} AND {banned}", tr("Banned turn")),
        (_arrow(AMBER), f"{on} AND NOT {banned}", tr("Turn with a penalty")),
        (_arrow(OFF_COLOUR, Qt.PenStyle.DotLine), f"NOT {on}", tr("Switched off")),
    )
    minutes = plain_labels(f"if({on} AND NOT {banned}, '+' || \"penalty\" || ' {tr('min')}', NULL)")
    minutes.placement = QgsPalLayerSettings.Placement.Horizontal
    show_labels(layer, minutes)
    rows = [(tr("Penalty"), as_text("penalty")), (tr("Note"), as_text("note"))]
    layer.setMapTipTemplate(tip(_heading(), rows))


def style_turn_flows(layer: QgsVectorLayer, flow_unit: str, label_scale: float) -> None:
    """Draw turning flows. An approach's turns start side by side as lanes, on a clear ground."""
    most = plain_value(layer.maximumValue(layer.fields().lookupField("flow"))) or 1
    full_size = label_scale / ZOOM_FOR_FULL_SIZE
    size = f'min(1, {full_size:.6g} / @map_scale + 0 * "flow")'  # NULL in the legend
    width = f'({THINNEST} + "flow" * {(WIDEST - THINNEST) / most:.6g} * {size})'
    lane = f"CASE WHEN {_BEND} < -{AHEAD} THEN 0 WHEN {_BEND} > {AHEAD} THEN 2 ELSE 1 END"
    lane = f"if({ON_THE_LEFT}, ({lane}) - 2.6, ({lane}) + 0.6) * {LANE} * {size}"
    keys = QgsSymbolLayer.Property
    used = '"flow" >= 0.5'

    def turn(colour: str) -> list[QgsSymbolLayer]:
        ground = stroke("white", 0.1)
        edge = stroke("white", 1.2)
        line = stroke(colour, 0.8)
        head = arrowhead(colour, 3, Placement.LastVertex)
        head.subSymbol().setDataDefinedSize(
            QgsProperty.fromExpression(f"2.5 * {size} + 2 * {width}")
        )
        for part, wide in (
            (ground, f"{6.4 * LANE} * {size}"),
            (edge, f"{width} + 0.5"),
            (line, width),
        ):
            part.setPenCapStyle(Qt.PenCapStyle.FlatCap)
            part.setDataDefinedProperty(keys.PropertyStrokeWidth, QgsProperty.fromExpression(wide))
        return [ground, *in_lane([edge, line, head])]

    def in_lane(parts: list[QgsSymbolLayer]) -> list[QgsSymbolLayer]:
        for part in parts:
            part.setDataDefinedProperty(keys.PropertyOffset, QgsProperty.fromExpression(lane))
            part.setRenderingPass(1)
        return parts

    _render(
        layer,
        (turn("#d55e00"), f"{used} AND {_BEND} < -{AHEAD}", tr("Turning left")),
        (turn("#17559b"), f"{used} AND abs({_BEND}) <= {AHEAD}", tr("Straight on")),
        (turn("#00916e"), f"{used} AND {_BEND} > {AHEAD}", tr("Turning right")),
        (in_lane(_ban()), '"banned" = 1', tr("Banned")),
    )
    figure = f'if({used} AND @map_scale < {1.3 * full_size:.0f}, format_number("flow", 0), NULL)'
    settings = plain_labels(figure)
    settings.geometryGenerator = "start_point($geometry)"
    settings.geometryGeneratorEnabled = True
    settings.geometryGeneratorType = QgsWkbTypes.GeometryType.PointGeometry
    settings.placement = QgsPalLayerSettings.Placement.OverPoint
    settings.displayAll = True
    heading = _START_HEADING
    for key, expression in (
        (
            QgsPalLayerSettings.Property.OffsetXY,
            f"array(({lane}) * cos({heading}) - {LEAD} * sin({heading}), "
            f"({lane}) * sin({heading}) + {LEAD} * cos({heading}))",
        ),
        (QgsPalLayerSettings.Property.LabelRotation, f"degrees({heading}) % 180 - 90"),
    ):
        settings.dataDefinedProperties().setProperty(key, QgsProperty.fromExpression(expression))
    show_labels(layer, settings)
    rows = [
        (tr("Flow"), as_number("flow", 0, flow_unit)),
        (tr("Penalty"), as_number("penalty", 2, tr("min"))),
    ]
    if "los" in layer.fields().names():
        rows += [
            (tr("Wait"), as_number("delay", 2, tr("min"))),
            (tr("Queue"), as_number("queue", 1)),
            (tr("Level of service"), as_text("los")),
        ]
        # Every controlled junction has turns, which would bury the flows on a wider map.
        layer.setMinimumScale(full_size)
        layer.setScaleBasedVisibility(full_size > 0)
    layer.setMapTipTemplate(tip(_heading(), rows))


def _heading() -> str:
    """Name a turn. A run's turns hold their streets, and rules look theirs up."""

    def link(end: str) -> str:
        looked_up = street_in_links(f'"{end}_link"')
        return as_link(f"{end}_link", f"coalesce(try(attribute('{end}_name')), {looked_up})")

    return tr("From {} onto {}").format(link("from"), link("to"))


def _render(layer: QgsVectorLayer, *rules: tuple[list[QgsSymbolLayer], str, str]) -> None:
    draw_rules(
        layer, *((line_symbol(*parts), condition, label) for parts, condition, label in rules)
    )
