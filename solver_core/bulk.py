"""For code that makes very many small objects."""

from __future__ import annotations

import gc
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

MANY = 20_000  # objects

Undo = Callable[[], object]


class SharedSetting:
    """A setting of the whole process, which holds while anyone on any thread wants it."""

    def __init__(self, apply: Callable[[], Undo]) -> None:
        self._apply = apply
        self._undo: Undo = bool
        self._lock = threading.Lock()
        self._holders: set[int] = set()

    def want(self, holder: object, is_wanted: bool) -> None:
        with self._lock:
            was_held = bool(self._holders)
            if is_wanted:
                self._holders.add(id(holder))
            else:
                self._holders.discard(id(holder))
            if self._holders and not was_held:
                self._undo = self._apply()
            elif was_held and not self._holders:
                self._undo()

    @contextmanager
    def held(self) -> Iterator[None]:
        """Want the setting for the length of a block, or of a function that this decorates."""
        holder = object()
        self.want(holder, is_wanted=True)
        try:
            yield
        finally:
            self.want(holder, is_wanted=False)


def _pause_collector() -> Undo:
    was_on = gc.isenabled()
    gc.disable()

    def resume() -> None:
        if not was_on:
            return
        # What the program has frozen must stay so. Python 3.12 freezes a few objects of its own.
        if gc.get_count()[0] > MANY > gc.get_freeze_count():
            # This makes the new objects old, without the walk that would stop every thread.
            gc.freeze()
            gc.unfreeze()
        gc.enable()

    return resume


# The collector would walk the rows again and again as they pile up.
without_garbage_collection = SharedSetting(_pause_collector).held
