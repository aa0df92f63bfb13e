"""How bushes are stored, and the space in which one is worked on.

A bush is the acyclic set of arcs that one origin's trips use, or may use next. It leaves out
the nodes that they do not pass. A node with several arcs in is a *confluence*. Only the arcs
into confluences store a flow, each in a *slot*: every other flow follows from those and from
the trips.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.model import Graph


class Bushes(NamedTuple):
    """Consecutive origins' bushes, end to end."""

    start: np.ndarray  # [bush + 1] into `arcs`
    arcs: np.ndarray  # by topological order of their heads, so a node's arcs are side by side
    slot_start: np.ndarray  # [bush + 1] into `slots`
    slots: np.ndarray  # flows, in the order of `arcs`

    @classmethod
    def with_room(cls, bushes: int, arcs: int) -> Bushes:
        start = np.zeros(bushes + 1, np.int64)
        return cls(start, np.empty(arcs, np.uint32), start.copy(), np.empty(arcs))

    @classmethod
    def joined(cls, parts: list[Bushes]) -> Bushes:
        start, arcs, slot_start, slots = zip(*parts)
        starts = (np.cumsum(np.concatenate([[0], *map(np.diff, s)])) for s in (start, slot_start))
        return cls(next(starts), np.concatenate(arcs), next(starts), np.concatenate(slots))

    def trimmed(self) -> Bushes:
        arcs = self.arcs[: self.start[-1]]
        slots = self.slots[: self.slot_start[-1]]
        return self._replace(arcs=arcs.copy(), slots=slots.copy())


class Labels(NamedTuple):
    """Work space for one bush at a time. A *position* is an arc's place in a bush's list."""

    # Of the old bush
    flow: np.ndarray  # [position]
    through: np.ndarray  # [node] the flow that passes or ends there
    first: np.ndarray  # [node] position of its first arc in
    arcs_in: np.ndarray  # [node] how many
    used: np.ndarray  # the nodes with flow, last first
    most: np.ndarray  # [node] cost of the dearest used path
    # Of the new bush
    least: np.ndarray  # [node] cost of the path along the first arcs in
    excess: np.ndarray  # [slot] what its flow pays beyond that
    place: np.ndarray  # [node] position of its first arc in, which is its cheapest
    back: np.ndarray  # [position] the place of the arc's tail
    slot: np.ndarray  # [position]
    slot_position: np.ndarray  # [slot]
    fullest: np.ndarray  # [first slot of a confluence] position of its arc in with the most flow
    stack: np.ndarray  # nodes that wait for their predecessors

    @classmethod
    def sized(cls, graph: Graph) -> Labels:
        nodes = graph.nodes
        arcs = len(graph.tail)
        return cls(
            flow=np.zeros(arcs),
            through=np.zeros(nodes),
            first=np.zeros(nodes, np.uint32),
            arcs_in=np.zeros(nodes, np.uint32),
            used=np.zeros(nodes, np.uint32),
            most=np.zeros(nodes),
            least=np.zeros(nodes),
            excess=np.zeros(arcs),
            place=np.zeros(nodes, np.int32),
            back=np.zeros(arcs, np.int32),
            slot=np.zeros(arcs, np.int32),
            slot_position=np.zeros(arcs, np.uint32),
            fullest=np.zeros(arcs, np.uint32),
            stack=np.zeros(nodes, np.uint32),
        )
