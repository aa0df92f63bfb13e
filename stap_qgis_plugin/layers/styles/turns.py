"""How turns are drawn: their bans and penalties, and their flows."""

from __future__ import annotations

from qgis.core import (
    QgsAggregateCalculator,
    QgsArrowSymbolLayer,
    QgsFillSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRuleBasedRenderer,
    QgsSymbolLayer,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import Qt

from ...bundle import tr
from ...compat import plain_value
from ...solver_core.inputs.turn_rows import BANNED
from .bands import ON_THE_LEFT, along, line_symbol, on_driving_side
from .interactions import OFF, Placement, arrowhead, marker, stroke
from .labels import haloed_text
from .tips import as_number, as_text, tip

RED, AMBER = "#d7191c", "#b07800"
# A turn's flow by the way that it bends; its shape says the same.
BENDS = {"left": "#d55e00", "ahead": "#17559b", "right": "#00916e"}
WIDEST, THINNEST = 3.2, 0.25  # millimetres
_BEND = (
    "(degrees(azimuth(point_n($geometry, -2), point_n($geometry, -1))"
    " - azimuth(point_n($geometry, 1), point_n($geometry, 2))) + 540) % 360 - 180"
)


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
    on, banned = 'coalesce("active", 1) != 0', f"lower(\"penalty\") = '{BANNED}'"
    _render(
        layer,
        (_ban(), f"{on} AND {banned}", tr("Banned turn")),
        (_arrow(AMBER), f"{on} AND NOT {banned}", tr("Turn with a penalty")),
        (_arrow(OFF, Qt.PenStyle.DotLine), f"NOT {on}", tr("Switched off")),
    )
    _label(layer, f"if({on} AND NOT {banned}, '+' || \"penalty\" || ' {tr('min')}', NULL)")
    rows = [(tr("Penalty"), as_text("penalty")), (tr("Note"), as_text("note"))]
    layer.setMapTipTemplate(tip(_heading(), rows))


def style_turn_flows(layer: QgsVectorLayer, flow_unit: str, label_scale: float) -> None:
    most = plain_value(layer.aggregate(QgsAggregateCalculator.Aggregate.Max, "flow")[0]) or 1
    width = f'({THINNEST} + "flow" * {(WIDEST - THINNEST) / most:.6g})'
    bends = {"left": f"{_BEND} < -35", "ahead": f"abs({_BEND}) <= 35", "right": f"{_BEND} > 35"}
    words = {"left": tr("Turning left"), "ahead": tr("Straight on"), "right": tr("Turning right")}
    used = '"flow" >= 0.5'
    _render(
        layer,
        *(([_band(BENDS[k], width)], f"{used} AND {bends[k]}", words[k]) for k in BENDS),
        (_ban(), '"banned" = 1', tr("Banned")),
    )
    _label(layer, f'if({used} AND @map_scale < {label_scale:.0f}, format_number("flow", 0), NULL)')
    rows = [
        (tr("Flow"), as_number("flow", 0, flow_unit)),
        (tr("Penalty"), as_number("penalty", 2, tr("min"))),
    ]
    layer.setMapTipTemplate(tip(_heading(), rows))


def _band(colour: str, width: str) -> QgsSymbolLayer:
    arrow, keys = QgsArrowSymbolLayer(), QgsSymbolLayer.Property
    arrow.setIsCurved(True)
    arrow.setIsRepeated(False)
    looks = {"color": colour, "outline_color": "white", "outline_width": "0.2"}
    arrow.setSubSymbol(QgsFillSymbol.createSimple(looks))
    for key, expression in (
        (keys.PropertyArrowWidth, width),
        (keys.PropertyArrowStartWidth, width),
        (keys.PropertyArrowHeadLength, f"1.6 + {width} / 2"),
        (keys.PropertyArrowHeadThickness, f"0.7 + {width} / 2"),
        (keys.PropertyOffset, f'if({ON_THE_LEFT}, -1, 1) * ({WIDEST / 2} + 0.3) + 0 * "flow"'),
    ):
        arrow.setDataDefinedProperty(key, QgsProperty.fromExpression(expression))
    return arrow


def _heading() -> str:
    return tr("From link {} onto {}").format(as_text("from_link"), as_text("to_link"))


def _render(layer: QgsVectorLayer, *rules: tuple[list[QgsSymbolLayer], str, str]) -> None:
    root = QgsRuleBasedRenderer.Rule(None)
    for parts, condition, label in rules:
        root.appendChild(QgsRuleBasedRenderer.Rule(line_symbol(*parts), 0, 0, condition, label))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def _label(layer: QgsVectorLayer, expression: str) -> None:
    settings = QgsPalLayerSettings()
    settings.setFormat(haloed_text())
    settings.fieldName, settings.isExpression, settings.priority = expression, True, 10
    settings.placement = QgsPalLayerSettings.Placement.Horizontal
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
