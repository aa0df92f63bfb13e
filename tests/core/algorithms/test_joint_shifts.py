"""Planned shifts and traces, on seeded trips that each choose among a few routes."""

from typing import NamedTuple

import numpy as np
import pytest
from scipy.optimize import minimize

from solver_core.algorithms.segments.joint_shift import shift_jointly
from solver_core.algorithms.segments.members import Members
from solver_core.algorithms.segments.planning import plan_shifts
from solver_core.algorithms.segments.shift import LOAD, Directions
from solver_core.algorithms.segments.traces import leave_traces
from solver_core.model.delay import BPR

pytestmark = [pytest.mark.fast_engine, pytest.mark.parametrize("seed", range(8))]

ARCS = 12
TRIP_ENDS = 6  # pairs of zones
ORIGINS = 3  # that share each of those choices


class Choices(NamedTuple):
    uses: np.ndarray  # [trip end, route, arc]
    height: np.ndarray  # [arc] minutes at a flow of 1
    power: float
    flow: np.ndarray  # [trip end, origin, route]

    @classmethod
    def seeded(cls, seed, routes, power):
        random = np.random.default_rng(seed)
        uses = 1.0 * (random.random((TRIP_ENDS, routes, ARCS)) < 0.4)
        shape = TRIP_ENDS, ORIGINS, routes
        flow = random.random(shape) * (random.random(shape) < 0.6)
        return cls(uses, 10 ** random.uniform(-1, 2, ARCS), power, flow)

    def load(self):
        return np.einsum("tor,tra->a", self.flow, self.uses)

    def objective(self, load):
        return self.height @ load ** (self.power + 1) / (self.power + 1)

    def members(self):
        """Pair each trip end's first route with each other one."""
        slot = np.arange(self.flow.size, dtype=np.uint32).reshape(self.flow.shape)
        sides = np.stack(np.broadcast_arrays(slot[..., :1], slot[..., 1:]), axis=-1)
        count = sides.size // 2
        return Members(
            of_pair=np.arange(0, count + 1, ORIGINS),
            member=np.arange(count, dtype=np.uint32),
            empty=np.zeros((count, 2), bool),
            pair=np.arange(count, dtype=np.int32) // ORIGINS,
            start=np.arange(2 * count + 1),
            slots=sides.transpose(0, 2, 1, 3).ravel(),
        )

    def changes(self):
        return (self.uses[:, 1:] - self.uses[:, :1]).reshape(-1, ARCS)

    def shift(self, rounds):
        """Plan and make one joint shift. Gives the loads that the kernels kept."""
        changes = self.changes()
        pairs = np.arange(len(changes))
        term = np.tile(np.arange(ARCS, dtype=np.uint32), len(pairs))
        entries = term, changes.ravel(), changes.ravel()
        directions = Directions(ARCS * pairs, ARCS * (pairs + 1), *entries, np.zeros(len(pairs)))
        load = self.load()
        delay = self.height * load**self.power
        slope = self.height * self.power * load ** (self.power - 1)
        columns = load, delay, slope, BPR, self.height, 1, self.power, 0
        table = np.column_stack(np.broadcast_arrays(*columns))
        state = directions, self.members(), self.flow.ravel(), table
        plan, _ = plan_shifts(*state, np.zeros(ARCS), pairs, 1e-11, rounds, np.zeros(1, bool))
        shift_jointly(*state, plan)
        return table[:, LOAD]


def test_one_plan_solves_straight_delays(seed):
    choices = Choices.seeded(seed, routes=2, power=1.0)
    first, second = choices.flow.sum(axis=1).T
    load = choices.load()
    changes = choices.changes()
    best = minimize(
        lambda amounts: choices.objective(load + amounts @ changes),
        np.zeros(TRIP_ENDS),
        jac=lambda amounts: changes @ (choices.height * (load + amounts @ changes)),
        bounds=list(zip(-second, first)),
        tol=1e-15,
    )
    choices.shift(rounds=2000)
    assert choices.objective(choices.load()) == pytest.approx(best.fun, rel=1e-9)


def test_a_joint_shift_lowers_the_objective_of_curved_delays(seed):
    choices = Choices.seeded(seed, routes=2, power=8.0)
    before = choices.objective(choices.load())
    choices.shift(rounds=50)
    assert choices.objective(choices.load()) < before


def test_pairs_that_count_on_the_same_flow_lose_no_trips(seed):
    choices = Choices.seeded(seed, routes=4, power=4.0)
    before = choices.flow.copy()
    kept_load = choices.shift(rounds=50)
    assert not np.allclose(choices.flow, before)
    assert choices.flow.min() >= 0
    assert choices.flow.sum(axis=2) == pytest.approx(before.sum(axis=2), abs=1e-14)
    assert kept_load == pytest.approx(choices.load(), abs=1e-13)


@pytest.mark.parametrize("routes", [2, 4])
def test_traces_open_the_used_routes_to_all_and_change_no_load(seed, routes):
    choices = Choices.seeded(seed, routes, power=1.0)
    before = choices.flow.copy()
    load = choices.load()
    leave_traces(choices.members(), choices.flow.ravel())
    is_used = before.sum(axis=1, keepdims=True) > 0
    had_first = before[..., :1] > 0
    assert (choices.flow > 0)[is_used & had_first].all()
    assert not (choices.flow * ~is_used).any()
    assert choices.flow.min() >= 0
    assert choices.flow.sum(axis=2) == pytest.approx(before.sum(axis=2), abs=1e-14)
    assert choices.load() == pytest.approx(load, abs=1e-13)
