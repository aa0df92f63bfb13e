"""The Interactions, Junctions and calibration tools on three cities, in the real QGIS."""

from __future__ import annotations

import argparse
import math
import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scripts.qgis_app import run_in_qgis

from .in_qgis import write_layer
from .junctions import NETWORKS, coquimbo

TOOLS = ("interactions", "junctions", "calibration")
METRES_IN_A_MILE = 1609.344
FITTED_ORIGINS = 200  # at most, since the fitting is not what is timed


class City(NamedTuple):
    layers: dict[str, str]  # sources, by role
    trips: str
    options: dict[str, str]


def berlin_center(folder: Path) -> City:
    network = NETWORKS / "berlin-center"
    # Its coordinates have no stated unit. A mile fits the lengths.
    write_layer(network, folder / "links.gpkg", "EPSG:25833", METRES_IN_A_MILE)
    units = {"length_unit": "m", "time_unit": "seconds"}
    return City({"links": str(folder / "links.gpkg")}, str(network / "trips.tntp"), units)


def chicago_regional(folder: Path) -> City:
    network = NETWORKS / "chicago-regional"
    write_layer(network, folder / "links.gpkg", "EPSG:26771")
    return City({"links": str(folder / "links.gpkg")}, str(network / "trips.tntp"), {})


def coquimbo_city(folder: Path) -> City:
    package = shutil.copyfile(NETWORKS / "coquimbo" / "coquimbo.gpkg", folder / "coquimbo.gpkg")
    _, trips, _ = coquimbo("coquimbo", folder)
    layers = {role: f"{package}|layername={role}" for role in ("zones", "nodes", "links")}
    return City(layers, trips, {})


def fewer_origins(trips: str, folder: Path) -> str:
    """Give a TNTP table of trips with evenly spread origins, and any other table as it is."""
    if Path(trips).suffix != ".tntp":
        return trips
    heading, *origins = Path(trips).read_text(encoding="utf-8").split("Origin")
    heading = re.sub(r"<TOTAL OD FLOW>.*\n", "", heading)
    kept = origins[:: math.ceil(len(origins) / FITTED_ORIGINS)]
    fewer = folder / "fewer-trips.tntp"
    fewer.write_text("Origin".join([heading, *kept]), encoding="utf-8")
    return str(fewer)


CITIES = {
    "berlin-center": berlin_center,
    "chicago-regional": chicago_regional,
    "coquimbo": coquimbo_city,
}


def measure(name: str, arguments: argparse.Namespace, profile: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        city = CITIES[name](Path(folder))
        fitted = city.trips if arguments.all_origins else fewer_origins(city.trips, Path(folder))
        runs = [
            run_in_qgis(
                "benchmarks.editing_in_qgis:measure",
                profile,
                folder=folder,
                tools=arguments.tool or list(TOOLS),
                fitted_trips=fitted,
                **city._asdict(),
            )
            for _ in range(arguments.repeats)
        ]
    for step in runs[0]:
        until_done, pause, work = np.median([run[step] for run in runs], axis=0)
        figures = f"{until_done:.2f} s | {1000 * pause:.0f} ms | {1000 * work:.0f} ms"
        print(f"| {name} | {step} | {figures} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--city", action="append", choices=list(CITIES))
    parser.add_argument("--tool", action="append", choices=TOOLS)
    parser.add_argument("--repeats", type=int, default=1)
    parser.add_argument("--all-origins", action="store_true", help="calibrate the whole matrix")
    arguments = parser.parse_args()
    os.environ.setdefault("STAP_PATIENCE", "900")  # seconds for all of a city's steps
    print("| city | step | until done | longest pause | main thread's longest work |")
    print("| --- " * 5 + "|")
    # One for all cities, since the kernels are compiled anew for each place of the plugin.
    with tempfile.TemporaryDirectory() as profile:
        for name in arguments.city or CITIES:
            measure(name, arguments, Path(profile))


if __name__ == "__main__":
    main()
