"""`make screenshots`: retakes the manual's pictures in the real QGIS."""

from __future__ import annotations

import shutil

from .make_zip import ROOT
from .qgis_app import run_in_qgis


def main() -> None:
    # Not under the system's temporary folder, where QGIS would badge the layers as temporary.
    profile = ROOT / "build" / "screenshots"
    shutil.rmtree(profile, ignore_errors=True)
    run_in_qgis("scripts.in_qgis.pictures:take_all", profile, folder=str(ROOT / "docs" / "images"))


if __name__ == "__main__":
    main()
