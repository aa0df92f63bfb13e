"""Checks the plugin's Qt names against PyQt6, which QGIS 4 uses.

mypy follows classes, enums and methods through the types that PyQt6 ships. Where a value's type is
unknown, as for those that QGIS returns, we look for methods that only PyQt5 has.
"""

from __future__ import annotations

import ast
import importlib
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .make_zip import PLUGIN, ROOT

MODULES = ("QtCore", "QtGui", "QtNetwork", "QtSvg", "QtWidgets", "QtXml")
# QGIS 4 keeps these where Qt 5 had them.
MOVED = {"QtWidgets": "from PyQt6.QtGui import QAction as QAction, QShortcut as QShortcut\n"}
# compat.py uses these only before QGIS 3.38.
FOR_QT5 = re.compile(r'compat\.py:\d+: .*"type\[QVariant\]" has no attribute')
# Each must be reported, or the check has gone blind.
MISTAKES = """\
from qgis.PyQt.QtCore import QRegExp
from qgis.PyQt.QtCore import Qt; Qt.AlignLeft
from qgis.PyQt.QtWidgets import QLabel; QLabel().fontMetrics().width("")
def show(dialog): dialog.exec_()
"""


def install_pyqt6(folder: Path) -> None:
    """Laid out as `qgis.PyQt`. Qt's libraries are not needed, since nothing is run."""
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-compile"]
    subprocess.run([*pip, "--target", str(folder), "PyQt6"], check=True)
    shim = folder / "qgis" / "PyQt"
    shim.mkdir(parents=True)
    (shim.parent / "__init__.pyi").touch()
    (shim / "__init__.pyi").touch()
    for name in (*MODULES, "sip"):
        (shim / f"{name}.pyi").write_text(f"from PyQt6.{name} import *\n{MOVED.get(name, '')}")


def unknown_to_mypy(folder: Path) -> Iterator[str]:
    command = [sys.executable, "-m", "mypy", "--config-file=", "--no-site-packages", PLUGIN]
    command += ["--ignore-missing-imports", "--check-untyped-defs", "--no-strict-optional"]
    ended = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    for line in ended.stdout.splitlines():
        missing = line.startswith(PLUGIN) and line.endswith(("[attr-defined]", "[union-attr]"))
        if missing and not FOR_QT5.search(line) and not _lacking_in_qt5_too(line):
            yield line


def _lacking_in_qt5_too(line: str) -> bool:
    """The value is then of a subclass, as when a QLayout is known to be a QBoxLayout."""
    named = re.search(r'"(Q\w+)"(?: of ".*")? has no attribute "(\w+)"', line)
    return named is not None and any(
        hasattr(module, named[1]) and not hasattr(getattr(module, named[1]), named[2])
        for module in (importlib.import_module(f"PyQt5.{name}") for name in MODULES)
    )


def methods_of_qt5_only(folder: Path) -> set[str]:
    def members(*modules: str) -> set[str]:
        kinds = (kind for name in modules for kind in vars(importlib.import_module(name)).values())
        return {member for kind in kinds if isinstance(kind, type) for member in vars(kind)}

    stubs = "".join(path.read_text(encoding="utf-8") for path in folder.glob("PyQt6/*.pyi"))
    gone = members(*(f"PyQt5.{name}" for name in MODULES)) - set(re.findall(r"\w+", stubs))
    gone -= {name for name in members("qgis.core", "qgis.gui") if not name.endswith("_")}
    return {name for name in gone if re.fullmatch(r"[a-z]+([A-Z]\w*|_)", name)}


def uses(folder: Path, methods: set[str]) -> Iterator[str]:
    for path in sorted((folder / PLUGIN).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            place = f"{path.relative_to(folder)}:{getattr(node, 'lineno', 0)}"
            if isinstance(node, ast.Attribute) and node.attr in methods:
                yield f"{place}: only PyQt5 has {node.attr}"
            if isinstance(node, ast.ImportFrom):
                package, _, module = (node.module or "").rpartition(".")
                if package == "qgis.PyQt" and module not in MODULES:
                    yield f"{place}: add {module} to MODULES in {Path(__file__).name}"


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        install_pyqt6(folder)
        skipped = shutil.ignore_patterns("solver_core", "resources", "__pycache__")
        shutil.copytree(ROOT / PLUGIN, folder / PLUGIN, ignore=skipped)
        (folder / PLUGIN / "mistakes.py").write_text(MISTAKES)
        found = [*unknown_to_mypy(folder), *uses(folder, methods_of_qt5_only(folder))]
        release = next(folder.glob("*.dist-info")).stem
    planted = {line.split(":")[1] for line in found if "mistakes.py" in line}
    if len(planted) != len(MISTAKES.splitlines()):
        sys.exit(f"Of the planted mistakes, only those on lines {sorted(planted)} were found.")
    if faults := [line for line in found if "mistakes.py" not in line]:
        sys.exit("\n".join(faults))
    print(f"The plugin's Qt names are all in {release}.")


if __name__ == "__main__":
    main()
