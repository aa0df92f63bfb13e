"""Imports point one way, and the code runs on the oldest Python that QGIS 3.22 brings."""

import ast
import configparser
import importlib.util

import pytest

import solver_core
from tests.support import ROOT

# A part may import those before it.
CORE = [
    "model",
    "inputs",
    "outputs",
    "algorithms",
    "analysis",
    "report",
    "editing",
    "studies",
    "worker",
    "files",
    "results",
    "api",
    "cli",
]
PLUGIN = ["solver_core", "engine", "layers", "processing", "gui", "plugin"]
SOURCES = [*ROOT.glob("solver_core/**/*.py"), *ROOT.glob("stap_qgis_plugin/**/*.py")]
SOURCES = sorted({path.resolve() for path in SOURCES})


def imports(path):
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 9))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield importlib.util.resolve_name(
                "." * node.level + (node.module or ""), package
            ).split(".")


@pytest.mark.parametrize(
    ("package", "order"), [("solver_core", CORE), ("stap_qgis_plugin", PLUGIN)]
)
def test_imports_point_one_way(package, order):
    for path in SOURCES:
        top, part, *_ = path.relative_to(ROOT).with_suffix("").parts
        if top == package and part in order:
            later = order[order.index(part) + 1 :]
            assert not [
                name for name in imports(path) if name[0] == package and set(name[1:2]) & set(later)
            ], path


def test_the_core_knows_no_qgis_and_the_plugin_no_crashing_library():
    for path in SOURCES:
        in_core = path.is_relative_to(ROOT / "solver_core")
        barred = (
            {"qgis", "PyQt5", "PyQt6", "pickle"}
            if in_core
            else {"numba", "pyproj", "geopandas", "pandas", "solver_core", "PyQt5"}
        )
        assert not barred & {name[0] for name in imports(path)}, path


def test_plugin_and_core_have_one_version():
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt")
    assert metadata["general"]["version"] == solver_core.__version__
