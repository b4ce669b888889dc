"""Optional dependencies."""

import importlib
from types import ModuleType

from ..errors import MissingExtraError


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency.

    Args:
        module: The module's name.
        extra: The extra of irp-env that installs it.

    Returns:
        The module.

    Raises:
        MissingExtraError: It cannot be imported. The message says how to install it.
    """
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"This needs {module}, which could not be imported ({error}). "
            f'Install it with: pip install ".[{extra}]" in your copy of irp-env.'
        ) from error
