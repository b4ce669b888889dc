"""The errors that a user can cause. Each message names the cause and the remedy."""

import difflib
import importlib
from collections.abc import Collection
from types import ModuleType


class IRPError(Exception):
    """The base of every error that this package raises on purpose."""


class InputError(IRPError, ValueError):
    """A file, argument or action is wrong."""


class FieldError(InputError):
    """A value of an instance is wrong. `node` lets a file reader point to the line: 0 is the depot."""

    def __init__(self, message: str, field: str = "", node: int | None = None) -> None:
        super().__init__(message)
        self.field = field
        self.node = node


class UnsupportedError(InputError):
    """An agent or router cannot handle a feature of the instance."""


class InfeasiblePlanError(InputError):
    """A decision with routes breaks a rule."""


class MissingExtraError(IRPError, ImportError):
    """An optional dependency is not installed."""


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    """Raise an `InputError` that lists the choices, unless `value` is one of them."""
    if isinstance(value, str) and value in choices:
        return
    nearest = difflib.get_close_matches(str(value), list(choices), n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    listing = f"Choose from: {', '.join(choices)}." if choices else "There are none to choose from."
    raise InputError(f"Unknown {what} {value!r}.{hint} {listing}")


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"This needs {module}, which could not be imported ({error}). "
            f'Install it with: pip install ".[{extra}]" in your copy of irp-env.'
        ) from error
