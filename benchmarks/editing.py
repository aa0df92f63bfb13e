"""The interaction editor on Chicago Regional, in the real QGIS."""

from __future__ import annotations

import tempfile
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
from shapely.geometry import LineString

from scripts.qgis_app import run_in_qgis
from solver_core.inputs.plain_files import read_plain

from .solvers import SHARED

ILLINOIS_EAST = "EPSG:26771"
REPEATS = 5


def write_layer(network: Path, target: Path) -> None:
    links = pd.DataFrame(dict(read_plain(network / "net.tntp").columns))
    nodes = pd.DataFrame(dict(read_plain(network / "node.tntp").columns)).set_index("node")
    ends = np.stack(
        [nodes.loc[links[end]].to_numpy() for end in ("init_node", "term_node")], axis=1
    )
    geopandas.GeoDataFrame(links, geometry=list(map(LineString, ends)), crs=ILLINOIS_EAST).to_file(
        target
    )


def main() -> None:
    network = SHARED / "networks" / "chicago-regional"
    with tempfile.TemporaryDirectory() as folder:
        write_layer(network, Path(folder, "links.gpkg"))
        routine = "benchmarks.editing_in_qgis:measure"
        runs = [
            run_in_qgis(routine, Path(folder, f"profile{n}"), network=str(network), folder=folder)
            for n in range(REPEATS)
        ]
    print("| step | median | slowest run |\n| --- | --- | --- |")
    for step in runs[0]:
        times = [run[step] for run in runs]
        print(f"| {step} | {_text(float(np.median(times)))} | {_text(max(times))} |")


def _text(seconds: float) -> str:
    return f"{1000 * seconds:.0f} ms" if seconds < 0.2 else f"{seconds:.2f} s"


if __name__ == "__main__":
    main()
