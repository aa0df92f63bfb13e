"""How links affect each other. Links are indices into the network."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Union

DEFAULT_TWO_WAY_SHARE = 0.3


class TwoWay(NamedTuple):
    """`share` of both directions' delay follows the road's two-way v/c."""

    first: int
    second: int
    share: float

    @property
    def links(self) -> tuple[int, ...]:
        return self.first, self.second


class Merge(NamedTuple):
    """The approaches queue together for `capacity`, in the period's units."""

    approaches: tuple[int, ...]
    target: int
    capacity: float

    @property
    def links(self) -> tuple[int, ...]:
        return *self.approaches, self.target


class Weight(NamedTuple):
    """The delay of `target` counts `weight` times the flow of `source`."""

    source: int
    target: int
    weight: float

    @property
    def links(self) -> tuple[int, ...]:
        return self.source, self.target


Interaction = Union[TwoWay, Merge, Weight]


@dataclass
class Interactions:
    two_ways: list[TwoWay] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    weights: list[Weight] = field(default_factory=list)

    @classmethod
    def of(cls, interactions: Iterable[Interaction]) -> Interactions:
        gathered = cls()
        for interaction in interactions:
            gathered.add(interaction)
        return gathered

    def add(self, interaction: Interaction) -> None:
        if isinstance(interaction, TwoWay):
            self.two_ways.append(interaction)
        elif isinstance(interaction, Merge):
            self.merges.append(interaction)
        else:
            self.weights.append(interaction)

    def __iter__(self) -> Iterator[Interaction]:
        return iter([*self.two_ways, *self.merges, *self.weights])

    def __len__(self) -> int:
        return len(self.two_ways) + len(self.merges) + len(self.weights)
