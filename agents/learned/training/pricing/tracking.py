"""The situations of a vector environment's lanes, period by period."""

import numpy as np

from irp_env import InventoryRoutingVectorEnv, State
from irp_env.envs import Observation

from ...observations import in_mean_stores, named_columns
from ...pricing.situation import Situation, situation_of

_OLDEST_FORECAST = 40  # periods


class SituationTracker:
    """Follows lanes that begin and end together, and forecasts afresh only now and then.

    A forecast for each lane in each period would take longer than all the rest of training.

    Args:
        env: An environment whose lanes have the same networks in every episode.
    """

    def __init__(self, env: InventoryRoutingVectorEnv) -> None:
        self._env = env
        self._opening: tuple[Situation, int] | None = None

    def at(self, period: int, observations: Observation) -> Situation:
        """The situation that the environment is in. Periods must come in order, from 0."""
        if period == 0:
            self._situation, self._next_forecast = self._opening or self._forecast(period)
            if self._situation.demand.source != "schedule":  # which each episode draws anew
                self._opening = (self._situation, self._next_forecast)
        elif period == self._next_forecast:
            self._situation, self._next_forecast = self._forecast(period)
        else:
            self._situation = self._next_day(observations)
        return self._situation

    def _forecast(self, period: int) -> tuple[Situation, int]:
        """The situation from the lanes' states, and the period in which it goes out of date."""
        states = [self._env.state(lane) for lane in range(self._env.num_envs)]
        first = states[0]
        lifetime = _OLDEST_FORECAST
        if first.schedule is None:
            if period == 0:
                states = _one_for_each_network(states)
            if first.distribution is None:
                lifetime = min(len(first.history) + 1, lifetime)  # until the history has doubled
        return situation_of(states, lifetime), period + lifetime

    def _next_day(self, observations: Observation) -> Situation:
        """The last situation, with the stocks that the observations show."""
        supplies = self._situation.supplies
        observed = named_columns(observations)
        stock = observed["stock"] * supplies.storage
        at_depot = in_mean_stores(observed["depot_stock"][:, 0].astype(float), stock.shape[1])
        return self._situation.next_day(
            stock=np.where(supplies.divisible[:, None], stock, np.rint(stock)),
            depot_supply=at_depot * supplies.storage.mean(axis=1),
            owed=observed["visit_owed"] > 0,
        )


def _one_for_each_network(openings: list[State]) -> list[State]:
    """The first states of some lanes, as one object wherever they have one network."""
    first_of: dict[int, State] = {}
    return [first_of.setdefault(id(state.network), state) for state in openings]
