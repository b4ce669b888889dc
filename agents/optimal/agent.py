"""The agent `optimal`."""

from irp_env import Decision, State

from . import limits
from .solving import checked_stores, solve
from .value_function import ValueFunction


class Optimal:
    """The exact optimum, by backward induction, for a few customers with a stated distribution.

    It refuses an instance that is too large at once, and says what size it can take.

    Attributes:
        value_function: That of the instance being played, or `None` before the first decision.
        notes: Under `expected_cost`, the least expected cost of an episode.
        supports: The features that it handles.
        remedy: The advice that ends a refusal.
    """

    supports = limits.SUPPORTS
    remedy = limits.REMEDY

    def __init__(self) -> None:
        self.value_function: ValueFunction | None = None
        self.notes: dict[str, float] = {}
        self._solved_for: State | None = None

    def reset(self, seed: int) -> None:
        """Forget the last episode.

        Args:
            seed: Unused, as the policy draws no random numbers.
        """
        self.value_function = None
        self.notes = {}
        self._solved_for = None

    def check(self, state: State) -> None:
        """Refuse a problem that cannot be solved, without solving it.

        Args:
            state: Any state of the problem.

        Raises:
            UnsupportedError: It is too large, has a feature that is not supported, or states no
                distribution in whole units.
        """
        checked_stores(state)

    def act(self, state: State) -> Decision:
        """Decide a period.

        Args:
            state: What is known at its start.

        Returns:
            An optimal plan, with its routes.

        Raises:
            UnsupportedError: As for `check`.
        """
        if self.value_function is None or not self._is_solved(state):
            self.value_function = solve(state)
            self.notes = {"expected_cost": self.value_function.expected_cost}
            self._solved_for = state
        return self.value_function.decision(state.period, state.stock)

    def _is_solved(self, state: State) -> bool:
        """Whether a state belongs to the problem that was solved last."""
        solved = self._solved_for
        if solved is None:
            return False
        return state.network is solved.network and state.distribution is solved.distribution
