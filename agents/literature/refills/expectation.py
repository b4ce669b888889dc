"""What one period is expected to bring, given the stock after delivery: in closed form, or from a sample."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeGuard

import numpy as np

from irp_env import Cost, Decision, InputError, Network, State, UnsupportedError
from irp_env.demand import (
    DemandModel,
    Distribution,
    ExponentialDemand,
    GammaDemand,
    LognormalDemand,
    NormalDemand,
    PoissonDemand,
    UniformDemand,
)
from irp_env.dynamics import check_plan
from irp_env.utils import TOLERANCE, FloatArray

from ..terms import depot_costs, inventory_costs, total_cost, vehicle_loads

_BATCH = 100_000  # numbers drawn at a time
_MOST_EPISODES = 2_000  # of a model whose periods differ, which can only be drawn whole
_CLOSED_FORMS = (
    ExponentialDemand,
    GammaDemand,
    LognormalDemand,
    NormalDemand,
    PoissonDemand,
    UniformDemand,
)
_NEGLIGIBLE = 7.0  # deviations
_WIDE = 25.0  # units of deviation, beyond which rounding moves an expectation by less than 0.001


class Outlook(NamedTuple):
    """Expectations, in the (..., customers) shape of the stocks."""

    sold: FloatArray
    left: FloatArray
    lost: FloatArray
    stockouts: FloatArray

    def net_costs(self, network: Network) -> FloatArray:
        holding, shortage, margin = inventory_costs(network, *self)
        return holding + shortage - margin


def expected_cost(state: State, decision: Decision) -> Cost:
    """The expected cost, in closed form, of the period that `state` begins, under a decision with routes.

    After a step without routes, `Decision(outcome.delivered, routes=outcome.routes)` is what was carried out, where
    there are no fixed orders.
    """
    network, quantities = state.network, decision.quantities
    if decision.routes is None or quantities.shape != state.stock.shape:
        raise InputError(
            f"An expected cost needs a finished plan. Give {network.customers} quantities, and routes."
        )
    if not has_closed_form(state.distribution):
        raise UnsupportedError(
            "A closed form needs a stated, built-in distribution of demand. Simulate episodes instead."
        )
    loads = vehicle_loads(state, quantities)
    check_plan(state, quantities, loads, decision.routes)
    inventory = inventory_costs(
        network, *exact_outlook(state.distribution, state.stock + quantities)
    )
    idle, saving = depot_costs(state, periods=1)
    return total_cost(network, [decision.routes], inventory, depot=idle - saving[0] * loads.sum())


def has_closed_form(model: DemandModel | None) -> TypeGuard[Distribution]:
    return type(model) in _CLOSED_FORMS


def exact_outlook(demand: Distribution, stock: FloatArray) -> Outlook:
    mean = demand.mean
    if isinstance(demand, NormalDemand):  # its negative values are raised to zero
        mean = _normal_excess(demand, np.zeros_like(mean))
    with np.errstate(divide="ignore", invalid="ignore"):
        lost = np.where(demand.deviation > 0, _excess(demand, stock), mean - stock).clip(0.0)
    return Outlook(
        mean - lost, (stock - mean + lost).clip(0.0), lost, 1 - demand.cdf(stock + TOLERANCE)
    )


def sampled_outlook(batches: Iterable[FloatArray], stock: FloatArray) -> Outlook:
    """From batches of (draws, customers) demand, for (levels, customers) stocks."""
    draws, demanded, lost, stockouts = (
        0,
        np.zeros(stock.shape[1]),
        np.zeros_like(stock),
        np.zeros_like(stock),
    )
    for demand in batches:
        draws += len(demand)
        demanded += demand.sum(axis=0)
        for level, available in enumerate(stock):
            short = np.maximum(demand - available, 0.0)
            lost[level] += short.sum(axis=0)
            stockouts[level] += np.count_nonzero(short > TOLERANCE, axis=0)
    sold = (demanded - lost) / draws
    return Outlook(sold, stock - sold, lost / draws, stockouts / draws)


def demand_samples(state: State, rng: np.random.Generator, draws: int) -> Iterator[FloatArray]:
    """Batches of this period's demand: known, drawn from the stated model, or else taken from the past.

    With nothing to go by, it is half the storage, as in the paper's instances.
    """
    model, network = state.distribution, state.network
    if state.schedule is not None:
        yield state.schedule[state.period, None]
    elif model is None:
        yield history if len(history := state.history) else network.capacity[None] / 2
    elif isinstance(model, Distribution):
        batch = max(_BATCH // network.customers, 1)
        yield from (model.sample(rng, min(batch, draws - done)) for done in range(0, draws, batch))
    else:
        yield np.array(
            [
                model.sample(rng, network.periods)[state.period]
                for _ in range(min(draws, _MOST_EPISODES))
            ]
        )


def _excess(demand: Distribution, stock: FloatArray) -> FloatArray:
    """The expected demand beyond the stock, for customers whose demand is uncertain."""
    from scipy.special import gammaincc, ndtr

    mean, variation = demand.mean, (demand.deviation / demand.mean) ** 2
    if isinstance(demand, NormalDemand):
        return _normal_excess(demand, stock)
    if isinstance(demand, UniformDemand):
        first = np.clip(np.floor(stock) + 1, demand.low, demand.high + 1)
        return (
            (demand.high + 1 - first)
            * ((first + demand.high) / 2 - stock)
            / (demand.high + 1 - demand.low)
        )
    # The others are mean × P(size-biased demand > stock) - stock × P(demand > stock).
    if isinstance(demand, PoissonDemand):
        biased_tail = 1 - demand.cdf(stock - 1)
    elif isinstance(demand, LognormalDemand):
        spread = np.sqrt(np.log1p(variation))
        biased_tail = ndtr(np.log(mean / stock) / spread + spread / 2)
    else:
        biased_tail = gammaincc(1 / variation + 1, stock / (mean * variation))
    return mean * biased_tail - stock * (1 - demand.cdf(stock))


def _normal_excess(demand: NormalDemand, stock: FloatArray) -> FloatArray:
    from scipy.special import ndtr

    deviation = np.maximum(demand.deviation, TOLERANCE)

    def tail(level: FloatArray) -> FloatArray:
        return ndtr((demand.mean - level) / deviation)

    def loss(level: FloatArray) -> FloatArray:
        density = np.exp(-(((level - demand.mean) / deviation) ** 2) / 2) / np.sqrt(2 * np.pi)
        return deviation * density + (demand.mean - level) * tail(level)

    if not demand.whole:
        return loss(stock)
    # Whole units: sum the chance of exceeding each. For a wide distribution, that sum is the integral.
    whole = np.ceil(stock)
    start = np.maximum(whole, np.floor(demand.mean - _NEGLIGIBLE * deviation))
    summed = (
        start
        - whole
        + sum(tail(start + unit + 0.5) for unit in range(int(2 * _NEGLIGIBLE * _WIDE) + 2))
    )
    return (whole - stock) * tail(whole - 0.5) + np.where(deviation <= _WIDE, summed, loss(whole))
