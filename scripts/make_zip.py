"""Packs the plugin, with the core and resources that it links to, as dist/stap-VERSION.zip."""

from __future__ import annotations

import configparser
import os
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
PLUGIN = "stap_qgis_plugin"


def make_zip(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    files = {f"{PLUGIN}/LICENSE": ROOT / "LICENSE"}
    for parent, folders, names in os.walk(ROOT / PLUGIN, followlinks=True):
        folders[:] = [name for name in folders if name != "__pycache__"]
        paths = (Path(parent, name) for name in names if not name.startswith("."))
        files.update({path.relative_to(ROOT).as_posix(): path for path in paths})
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"stap-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in sorted(files):
            archive.write(files[name], name)
    return target


if __name__ == "__main__":
    print(make_zip(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "dist"))
