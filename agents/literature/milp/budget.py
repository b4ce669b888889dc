"""How much of a search's allowance has been used."""

import math
import time

from .highs import SolverResult


class SolverBudget:
    """A count of work, which is repeatable, and perhaps a time limit, which is not."""

    def __init__(self, work: float, seconds: float | None) -> None:
        self._work_allowed = work
        self._work_done = 0.0
        self._seconds_allowed = math.inf if seconds is None else seconds
        self._started = time.monotonic()

    def charge(self, result: SolverResult) -> None:
        """Count the work of one call of the solver."""
        self._work_done += result.work

    @property
    def share_spent(self) -> float:
        """The share of the work or of the time, whichever is larger. It may pass 1."""
        seconds_used = time.monotonic() - self._started
        return max(self._work_done / self._work_allowed, seconds_used / self._seconds_allowed)

    @property
    def exhausted(self) -> bool:
        """Whether the work or the time has run out."""
        return self.share_spent >= 1

    @property
    def work_left(self) -> float:
        """The work that is left, in the units of `SolverResult.work`."""
        return self._work_allowed - self._work_done

    @property
    def seconds_left(self) -> float:
        """The time that is left, which is infinite without a limit."""
        return self._seconds_allowed - (time.monotonic() - self._started)
