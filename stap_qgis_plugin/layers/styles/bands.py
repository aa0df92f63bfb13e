"""Lines drawn beside a road's centre, on the side that traffic drives on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsLineSymbol,
    QgsMapSettings,
    QgsProperty,
    QgsRenderContext,
    QgsRuleBasedRenderer,
    QgsSimpleLineSymbolLayer,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt

from ...bundle import tr
from .proportions import (
    IS_CONNECTOR,
    IS_ROAD,
    THINNEST,
    Roads,
    Scales,
    round_limits,
    width_per_vehicle,
)
from .survey import Survey
from .symbols import Placement, along, draw_rules, line_symbol, marker, stroke

SIDES = ("right", "left")
SIDE_VARIABLE = "stap_driving_side"
ON_THE_LEFT = f"coalesce(@{SIDE_VARIABLE}, '') = 'left'"
CENTRE_GAP = 0.12  # millimetres between a band and the road's centre, on the whole network's map
GREY = "#c8c8c8"
HAIRLINE = 0.1  # millimetres
CLOSED_OFFSET = 0.7  # millimetres
IS_CLOSED = '"closed" = 1'
NO_ENTRY = "#d7191c"


class Band(NamedTuple):
    """One legend entry. Later ones are drawn over earlier ones."""

    label: str
    condition: str
    colour: str
    width: float  # millimetres in the legend of the whole network's map
    true_width: str = ""  # an expression for the same, where each link has its own
    dashed: bool = False

    def width_at(self, scales: Scales) -> str:
        """Give an expression for the width at the map's scale."""
        return f"max({THINNEST}, {self.true_width or self.width} * {scales.zoom})"


class FlowWidths(NamedTuple):
    """Widths in proportion to a field, in classes with round limits."""

    field: str
    limits: list[float]
    per_vehicle: float  # millimetres

    @classmethod
    def of(cls, field: str, roads: Roads, scales: Scales, classes: int) -> FlowWidths:
        limits = round_limits(roads.value.max(initial=0) or 1, classes)
        return cls(field, limits, width_per_vehicle(roads, scales, limits[-1]))

    def bands(self, label: str, condition: str, colours: Sequence[str]) -> list[Band]:
        """Make a band for each class. The legend draws it as wide as the limit that it names."""
        bands = []
        for low, high, colour in zip([0, *self.limits], self.limits, colours):
            within = f'abs("{self.field}") > {low:g}' if low else "TRUE"
            if high < self.limits[-1]:
                within += f' AND abs("{self.field}") <= {high:g}'
            bands.append(self.band(label, f"{condition} AND {within}", colour, high))
        return bands

    def band(self, label: str, condition: str, colour: str, limit: float) -> Band:
        """Make one band. `label` has a place for the limit."""
        # A legend has no feature, and so takes the limit.
        flow = f"coalesce(abs(attribute('{self.field}')), {limit:g})"
        return Band(
            label=label.replace("{}", f"{limit:,.10g}"),
            condition=condition,
            colour=colour,
            width=max(THINNEST, limit * self.per_vehicle),
            true_width=f"{flow} * {self.per_vehicle:.6g}",
        )


def _band_symbol(band: Band, scales: Scales, level: int) -> QgsLineSymbol:
    if band.width <= HAIRLINE:
        # Most links of a city are these, and without expressions they are drawn quickly.
        return line_symbol(stroke(band.colour, band.width))
    # Round ends close the gaps between short links where a road bends.
    line = stroke(band.colour, band.width)
    line.setPenJoinStyle(Qt.PenJoinStyle.RoundJoin)
    line.setRenderingPass(level)
    if band.dashed:
        line.setPenStyle(Qt.PenStyle.DashLine)
        line.setPenCapStyle(Qt.PenCapStyle.FlatCap)
    width = band.width_at(scales)
    beside = f"{width} / 2 + {CENTRE_GAP} * {scales.zoom}"
    # The Layers panel has neither scale nor feature. It gets NULL, and so the symbol's own width.
    for key, expression in (
        (
            QgsSymbolLayer.Property.PropertyStrokeWidth,
            f'{width} + if(@map_scale > 0, 0, 0 * "connector")',
        ),
        (QgsSymbolLayer.Property.PropertyOffset, _offset(beside)),
    ):
        line.setDataDefinedProperty(key, QgsProperty.fromExpression(expression))
    return line_symbol(line)


