"""The test problems of Park, Yoo and Park (2016), whose own random data were not published."""

from itertools import product
from typing import Any

from irp_env import Instance
from irp_env.demand import KnownDemand
from irp_env.envs import demand_stream
from irp_env.scenarios import profit

_CUSTOMERS = (6, 9, 12)
_PERIODS = (6, 9, 12)
_REPLICATIONS = (1, 2, 3)


def park_problems(**changes: Any) -> dict[str, Instance]:
    """Make 27 problems by the recipe of the paper's section 5.2.

    Problem k, from 0, is the scenario `profit` with `network_seed=k` and the demand of seed k.
    That demand is part of the instance, so an episode meets it whatever its seed.

    Args:
        **changes: Other parameters of the scenario `profit`.

    Returns:
        The problems by name. `12x9-1` has 12 customers and 9 periods, and is the first replication.
    """
    problems = {}
    grid = product(_CUSTOMERS, _PERIODS, _REPLICATIONS)
    for seed, (customers, periods, replication) in enumerate(grid):
        name = f"{customers}x{periods}-{replication}"
        instance = profit(customers=customers, periods=periods, network_seed=seed, **changes)
        demand = instance.draw_demand(demand_stream(seed))
        problems[name] = instance.replace(name=name, demand=KnownDemand(demand))
    return problems
