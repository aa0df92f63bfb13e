"""The portable engine's search through a hierarchy, and its loading of the trees."""

import numpy as np
import pytest
from scipy.sparse.csgraph import floyd_warshall

from solver_core.algorithms.iteration import StopFlag
from solver_core.algorithms.paths import portable_hierarchy, portable_search, portable_trees
from solver_core.model.model import Graph, Trips


def least_costs(graph, cost):
    direct = np.full((graph.nodes, graph.nodes), np.inf)
    np.minimum.at(direct, (graph.tail, graph.head), cost + 1e-200)  # the judge takes 0 for no arc
    return floyd_warshall(np.ma.masked_invalid(direct))


def loaded(graph, cost, demand):
    origin, destination = np.nonzero(demand)
    origins, start = np.unique(origin, return_index=True)
    trips = Trips(origins, np.r_[start, len(origin)], destination, demand[origin, destination])
    batches = list(portable_trees.TreeLoader(graph, len(origins)).load(cost, trips, StopFlag()))
    flow = np.vstack([trees.flow.toarray() for trees in batches])
    return origins, flow, sum(trees.least_cost for trees in batches)


def check_all_pairs(graph, cost, random):
    tail, head, nodes = graph
    least = least_costs(graph, cost)
    demand = np.isfinite(least) * random.random((nodes, nodes)) * (1 - np.eye(nodes))
    origins, flow, least_cost = loaded(graph, cost, demand)
    expected = np.sum(np.where(demand > 0, least, 0) * demand, axis=1)
    assert least_cost == pytest.approx(expected.sum(), rel=1e-12)
    for own, node in zip(flow, origins):
        assert np.sum(own[own > 0] * cost[own > 0]) == pytest.approx(expected[node], rel=1e-12)
        assert np.bincount(head[own > 0]).max() == 1
        arriving = np.bincount(head, own, nodes) - np.bincount(tail, own, nodes)
        assert arriving == pytest.approx(demand[node] - demand[node].sum() * np.eye(nodes)[node])


def streets(side, random):
    """Make a grid, in which some streets are one-way or missing."""
    node = np.arange(side**2, dtype=np.int32).reshape(side, side)
    ends = np.c_[[node[:-1].ravel(), node[1:].ravel()], [node[:, :-1].ravel(), node[:, 1:].ravel()]]
    ends = np.c_[ends, ends[::-1]]
    return Graph(*ends[:, random.random(ends.shape[1]) < 0.85], side**2)


@pytest.mark.parametrize("seed", range(30))
def test_trees_carry_every_trip_at_its_least_cost(seed, monkeypatch):
    """The graphs have parallel, free and barred arcs, dead ends, and nodes with no way in."""
    monkeypatch.setattr(portable_trees, "CELLS_PER_BATCH", 30)
    monkeypatch.setattr(portable_trees, "LANES_WHERE_LARGE", 2)
    monkeypatch.setattr(portable_hierarchy, "FEWEST_BYPASSED", 1 + seed % 3)
    random = np.random.default_rng(seed)
    nodes = 12
    tail = random.integers(0, nodes - 3, 30).astype(np.int32)
    head = random.integers(3, nodes, 30).astype(np.int32)
    check_all_pairs(Graph(tail, head, nodes), random.choice([0, 1, 2, 3.5, np.inf], 30), random)


@pytest.mark.parametrize("seed", range(12))
def test_usual_costs_need_no_plain_search(seed, monkeypatch):
    monkeypatch.delattr(portable_trees, "PlainSearch")
    monkeypatch.setattr(portable_search, "MOST_IN_A_BLOCK", 50)
    random = np.random.default_rng(seed)
    graph = streets(12, random)
    arcs = len(graph.tail)
    with_ties = random.choice([0, 0, 1, 1, 1, 2, np.inf], arcs)
    cost = (with_ties, random.lognormal(0, 1, arcs), np.zeros(arcs))[seed % 3]
    check_all_pairs(graph, cost, random)


@pytest.mark.parametrize("seed", range(8))
def test_costs_so_far_apart_that_some_are_lost_in_a_sum(seed):
    random = np.random.default_rng(seed)
    graph = streets(8, random)
    cost = random.choice([0, 1, 1, 1e20, 1e100], len(graph.tail))
    check_all_pairs(graph, cost, random)


@pytest.mark.parametrize("closed", [1e9, 1e12, 1e15, 1e100])
def test_most_arcs_closed_by_a_huge_cost_do_not_hide_the_costs_of_the_rest(closed):
    random = np.random.default_rng(0)
    tail, head, nodes = streets(8, random)
    graph = Graph(np.tile(tail, 3), np.tile(head, 3), nodes)
    cost = np.r_[random.lognormal(0, 3, len(tail)), np.full(2 * len(tail), closed)]
    check_all_pairs(graph, cost, random)


def test_a_node_with_more_ways_in_than_a_byte_counts():
    spokes = np.arange(1, 301, dtype=np.int32)
    graph = Graph(np.r_[spokes, 0 * spokes], np.r_[0 * spokes, spokes], 301)
    random = np.random.default_rng(0)
    check_all_pairs(graph, 1 + random.random(600), random)


def test_a_trip_with_no_route_costs_without_bound():
    graph = Graph(np.array([0, 1], np.int32), np.array([1, 2], np.int32), 3)
    demand = np.array([[0, 1.0, 1.0], [0, 0, 0], [0, 0, 0]])
    assert loaded(graph, np.array([1, np.inf]), demand)[2] == np.inf
