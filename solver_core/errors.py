"""The errors that carry a message for the user."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

Place = tuple[str, float, float]  # a name, and x and y as the links have them; NaN if unknown

OUT_OF_MEMORY = "There is not enough memory. Close other programs, or use fewer zones."


@dataclass(frozen=True)
class Problem:
    """What is wrong, where, and what to do about it."""

    source: str  # the file or layer
    message: str
    remedy: str = ""
    fatal: bool = True
    places: Sequence[Place] = ()

    def __str__(self) -> str:
        where = f"{self.source}: " if self.source else ""
        return f"{where}{self.message} {self.remedy}".strip()


class StapError(Exception):
    """A run could not be done. The text says why, in the user's terms."""


class InputError(StapError):
    """The inputs or settings cannot be used. The text lists every problem found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    @classmethod
    def of(cls, source: str, message: str, remedy: str = "") -> InputError:
        return cls(Problem(source, message, remedy))


class StoppedError(StapError):
    """The user stopped the run before it had any flows."""

    def __init__(self) -> None:
        super().__init__("Stopped before there were any flows to keep.")
