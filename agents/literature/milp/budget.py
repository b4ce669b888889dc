"""How much of a search's allowance has been used."""

import math
import time

from .program import Solution


class Budget:
    """A count of work, which is repeatable, and perhaps a time limit, which is not."""

    def __init__(self, work: float, seconds: float | None) -> None:
        self._work, self._seconds = work, math.inf if seconds is None else seconds
        self._done, self._started = 0.0, time.monotonic()

    def charge(self, solution: Solution) -> Solution:
        self._done += solution.work
        return solution

    @property
    def spent(self) -> float:
        """The share of the work or of the time, whichever is larger."""
        return max(self._done / self._work, (time.monotonic() - self._started) / self._seconds)

    @property
    def work_left(self) -> float:
        return self._work - self._done

    @property
    def seconds_left(self) -> float:
        return self._seconds - (time.monotonic() - self._started)