def _offset(millimetres: str) -> str:
    """Give an expression for an offset to the driving side, which is NULL in a legend."""
    return f'if({ON_THE_LEFT}, -1, 1) * ({millimetres}) + 0 * "connector"'


def _no_entry_sign(size: float) -> list[QgsSymbolLayer]:
    """Make the road sign, at the middle of a line."""
    bar = marker("line", "white", 0.62 * size, "white")
    bar.setAngle(90)
    bar.symbolLayer(0).setStrokeWidth(0.19 * size)
    parts = [
        along(sign, Placement.CentralPoint) for sign in (marker("circle", NO_ENTRY, size), bar)
    ]
    for part in parts:
        part.setRotateSymbols(False)
    return parts


def _closed_symbol(level: int) -> QgsLineSymbol:
    beside = QgsProperty.fromExpression(_offset(str(CLOSED_OFFSET)))
    lines = [stroke("white", 1.1), stroke("#111111", 0.5, Qt.PenStyle.DotLine)]
    for line in lines:
        line.setDataDefinedProperty(QgsSymbolLayer.Property.PropertyOffset, beside)
    parts = [*lines, *_no_entry_sign(4)]
    for above, part in enumerate(parts):
        part.setRenderingPass(level + above)
    return line_symbol(*parts)


def draw_bands(layer: QgsVectorLayer, bands: Iterable[Band], survey: Survey) -> None:
    """Draw the roads as bands, with a sign on those that are closed, and the connectors."""
    rules = [
        (_band_symbol(band, survey.scales, level), f"{IS_ROAD} AND {band.condition}", band.label)
        for level, band in enumerate(bands, 1)
    ]
    if survey.has(closed=1):
        rules.append((_closed_symbol(len(rules) + 1), IS_CLOSED, tr("Closed")))
    if survey.has(connector=1):
        dotted = {"color": "#a9a9a9", "width": "0.15", "line_style": "dot"}
        rules.append((QgsLineSymbol.createSimple(dotted), IS_CONNECTOR, tr("Zone connector")))
    draw_rules(layer, *rules)


def fit_legend(layer: QgsVectorLayer, view: QgsMapSettings) -> None:
    """Have the Layers panel, which knows no scale, draw each band as wide as the map does."""
    renderer = layer.renderer()
    if not isinstance(renderer, QgsRuleBasedRenderer):
        return
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(view))
    changed = False
    for symbol in renderer.symbols(QgsRenderContext()):
        for line in symbol.symbolLayers():
            rule = line.dataDefinedProperties().property(
                QgsSymbolLayer.Property.PropertyStrokeWidth
            )
            if not (isinstance(line, QgsSimpleLineSymbolLayer) and rule.isActive()):
                continue
            width = QgsExpression(rule.asExpression()).evaluate(context)
            if isinstance(width, (int, float)) and width != line.width():
                line.setWidth(width)
                changed = True
    if changed:
        layer.legendChanged.emit()


def on_driving_side(part: QgsSymbolLayer, millimetres: float) -> QgsSymbolLayer:
    offset = QgsProperty.fromExpression(f"if({ON_THE_LEFT}, -1, 1) * {millimetres}")
    part.setDataDefinedProperty(QgsSymbolLayer.Property.PropertyOffset, offset)
    return part


def set_driving_side(layer: QgsVectorLayer, side: str) -> None:
    QgsExpressionContextUtils.setLayerVariable(layer, SIDE_VARIABLE, side)
    layer.triggerRepaint()


def show_connectors(layer: QgsVectorLayer, shown: bool) -> None:
    renderer = layer.renderer()
    if isinstance(renderer, QgsRuleBasedRenderer):
        rules = renderer.rootRule().children()
        dotted = next((rule for rule in rules if rule.filterExpression() == IS_CONNECTOR), None)
        if dotted is None or dotted.active() == shown:
            return
        dotted.setActive(shown)
        layer.emitStyleChanged()
        layer.triggerRepaint()
