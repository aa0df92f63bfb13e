"""Keeps a task that runs Python from holding up the window, which needs Python too."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from .solver_core.bulk import SharedSetting, Undo, without_garbage_collection

# The window takes Python's lock for each cell that it draws, and by default waits 5 ms for it.
SWITCH_SECONDS = 0.0001
# There Python waits in whole milliseconds. With less it would not wait, and the threads would spin.
SWITCH_SECONDS_ON_WINDOWS = 0.001


def _switch_often() -> Undo:
    usual = sys.getswitchinterval()
    sys.setswitchinterval(SWITCH_SECONDS_ON_WINDOWS if sys.platform == "win32" else SWITCH_SECONDS)
    return lambda: sys.setswitchinterval(usual)


frequent_switching = SharedSetting(_switch_often)


@contextmanager
def sharing_the_interpreter() -> Iterator[None]:
    """Have Python's lock change hands often, and the collector leave alone what is being made."""
    with frequent_switching.held(), without_garbage_collection():
        yield
