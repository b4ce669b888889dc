"""What an agent must do."""

from collections.abc import Callable
from typing import Protocol, runtime_checkable

from irp_env import Decision, State
from irp_env.utils import FloatArray

Decide = Callable[[State], Decision]
"""A plain function from a state to a decision, which may be given wherever an agent is."""


@runtime_checkable
class Agent(Protocol):
    """Anything that decides each period's deliveries. It needs two methods and no base class.

    An agent that also has a method `observe_outcome(outcome, next_state)` is told the `Outcome` of
    each period, once it has been played. Both attributes are optional too.

    Attributes:
        supports: The set of each `irp_env.Feature` that the agent handles. `run_episode`, `compare`
            and `plan_deliveries` refuse an instance with any other before the run starts. An agent
            without it is given every instance.
        notes: A dictionary of plain values, which is stored with each run's results.
    """

    def reset(self, seed: int) -> None:
        """Forget the last episode.

        Args:
            seed: The same seed must give the same decisions.
        """

    def act(self, state: State) -> Decision:
        """Decide one period.

        Args:
            state: All that may be known at the start of the period.

        Returns:
            The quantities to deliver, with or without routes.

        Raises:
            UnsupportedError: The agent cannot handle the instance.
        """


@runtime_checkable
class Oracle(Agent, Protocol):
    """An agent that is told each period's demand before it decides. Every table marks it."""

    def foresee(self, demand: FloatArray) -> None:
        """Learn the demand of the period that the next `act` decides.

        Args:
            demand: (customers,) The true demand.
        """
