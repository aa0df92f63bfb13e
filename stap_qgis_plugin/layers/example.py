"""Adds a copy of the example town to a project, so that the user may edit it freely."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProject,
    QgsRendererCategory,
    QgsVectorLayer,
)

from ..bundle import RESOURCES, tr
from ..solver_core.outputs.staging import staged
from .storage import new_file
from .writing import write_layer

FILES = ("interactions.csv", "zones.geojson", "roads.geojson", "river.geojson", "trips.csv")
# Thin and grey, as results are drawn over them.
ROAD_LOOKS = {
    "motorway": ("#707070", 0.5),
    "ramp": ("#707070", 0.26),
    "main road": ("#8c8c8c", 0.4),
    "bridge": ("#505050", 0.5),
    "country road": ("#8c8c8c", 0.3),
    "street": ("#c4c4c4", 0.2),
    "connector": ("#d9d9d9", 0.12),
}


class Example(NamedTuple):
    roads: QgsVectorLayer
    trips: QgsVectorLayer
    interactions: QgsVectorLayer


def add_example(project: QgsProject) -> Example:
    path = new_file(project, "stapford")
    with staged(path) as stage:
        for name in FILES:
            _copy(RESOURCES / "example" / name, stage)
    layers = {
        name: QgsVectorLayer(f"{path}|layername={name}", f"Stapford {name}", "ogr")
        for name in (Path(file).stem for file in FILES)
    }
    _style(layers)
    if not project.mapLayers():
        project.setCrs(layers["roads"].crs())
    group = project.layerTreeRoot().insertGroup(0, tr("Stapford (example town)"))
    for layer in layers.values():
        project.addMapLayer(layer, False)
        group.addLayer(layer).setExpanded(False)
    return Example(layers["roads"], layers["trips"], layers["interactions"])


def _copy(source: Path, target: Path) -> None:
    typed = "|option:AUTODETECT_TYPE=YES" if source.suffix == ".csv" else ""
    layer = QgsVectorLayer(f"{source}{typed}", source.stem, "ogr")
    write_layer(
        target, source.stem, layer.fields(), layer.wkbType(), layer.crs(), layer.getFeatures()
    )


def _style(layers: dict[str, QgsVectorLayer]) -> None:
    water = QgsFillSymbol.createSimple({"color": "#d5eaee", "outline_style": "no"})
    layers["river"].renderer().setSymbol(water)
    dot = QgsMarkerSymbol.createSimple({"color": "#b0b0b0", "outline_style": "no", "size": "1.1"})
    layers["zones"].renderer().setSymbol(dot)
    categories = [
        QgsRendererCategory(
            kind, QgsLineSymbol.createSimple({"color": colour, "width": str(width)}), kind
        )
        for kind, (colour, width) in ROAD_LOOKS.items()
    ]
    layers["roads"].setRenderer(QgsCategorizedSymbolRenderer("class", categories))
