"""What the plugin adds to a solve, in the real QGIS."""

from __future__ import annotations

import tempfile
from pathlib import Path

from .in_qgis import print_medians, write_layer
from .runs import SHARED

ANY_METRIC_CRS = "EPSG:25833"


def main() -> None:
    network = SHARED / "networks" / "berlin-center"
    with tempfile.TemporaryDirectory() as folder:
        # Its coordinates have no stated unit. A mile fits the lengths.
        write_layer(network, Path(folder, "links.gpkg"), ANY_METRIC_CRS, 1609.344)
        print_medians("benchmarks.dialog_in_qgis:measure", network, folder)


if __name__ == "__main__":
    main()
