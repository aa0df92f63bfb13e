"""Refuses at once a solve that cannot fit in this computer's memory."""

from __future__ import annotations

import ctypes
import os
import sys

from ..errors import InputError
from ..model.model import Model

# Bytes, roughly: a bush holds 4 for each node, and some slots.
PER_BUSH_NODE, PER_LINK, PER_PAIR = 6, 1500, 60


def needed_bytes(model: Model, bushes: bool) -> int:
    origins = sum(len(c.trips.origin) for c in model.classes)
    pairs = sum(len(c.trips.amount) for c in model.classes)
    in_bushes = PER_BUSH_NODE * origins * model.graph.nodes if bushes else 0
    return in_bushes + PER_LINK * len(model.graph.tail) + PER_PAIR * pairs


def installed_bytes() -> int:
    if sys.platform == "win32":
        kilobytes = ctypes.c_ulonglong()
        ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return 1024 * kilobytes.value
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")


def check_memory(model: Model, bushes: bool) -> None:
    needed, installed = needed_bytes(model, bushes), installed_bytes()
    if 0 < installed < needed:
        raise InputError.of(
            "",
            f"This solve needs about {needed / 1e9:,.1f} GB of memory, and there are "
            f"{installed / 1e9:,.1f}.",
            "Use fewer zones or links"
            + ", or the portable engine (--algorithm bfw)" * bushes
            + ".",
        )
