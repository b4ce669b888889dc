"""The five-step decomposition: quantities, then routes, then ever fewer visits."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np

from irp_env import Cost, Network, Routes, State
from irp_env.routing import make_router
from irp_env.utils import BoolArray, FloatArray, count, number, require_choice, round_half_up

from ..plans import AdvancePlanner, Plan, refuse
from ..terms import delivery_limits, total_cost
from .expectation import best_quantities, expected_inventory_costs, exponential_means

WeeklyRouter = Literal["savings", "ils"]

_MOST_PERIODS = 31


class Round(NamedTuple):
    """The plan after one pass through the steps."""

    plan: Plan
    cost: Cost
    """In expectation."""

    @property
    def visits(self) -> int:
        """To managed customers."""
        return int(np.count_nonzero(self.plan.quantities))


@dataclass(kw_only=True)
class Weekly(AdvancePlanner):
    """The decomposition of Ribeiro and Lourenço (2003), which fixes the whole week under exponential demand.

    It begins with the best daily quantities, and in each round gives up the visits with the longest detours. It
    carries out the round of least expected cost, which is `notes["objective"]`.
    """

    router: WeeklyRouter = "ils"
    share: float = 0.1
    """Of all managed customers and days, the visits that each round drops."""
    patience: int = 3
    """It stops after so many rounds in a row that cost more than the best."""

    def __post_init__(self) -> None:
        require_choice("router for weekly", self.router, get_args(WeeklyRouter))
        number("share", self.share, high=1, strict=True)
        count("patience", self.patience)

    def plan(self, state: State) -> Plan:
        rounds: list[Round] = []
        best = 0
        for latest, finished in enumerate(self.rounds(state)):
            rounds.append(finished)
            best = latest if finished.cost.total < rounds[best].cost.total else best
            if latest - best >= self.patience:
                break
        self.notes = {
            "objective": rounds[best].cost.total,
            "round": best,
            "visits": rounds[best].visits,
        }
        return rounds[best].plan

    def rounds(self, state: State) -> Iterator[Round]:
        """Every round, from daily visits to one for each managed customer."""
        _check(state)
        network, router = state.network, make_router(self.router)
        most = np.minimum(
            delivery_limits(state), network.capacity if network.divisible else network.capacity // 1
        )
        most[0] = np.minimum(most[0], state.room)
        least = np.minimum(most, 1.0)  # the paper's constraint (8)
        quantities = best_quantities(
            state, np.zeros_like(most), most, np.tile(exponential_means(state), (len(most), 1))
        )
        visits = _first_visits(state, quantities >= 1, most > 0)
        per_round = math.ceil(self.share * len(most) * np.count_nonzero(network.capacity))
        routed: dict[bytes, Routes] = {}
        while True:
            quantities = best_quantities(state, least * visits, most * visits, quantities)
            quantities = quantities if network.divisible else round_half_up(quantities)
            days = quantities + network.fixed_orders[state.period :]
            days[-1, state.owed_visits & ~visits.any(axis=0)] = min(1.0, network.vehicle_capacity)
            for loads in days:
                if loads.tobytes() not in routed:
                    routed[loads.tobytes()] = (
                        router.route(network, loads, loads).routes if loads.any() else ()
                    )
            routes = [routed[loads.tobytes()] for loads in days]
            yield Round(
                Plan(quantities, routes),
                total_cost(network, routes, expected_inventory_costs(state, quantities)),
            )
            savings = np.where(
                visits & (network.fixed_orders[state.period :] == 0),
                detours(network, routes),
                -np.inf,
            )
            if not _drop_visits(visits, savings, per_round):
                return


def detours(network: Network, days: Sequence[Routes]) -> FloatArray:
    """(days, customers) How much shorter each route would be without each of its stops."""
    extra, distances = np.zeros((len(days), network.customers)), network.distances
    for day, routes in enumerate(days):
        for route in routes:
            before, stops, after = [0, *route[:-1]], np.array(route), [*route[1:], 0]
            extra[day, stops - 1] = (
                distances[before, stops] + distances[stops, after] - distances[before, after]
            )
    return extra


def _check(state: State) -> None:
    exponential_means(state)
    features = {
        "a limited fleet": state.network.fleet_size < state.network.customers,
        "a limited depot stock": state.depot_stock < math.inf,
        f"more than {_MOST_PERIODS} periods": state.periods_left > _MOST_PERIODS,
    }
    refuse("weekly", features)


def _first_visits(state: State, wanted: BoolArray, possible: BoolArray) -> BoolArray:
    """The visits that the quantities call for, and on the last day any that are still owed."""
    visits = wanted & possible
    visits[-1] |= state.owed_visits & ~visits.any(axis=0) & possible[-1]
    return visits


def _drop_visits(visits: BoolArray, savings: FloatArray, number: int) -> int:
    """Drop the visits that save most, but never a customer's last. Returns how many went."""
    dropped = 0
    for flat in np.argsort(-savings, axis=None, kind="stable")[: np.isfinite(savings).sum()]:
        day, customer = divmod(flat, visits.shape[1])
        if dropped < number and visits[:, customer].sum() > 1:
            visits[day, customer] = False
            dropped += 1
    return dropped
