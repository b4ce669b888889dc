"""What the rules share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

from irp_env import Decision, InputError, RationingRule, State, check_rationing
from irp_env.utils import FloatArray


@dataclass(kw_only=True)
class Rule(ABC):
    """A policy that only makes requests, and leaves cutting and routing them to the environment."""

    rationing: str | RationingRule | None = None
    """In place of the environment's rule."""

    def __post_init__(self) -> None:
        if self.rationing is not None:
            check_rationing(self.rationing)

    def reset(self, seed: int) -> None:  # noqa: B027 (a rule has nothing to forget)
        pass

    def act(self, state: State) -> Decision:
        return Decision(self.requests(state), self.rationing)

    @abstractmethod
    def requests(self, state: State) -> FloatArray: ...


@dataclass(kw_only=True)
class OracleRule(Rule):
    """A rule that is told each period's demand in advance."""

    _foreseen: FloatArray | None = field(default=None, init=False, repr=False, compare=False)

    def reset(self, seed: int) -> None:
        self._foreseen = None

    def foresee(self, demand: FloatArray) -> None:
        self._foreseen = demand

    def take_foreseen(self) -> FloatArray:
        """The demand is used once, so that an old period's cannot pass for this one's."""
        if self._foreseen is None:
            raise InputError(
                "An oracle needs the period's demand. Call foresee before each act, or use run_episode."
            )
        demand, self._foreseen = self._foreseen, None
        return demand
