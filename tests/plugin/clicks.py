"""Routines for the real QGIS application."""

import sys
from pathlib import Path

from qgis.core import QgsProject
from qgis.utils import iface, unloadPlugin

from scripts.in_qgis.user import click_and_answer, click_and_wait, pick, screenshot, typing_path
from scripts.in_qgis.window import action, look_at, open_dialog, tidy_window


def assign_anaheim(anaheim, folder):
    tidy_window()
    iface.addVectorLayer(f"{anaheim}/links.geojson", "links", "ogr")
    dialog = open_dialog()
    pickers = dialog.inputs.pickers
    pick(pickers["links"].combo, "links")
    click_and_answer(pickers["demand"].browse, typing_path(f"{anaheim}/trips.tntp"))
    click_and_answer(pickers["interactions"].browse, typing_path(f"{anaheim}/merges.csv"))
    screenshot(Path(folder, "inputs.png"))
    click_and_wait(dialog, dialog.run_button)
    click_and_wait(dialog, dialog.export_button, typing_path(Path(folder, "flows.shp")))
    look_at()
    screenshot(Path(folder, "result.png"))
    seen = {
        "said": dialog.results.text.toPlainText(),
        "layers": [
            node.name()
            for node in QgsProject.instance().layerTreeRoot().findGroup("Run 1").children()
        ],
        "plugin": sys.modules["stap_qgis_plugin"].__file__,
        "imported": sorted({"numba", "pyproj", "geopandas", "solver_core"} & set(sys.modules)),
    }
    unloadPlugin("stap_qgis_plugin")
    left = [name for name in sys.modules if name.startswith("stap_qgis_plugin")]
    return {**seen, "left_behind": left + ["action"] * (action("stapAssign") is not None)}
