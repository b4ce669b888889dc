"""What a period is expected to bring, by Monte Carlo simulation, for any kind of demand."""

from collections.abc import Iterable, Iterator

import numpy as np

from irp_env import State
from irp_env.demand import Distribution
from irp_env.dynamics import StockFlow, expected_flow, meet_demand
from irp_env.utils import FloatArray, lean_kernel

_NUMBERS_PER_BATCH = 100_000  # bounds the memory that a sample takes
_MOST_EPISODES = 2_000  # of a model whose periods differ, which can only be drawn whole
_GUESSED_SHARE = 0.5  # of storage, which is the mean demand in the paper's instances


def demand_samples(state: State, rng: np.random.Generator, draws: int) -> Iterator[FloatArray]:
    """Yield (draws, customers) batches of what this period's demand may be.

    They come from the first that there is of: the known demand, the stated model, the past, and a
    guess from the size of the storage. Only a stated model needs `rng` and `draws`.
    """
    network = state.network
    model = state.distribution
    if state.schedule is not None:
        yield state.schedule[state.period, None]
    elif isinstance(model, Distribution):
        batch_size = max(_NUMBERS_PER_BATCH // network.customers, 1)
        for drawn in range(0, draws, batch_size):
            yield model.sample(rng, min(batch_size, draws - drawn))
    elif model is not None:
        episodes = (model.sample(rng, network.periods) for _ in range(min(draws, _MOST_EPISODES)))
        yield np.array([episode[state.period] for episode in episodes])
    elif len(state.history):
        yield state.history
    else:
        yield _GUESSED_SHARE * network.capacity[None]


def sampled_flow(batches: Iterable[FloatArray], available: FloatArray) -> StockFlow:
    """The mean flow over batches of demand, from each (levels, customers) stock after delivery."""
    draws = 0
    demanded = np.zeros(available.shape[1])
    lost = np.zeros_like(available)
    stockouts = np.zeros_like(available)
    for demand in batches:
        draws += len(demand)
        demanded += demand.sum(axis=0)
        # A copy, for numba would compile again for a read-only array or another type.
        _add_shortages(np.array(demand, np.float64, order="C"), available, lost, stockouts)
    return expected_flow(available, demanded / draws, lost / draws, stockouts / draws)


@lean_kernel
def _add_shortages(
    demand: FloatArray, available: FloatArray, lost: FloatArray, stockouts: FloatArray
) -> None:
    """Add what each draw of demand brings about to the (levels, customers) totals."""
    levels, customers = available.shape
    for draw in demand:
        for level in range(levels):
            for customer in range(customers):
                flow = meet_demand(available[level, customer], draw[customer])
                lost[level, customer] += flow.lost
                stockouts[level, customer] += flow.stockout
