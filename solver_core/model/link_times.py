"""Turns each link's delay and each kind of interaction into terms."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, diags, vstack

from .delay import BPR, QUEUE
from .interactions import Interactions, Merge, TwoWay
from .network import Network
from .terms import Functions, Terms


class _Block(NamedTuple):
    """The terms of one kind."""

    functions: Functions
    loads: csr_matrix  # [term, link]
    felt_by: csr_matrix  # [term, link]


def build_terms(network: Network, interactions: Interactions, period: float) -> Terms:
    """`period` is in minutes."""
    blocks = [
        _own_delays(network, interactions),
        _two_way_delays(network, interactions.two_ways),
        _merge_delays(network, interactions.merges, period),
    ]
    functions = Functions(*map(np.concatenate, zip(*(block.functions for block in blocks))))
    loads = vstack([block.loads for block in blocks], format="csr")
    felt_by = vstack([block.felt_by for block in blocks], format="csr")
    loads.eliminate_zeros()

    constant = functions.power == 0
    base_time = network.free_time + felt_by.T @ (functions.height * constant)
    rising = np.flatnonzero(~constant & (functions.height > 0) & (np.diff(loads.indptr) > 0))
    return Terms(
        base_time,
        Functions(*(values[rising] for values in functions)),
        loads[rising],
        felt_by[rising].T.tocsr(),
    )


def _own_delays(network: Network, interactions: Interactions) -> _Block:
    links = len(network)
    own_share = np.ones(links)
    for first, second, share in interactions.two_ways:
        own_share[[first, second]] = 1 - share

    table = np.array(interactions.weights, dtype=float).reshape(-1, 3)
    source, target = table[:, :2].astype(int).T
    own_weight = np.ones(links)
    own_weight[target[source == target]] = 0
    loads = diags(own_weight) + csr_matrix((table[:, 2], (target, source)), (links, links))

    height = own_share * network.free_time * network.alpha
    functions = Functions(np.full(links, BPR), height, network.capacity, network.beta)
    return _Block(functions, loads.tocsr(), diags(np.ones(links), format="csr"))


def _two_way_delays(network: Network, two_ways: list[TwoWay]) -> _Block:
    table = np.array(two_ways, dtype=float).reshape(-1, 3)
    roads = table[:, :2].astype(int)  # [road, direction]
    height = table[:, 2:] / 2 * (network.free_time * network.alpha)[roads]
    power = network.beta[roads]
    # Directions with one power add up to a single term; the emptied one is dropped later.
    alike = power[:, 0] == power[:, 1]
    height[alike] = height[alike].sum(axis=1, keepdims=True) * [1, 0]

    capacity = np.repeat(network.capacity[roads].sum(axis=1), 2)
    functions = Functions(np.full(roads.size, BPR), height.ravel(), capacity, power.ravel())
    members = _membership(np.repeat(roads, 2, axis=0).tolist(), len(network))
    return _Block(functions, members, members)


def _merge_delays(network: Network, merges: list[Merge], period: float) -> _Block:
    count = len(merges)
    capacity = np.array([merge.capacity for merge in merges], dtype=float)
    functions = Functions(
        np.full(count, QUEUE), np.full(count, period / 2), capacity, np.ones(count)
    )
    members = _membership([list(merge.approaches) for merge in merges], len(network))
    return _Block(functions, members, members)


def _membership(groups: list[list[int]], links: int) -> csr_matrix:
    start = np.cumsum([0, *map(len, groups)])
    members = np.array([link for group in groups for link in group], dtype=int)
    return csr_matrix((np.ones(len(members)), members, start), (len(groups), links))
