"""The interaction editor on Chicago Regional, in the real QGIS."""

from __future__ import annotations

import tempfile
from pathlib import Path

from .in_qgis import print_medians, write_layer
from .runs import SHARED

ILLINOIS_EAST = "EPSG:26771"


def main() -> None:
    network = SHARED / "networks" / "chicago-regional"
    with tempfile.TemporaryDirectory() as folder:
        write_layer(network, Path(folder, "links.gpkg"), ILLINOIS_EAST)
        print_medians("benchmarks.editing_in_qgis:measure", network, folder)


if __name__ == "__main__":
    main()
