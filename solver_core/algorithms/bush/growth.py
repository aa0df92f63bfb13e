"""Makes a better bush at frozen costs: the arcs that carry flow, and the shortest paths.

A *shortcut* is the stretch of a shortest path from one used node to the next, where the bush
lacks it. Dial's rule admits it if the dearest used path to its end costs more than that to its
start. That cost never falls along a used arc, so no cycle can form.
"""

from __future__ import annotations

import numpy as np

from ...model.model import NO_ARC
from ..engine.compiler import inner_kernel
from ..paths.shortest_paths import ForwardStar
from .bushes import Labels

NO_SLOT = -1
NO_NODE = -1
# Places in the new bush that are no position
ORIGIN = -1
UNPLACED = -2


@inner_kernel
def label_dearest(
    star: ForwardStar, cost: np.ndarray, origin: int, arcs: np.ndarray, used: int, labels: Labels
) -> None:
    """Find the cost of the dearest used path to each used node of the bush just loaded."""
    most = labels.most
    most[origin] = 0.0
    for node in labels.used[:used][::-1]:
        first = labels.first[node]
        if labels.arcs_in[node] == 1:
            most[node] = most[star.tail[arcs[first]]] + cost[arcs[first]]
            continue
        most[node] = 0.0
        for at in range(first, first + labels.arcs_in[node]):
            if labels.flow[at] > 0:
                most[node] = max(most[node], most[star.tail[arcs[at]]] + cost[arcs[at]])


@inner_kernel
def rebuild(
    star: ForwardStar,
    cost: np.ndarray,
    tree: np.ndarray,
    origin: int,
    arcs: np.ndarray,
    used: int,
    labels: Labels,
    new_arcs: np.ndarray,
    new_slots: np.ndarray,
) -> tuple[int, int]:
    """Write the new bush. `tree[node]` is the last arc of the shortest path.

    Nodes keep their old order, but wait for any predecessor that a shortcut gave them.
    Returns the numbers of arcs and of slots.
    """
    place = labels.place
    stack = labels.stack
    place[:] = UNPLACED
    place[origin] = ORIGIN
    labels.least[origin] = 0.0
    size = 0
    slots = 0
    for next_used in labels.used[:used][::-1]:
        stack[0] = next_used
        depth = np.int64(place[next_used] == UNPLACED)
        while depth > 0:
            node = stack[depth - 1]
            shortest = tree[node]
            is_plain = labels.through[node] == 0 or (
                labels.arcs_in[node] == 1 and arcs[labels.first[node]] == shortest
            )
            if is_plain:
                waiting = _follow(star, cost, shortest, node, labels, new_arcs, size)
                count = 1
            else:
                if not _is_admitted(star, tree, arcs, node, labels):
                    shortest = NO_ARC
                waiting = _unplaced_predecessor(star, shortest, arcs, node, labels)
                count = 0
                if waiting == NO_NODE:
                    count = _write_arcs_in(
                        star, cost, shortest, arcs, node, labels, new_arcs, size, new_slots[slots:]
                    )
                if count > 1:
                    _open_slots(star, cost, new_arcs, size, count, new_slots, slots, labels)
                    slots += count
            if waiting == NO_NODE:
                place[node] = size
                size += count
                depth -= 1
            else:
                stack[depth] = waiting
                depth += 1
    return size, slots


@inner_kernel
def _follow(
    star: ForwardStar,
    cost: np.ndarray,
    arc: int,
    node: int,
    labels: Labels,
    new_arcs: np.ndarray,
    position: int,
) -> int:
    """Write a node's only arc in. If the arc's tail must be placed first, give that instead."""
    tail = star.tail[np.uint32(arc)]
    if labels.place[tail] == UNPLACED:
        return tail
    _write(star, arc, position, labels, new_arcs)
    labels.least[node] = labels.least[tail] + cost[np.uint32(arc)]
    return NO_NODE


@inner_kernel
def _write(
    star: ForwardStar, arc: int, position: int, labels: Labels, new_arcs: np.ndarray
) -> None:
    new_arcs[position] = arc
    labels.back[position] = labels.place[star.tail[np.uint32(arc)]]
    labels.slot[position] = NO_SLOT


@inner_kernel
def _is_admitted(
    star: ForwardStar, tree: np.ndarray, arcs: np.ndarray, node: int, labels: Labels
) -> bool:
    """Say whether the shortest path's way into a used node can be in the bush."""
    if tree[node] == NO_ARC:
        return False
    start = star.tail[tree[node]]
    while labels.place[start] == UNPLACED and labels.through[start] == 0:
        start = star.tail[tree[start]]
    # All that leads to a placed node is placed, so no cycle can pass it.
    if labels.place[start] != UNPLACED or labels.most[start] < labels.most[node]:
        return True
    for at in range(labels.first[node], labels.first[node] + labels.arcs_in[node]):
        if arcs[at] == tree[node] and labels.flow[at] > 0:
            return True
    return False


@inner_kernel
def _unplaced_predecessor(
    star: ForwardStar, shortest: int, arcs: np.ndarray, node: int, labels: Labels
) -> int:
    for at in range(labels.first[node], labels.first[node] + labels.arcs_in[node]):
        if labels.flow[at] > 0 and labels.place[star.tail[arcs[at]]] == UNPLACED:
            return star.tail[arcs[at]]
    if shortest != NO_ARC and labels.place[star.tail[shortest]] == UNPLACED:
        return star.tail[shortest]
    return NO_NODE


@inner_kernel
def _write_arcs_in(
    star: ForwardStar,
    cost: np.ndarray,
    shortest: int,
    arcs: np.ndarray,
    node: int,
    labels: Labels,
    new_arcs: np.ndarray,
    size: int,
    flows: np.ndarray,
) -> int:
    """Write a node's cheapest arc in, then its other used ones, with `flows`. Returns how many."""
    old = range(labels.first[node], labels.first[node] + labels.arcs_in[node])
    cheapest = shortest
    if shortest == NO_ARC:
        low = np.inf
        for at in old:
            if labels.flow[at] > 0 and labels.most[star.tail[arcs[at]]] + cost[arcs[at]] <= low:
                cheapest = arcs[at]
                low = labels.most[star.tail[cheapest]] + cost[cheapest]
    _write(star, cheapest, size, labels, new_arcs)
    labels.least[node] = labels.least[star.tail[cheapest]] + cost[cheapest]
    flows[0] = 0.0
    count = 1
    for at in old:
        if arcs[at] == cheapest:
            flows[0] = labels.flow[at]
        elif labels.flow[at] > 0:
            _write(star, arcs[at], size + count, labels, new_arcs)
            flows[count] = labels.flow[at]
            count += 1
    return count


@inner_kernel
def _open_slots(
    star: ForwardStar,
    cost: np.ndarray,
    new_arcs: np.ndarray,
    first: int,
    count: int,
    new_slots: np.ndarray,
    first_slot: int,
    labels: Labels,
) -> None:
    """Number a confluence's slots, and find its fullest arc in."""
    most_flow = -1.0
    for i in range(count):
        labels.slot[first + i] = first_slot + i
        labels.slot_position[first_slot + i] = first + i
        flow = new_slots[first_slot + i]
        arc = new_arcs[first + i]
        detour = labels.least[star.tail[arc]] + cost[arc] - labels.least[star.head[arc]]
        labels.excess[first_slot + i] = flow * abs(detour)
        if flow > most_flow:
            most_flow = flow
            labels.fullest[first_slot] = first + i
