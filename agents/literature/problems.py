"""The test problems of Park, Yoo and Park (2016), whose own random data were not published."""

from itertools import product
from typing import Any

from irp_env import Instance
from irp_env.demand import KnownDemand
from irp_env.envs import demand_stream
from irp_env.scenarios import profit


def park_problems(**changes: Any) -> dict[str, Instance]:
    """27 problems by the paper's recipe, named like `12x9-1`: customers, periods and replication.

    Problem k, from 0, is the scenario `profit` with `network_seed=k` and the demand of seed k. That demand is part of
    the instance, so it is the same with any seed. `changes` are other parameters of the scenario.
    """
    problems = {}
    for seed, (customers, periods, replication) in enumerate(
        product((6, 9, 12), (6, 9, 12), (1, 2, 3))
    ):
        instance = profit(customers=customers, periods=periods, network_seed=seed, **changes)
        name = f"{customers}x{periods}-{replication}"
        problems[name] = instance.replace(
            name=name, demand=KnownDemand(instance.draw_demand(demand_stream(seed)))
        )
    return problems
