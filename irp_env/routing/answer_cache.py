"""A router's memory of its latest answers."""

from collections import OrderedDict
from collections.abc import Callable
from threading import Lock
from typing import Any
from weakref import ref

from ..network import Network
from .protocol import Routing


class AnswerCache:
    """The `size` answers most recently used. It keeps no network alive, and a copy starts empty."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._answers: OrderedDict[tuple[ref[Network], bytes], Routing] = OrderedDict()
        self._lock = Lock()

    def answer(self, network: Network, question: bytes, solve: Callable[[], Routing]) -> Routing:
        """The routes remembered for a question about a network, or else those from `solve`."""
        key = (ref(network), question)
        with self._lock:
            if key in self._answers:
                self._answers.move_to_end(key)
                return self._answers[key]
        routes = solve()  # without the lock, so that other threads can route meanwhile
        with self._lock:
            self._answers[key] = routes
            if len(self._answers) > self._size:
                self._answers.popitem(last=False)
        return routes

    def __len__(self) -> int:
        """The count of answers held."""
        return len(self._answers)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the size alone, for neither a lock nor a weak reference can be."""
        return AnswerCache, (self._size,)
