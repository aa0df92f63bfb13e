"""Installs the package as a user would, with current libraries, and solves the example town."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from .make_zip import ROOT

GAP = 1e-6
VERSIONS = (
    "import numpy, shapely; print('numpy', numpy.__version__, 'shapely', shapely.__version__)"
)
READ_BACK = (
    "import geopandas, sys; links = geopandas.read_file(sys.argv[1]); "
    "print(((links.flow > 0) & (links.geometry.is_valid)).any() and links.crs and len(links))"
)


def run(folder: Path, *command: str | Path) -> str:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment["STAP_CACHE"] = str(folder / "cache")
    ended = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, check=False
    )
    if ended.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{ended.stdout}{ended.stderr}")
    return ended.stdout.strip()


def new_environment(folder: Path) -> Path:
    """It sees none of the system's packages. Returns its folder of programs."""
    folder.mkdir()
    run(folder, sys.executable, "-m", "venv", "environment")
    return folder / "environment" / "bin"


def build_wheel(folder: Path, programs: Path) -> Path:
    """From a copy, since setuptools would pack what earlier builds left in the checkout."""
    shutil.copytree(ROOT / "solver_core", folder / "source" / "solver_core")
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder / "source")
    run(folder, programs / "pip", "wheel", "--no-deps", "--wheel-dir", "dist", "./source")
    return next(folder.glob("dist/*.whl"))


def check_example(folder: Path, programs: Path) -> str:
    shutil.copytree(ROOT / "resources" / "example", folder, dirs_exist_ok=True)
    solve = ["solve", "roads.geojson", "trips.csv", "--interactions", "interactions.csv"]
    for target in ("flows.shp", "flows.gpkg"):
        run(folder, programs / "stap", *solve, "--out", target, "--summary", f"{target}.json")
        summary = json.loads((folder / f"{target}.json").read_text(encoding="utf-8"))
        if summary["engine"] != "fast" or not summary["relative_gap"] <= GAP:
            sys.exit(f"The fast engine did not reach a gap of {GAP}: {summary}")
        if run(folder, programs / "python", "-c", READ_BACK, target) != str(summary["links"]):
            sys.exit(f"{target} lacks links, flows or its coordinate system.")
    return f"gap {summary['relative_gap']:.1e}, {run(folder, programs / 'python', '-c', VERSIONS)}"


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for way in ("wheel", "git"):
            folder = Path(scratch, f"{way} à côté")
            programs = new_environment(folder)
            source = build_wheel(folder, programs) if way == "wheel" else f"git+{ROOT.as_uri()}"
            run(folder, programs / "pip", "install", "--no-compile", source)
            print(f"From {way}: {check_example(folder, programs)}", flush=True)


if __name__ == "__main__":
    main()
