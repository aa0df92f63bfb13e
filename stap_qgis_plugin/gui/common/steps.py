"""Work that only the window's thread can do, in steps between which the window goes on."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from qgis.PyQt.QtCore import QTimer

BREATH_MILLISECONDS = 10  # with none, Qt takes the next step before it draws or takes a click


class Steps:
    """Takes the steps of a generator, which yields between them."""

    def __init__(self, steps: Iterator[None]) -> None:
        self._steps = steps

    def take_all(self) -> None:
        """Take the steps that are left, at once."""
        while self._take_one():
            pass

    def take_in_turns(self, then: Callable[[], object]) -> None:
        """Take one step now, and the others soon, one by one. `then` follows the last."""
        steps = self._steps

        def go_on() -> None:
            if self._steps is steps:
                self.take_in_turns(then)

        if self._take_one():
            QTimer.singleShot(BREATH_MILLISECONDS, go_on)
        else:
            then()

    def drop(self) -> None:
        """Take no further step, and forget what was to follow."""
        self._steps = iter(())

    def _take_one(self) -> bool:
        """Take the next step, and tell whether any is left."""
        return any(True for _ in self._steps)
