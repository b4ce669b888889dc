"""Small instances, random ones that mix every feature, and a way to run the command line."""

import sys
from functools import partial
from typing import NamedTuple

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AutoresetMode, SyncVectorEnv

from irp_env import Decision, Instance, InventoryRoutingEnv, InventoryRoutingVectorEnv
from irp_env.demand import GammaDemand, KnownDemand, PoissonDemand

ENV_IDS = [
    "irp_env/IRP-v0",
    "irp_env/Weekly-v0",
    "irp_env/Profit-v0",
    "irp_env/SinglePeriod-v0",
    "irp_env/WorkingDay-v0",
]


def tiny(**changes):
    """Three customers on a line, at 10, 20 and 30 from the depot."""
    arguments = {
        "periods": 2,
        "coordinates": [(0, 0), (10, 0), (20, 0), (30, 0)],
        "capacity": [30, 20, 40],
        "vehicle_capacity": 100,
        "demand": [[5, 5, 5], [5, 5, 5]],
    }
    return Instance(**arguments | changes)


def by_way_of_another(**changes):
    """Two customers, of whom the second is only reached in time by way of the first."""
    arguments = {
        "coordinates": None,
        "distance_matrix": [[0, 5, 50], [5, 0, 5], [50, 5, 0]],
        "capacity": 30,
        "due_time": [np.inf, 20],
        "shortage_cost": 100,
        "demand": [[5, 5], [5, 5]],
    }
    return tiny(**arguments | changes)


def with_closed_road(instance, start, end, length=99_999):
    """The instance with the road between two nodes closed both ways, as people enter that."""
    matrix = instance.distances.copy()
    matrix[start, end] = matrix[end, start] = length
    return instance.replace(distance_matrix=matrix)


def started(instance, router="fast", **options):
    env = InventoryRoutingEnv(instance, router=router, **options)
    env.reset(seed=0)
    return env


def first_period(instance, quantities, rationing=None, routes=None, **options):
    env = started(instance, **options)
    env.step(Decision(quantities, rationing, routes))
    return env.outcome


def mixed_instance(seed, delivery_rule=None):
    """A random instance in which each feature is on or off by the toss of a coin."""
    rng = np.random.default_rng(seed)
    customers, periods = int(rng.integers(1, 9)), int(rng.integers(1, 6))

    def maybe(value, otherwise=0.0):
        return value if rng.random() < 0.5 else otherwise

    divisible = maybe(True, False)
    capacity = rng.integers(0, 60, customers) + divisible * rng.random(customers)
    mean = rng.integers(0, 25, customers)
    model = GammaDemand(mean, mean / 2) if divisible else PoissonDemand(mean)
    vehicles = maybe(int(rng.integers(1, 4)), maybe(None, 1))
    orders = np.zeros((periods, customers))
    for period in range(periods):
        orders[period, rng.integers(customers, size=vehicles or 3)] = maybe(rng.integers(1, 20))
    limited = maybe(True, False)
    return Instance(
        periods=periods,
        coordinates=rng.integers(0, 50, (customers + 1, 2)),
        rounding=maybe("nearest", "none"),
        capacity=capacity,
        initial_stock=np.floor(capacity * rng.random(customers)),
        holding_cost=rng.random(customers),
        holding_basis=maybe("average", "closing"),
        shortage_cost=maybe(10 * rng.random(customers)),
        stockout_cost=maybe(30.0),
        margin=maybe(4.0),
        space_cost=maybe(0.1),
        divisible=divisible,
        history=maybe(model.sample(rng, 12), ()),
        demand=maybe(KnownDemand(model), model),
        fixed_orders=orders,
        must_visit=maybe(rng.random(customers) < 0.5),
        vehicles=vehicles,
        vehicle_capacity=rng.integers(20, 90) + divisible * rng.random(),
        vehicle_cost=maybe(15.0),
        distance_cost=maybe(0.5, 1.0),
        unloading_time=maybe(5.0),
        due_time=maybe(rng.uniform(72, 140, customers), np.inf),
        depot_stock=orders.sum() + rng.integers(0, 80) if limited else np.inf,
        production=maybe(rng.integers(0, 40, periods)),
        depot_holding_cost=0.05 * limited,
        accounting=maybe("ledger", maybe("ledger", "roldan")),
        delivery_rule=delivery_rule
        or maybe("maximum-level", maybe("maximum-level", "order-up-to")),
    )


def with_known_demand(instance):
    return instance.replace(demand=KnownDemand(instance.draw_demand(np.random.default_rng(0))))


def assert_same_as_sync(name, lanes, mode, steps, threads=1, **options):
    """The native vector environment gives what Gymnasium's own does over single ones."""
    native = gym.make_vec(name, lanes, autoreset_mode=mode, threads=threads, **options)
    sync = SyncVectorEnv([partial(gym.make, name, **options)] * lanes, autoreset_mode=mode)
    assert isinstance(native, InventoryRoutingVectorEnv)
    assert native.metadata["autoreset_mode"] == mode
    assert (native.observation_space, native.action_space) == (
        sync.observation_space,
        sync.action_space,
    )
    assert data_equivalence(native.reset(seed=5), sync.reset(seed=5), exact=True)
    native.action_space.seed(0)
    kept = []
    for step in range(steps):
        actions = native.action_space.sample()
        kept.append((native.step(actions), sync.step(actions)))
        _, _, terminated, truncated, _ = kept[-1][0]
        ended = terminated | truncated
        # Resetting some lanes early puts the others out of step with them.
        mask = (ended & (mode == AutoresetMode.DISABLED)) | (
            (np.arange(lanes) % 2 == 0) & (step == 1)
        )
        if mask.any():
            kept.append(
                (
                    native.reset(options={"reset_mask": mask}),
                    sync.reset(options={"reset_mask": mask}),
                )
            )
    for ours, theirs in kept:
        assert data_equivalence(ours, theirs, exact=True)


class Finished(NamedTuple):
    status: int
    out: str
    err: str


def irp(capsys, *arguments):
    """Run the command line in this process."""
    from irp_agents.cli import main

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "argv", ["irp", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
    return Finished(stopped.value.code or 0, *capsys.readouterr())
