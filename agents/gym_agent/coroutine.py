"""A function that can pause at any depth of its calls, which a generator cannot."""

import contextvars
import threading
import weakref
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, NamedTuple

Pause = Callable[[Any], Any]
"""Hands a value to the caller of `resume`, and returns the value of the next `resume`."""


class _Raised(NamedTuple):
    """An error, to be raised by the side that receives it."""

    error: BaseException


class ThreadCoroutine:
    """Runs a function in a thread, by turns with the caller: the two never run at once.

    The thread ends when the function returns or raises, or when this object is collected.

    Args:
        function: Takes a `Pause`. It starts at the first `resume`, and must not refer to this
            object, or neither would ever be collected.
    """

    def __init__(self, function: Callable[[Pause], Any]) -> None:
        self._to_function: SimpleQueue[Any] = SimpleQueue()
        self._to_caller: SimpleQueue[Any] = SimpleQueue()
        # The context carries settings such as NumPy's `errstate` over to the thread.
        arguments = (_run, function, self._to_function, self._to_caller)
        context = contextvars.copy_context()
        threading.Thread(target=context.run, args=arguments, name="GymAgent", daemon=True).start()
        weakref.finalize(self, self._to_function.put, _Raised(GeneratorExit()))

    def resume(self, value: Any = None) -> Any:
        """Run the function until it pauses or returns, and give its value or raise its error."""
        self._to_function.put(value)
        return _receive(self._to_caller)


def _run(
    function: Callable[[Pause], Any], inbox: SimpleQueue[Any], outbox: SimpleQueue[Any]
) -> None:
    """The life of the thread."""

    def pause(value: Any) -> Any:
        outbox.put(value)
        return _receive(inbox)

    try:
        _receive(inbox)
        outbox.put(function(pause))
    except BaseException as error:  # the caller raises it, and would otherwise wait for ever
        outbox.put(_Raised(error))


def _receive(queue: SimpleQueue[Any]) -> Any:
    """Wait for the other side's next value."""
    message = queue.get()
    if isinstance(message, _Raised):
        raise message.error
    return message
