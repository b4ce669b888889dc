"""The futures of a state: episodes that start from it, with demand drawn from what it knows."""

import dataclasses
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..demand import DemandModel, Distribution, KnownDemand, RecordedDemand, ResampledDemand
from ..demand.series import as_model
from ..errors import InputError
from ..instance import Instance
from ..state import State
from ..utils import TOLERANCE, FloatArray, amounts, count


class Resumption(NamedTuple):
    """A state, and an instance whose episodes all begin with the demand that it has seen."""

    state: State
    instance: Instance


class ContinuedDemand:
    """The demand that has been seen, and then a model's.

    Args:
        seen: (periods so far, customers) The demand of the episode's first periods.
        model: The model of the rest.
        follows_on: Whether the model's period 0 is the first after `seen`, and not the episode's.
    """

    def __init__(self, seen: FloatArray, model: DemandModel, follows_on: bool) -> None:
        self._seen = seen
        self.model = model
        self._follows_on = follows_on

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        """Draw (periods, customers) demand from `rng`."""
        done, customers = self._seen.shape
        wanted = periods - done if self._follows_on else periods
        drawn = amounts("demand", self.model.sample(rng, wanted))
        if drawn.shape[-2:] != (wanted, customers):
            raise InputError(
                f"The demand has shape {drawn.shape}. Give {customers} columns, and a row for each "
                f"of the episode's {periods} periods. "
                f"An array may have only the {periods - done} that are left."
            )
        seen = np.broadcast_to(self._seen, (*drawn.shape[:-2], done, customers))
        return np.concatenate([seen, drawn[..., done - periods :, :]], axis=-2)


def resume(state: State, demand: DemandModel | ArrayLike | None = None) -> Resumption:
    """The episodes that go on from a state, with its own knowledge of demand or else `demand`."""
    state = checked_state(state)
    if demand is None and state.schedule is not None:
        return Resumption(state, Instance.of_network(state.network, KnownDemand(state.schedule)))

    if demand is not None:
        model = as_model(demand)
        follows_on = isinstance(model, RecordedDemand) and len(model.values) == state.periods_left
    elif state.distribution is not None:
        model = state.distribution
        follows_on = False
    elif len(state.history):
        model = ResampledDemand(state.history)
        follows_on = True
    else:
        raise InputError(
            "This state knows nothing of demand: it has no schedule, no stated distribution and no "
            "history. Give a model of your own, as demand=."
        )
    # A distribution's periods are all alike, so those that have passed need not be drawn.
    future: DemandModel = ContinuedDemand(
        state.seen, model, follows_on or isinstance(model, Distribution)
    )
    if state.schedule is not None:
        future = KnownDemand(future)
    return Resumption(state, Instance.of_network(state.network, future))


def checked_state(state: State) -> State:
    """A copy of a state that has a period left, and whose arrays fit its network."""
    if not isinstance(state, State):
        raise InputError(
            f"Expected a State, such as env.unwrapped.state, not {type(state).__name__}."
        )
    network = state.network
    if count("The state's period", state.period, low=0) >= network.periods:
        raise InputError("The state's episode has ended. Give a state with a period left.")
    stock = amounts("The stock", state.stock, (network.customers,))
    overfull = stock > network.capacity + TOLERANCE
    if overfull.any():
        customer = network.describe(int(overfull.argmax()) + 1)
        raise InputError(f"The state's stock of {customer} is above its capacity. Lower it.")
    return dataclasses.replace(
        state,
        stock=stock,
        seen=amounts("The demand seen", state.seen, (state.period, network.customers)),
        visited=amounts("visited", state.visited, (network.customers,)) > 0,
    )
