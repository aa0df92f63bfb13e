"""Writes a result table in the format that its extension names."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..model.network import Network
from ..outputs.csv_file import write_csv
from ..outputs.shapefile import check_fits_shapefile
from ..outputs.staging import check_writable, copy_if_present, staged

SUFFIXES = (".csv", ".gpkg", ".shp", ".geojson")
LAYER = "flows"


def check_target(target: Path, network: Network) -> None:
    suffix = target.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError.of(
            target.name, "The format is unknown.", f"End the name in: {', '.join(SUFFIXES)}."
        )
    if suffix == ".shp" and network.lines is None:
        raise InputError.of(
            target.name,
            "A shapefile needs geometry, and the links have none.",
            "Give the nodes' positions (--nodes), or write a CSV file.",
        )
    check_writable(target)


def write_links(target: Path, columns: Mapping[str, np.ndarray], network: Network) -> None:
    check_target(target, network)
    suffix = target.suffix.lower()
    if suffix == ".shp":
        check_fits_shapefile(target, columns)
    with staged(target) as stage:
        if suffix == ".csv":
            write_csv(stage, columns)
            return
        from .vector import write_vector

        if suffix == ".gpkg":
            copy_if_present(target, stage)
        write_vector(stage, LAYER, columns, network.lines, network.crs)
