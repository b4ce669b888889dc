"""What an agent must do."""

from typing import Protocol, runtime_checkable

from irp_env import Decision, State
from irp_env.utils import FloatArray


@runtime_checkable
class Agent(Protocol):
    """A decider. One that cannot handle a feature of the instance raises `UnsupportedError` from its first `act`.

    It may also have an attribute `notes`, a dictionary of plain values that is stored with each run's results.
    """

    def reset(self, seed: int) -> None:
        """Forget the last episode. The same seed gives the same decisions."""

    def act(self, state: State) -> Decision: ...


@runtime_checkable
class Oracle(Agent, Protocol):
    """An agent that is told each period's demand before it decides. Every table marks it."""

    def foresee(self, demand: FloatArray) -> None:
        """Receive the true (customers,) demand of the period that the next `act` decides."""
