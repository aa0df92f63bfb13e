"""STAP for QGIS."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    from .bundle import load_translation

    load_translation()  # first, since modules may translate as they are imported
    from .plugin import Plugin

    return Plugin(iface)
