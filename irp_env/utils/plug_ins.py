"""A user's own class or function, by its name."""

import importlib
import os
import pkgutil
import sys
from contextlib import redirect_stdout
from typing import Any

from ..errors import InputError


def import_plug_in(name: str, kind: str, form: str) -> Any:
    """Import something of a user's, from the current folder if its module is there.

    Args:
        name: Such as `package.module:function`.
        kind: What an error calls it, such as `agent`.
        form: How an error says that it should be written.

    Returns:
        What the name refers to.

    Raises:
        InputError: The module or the attribute is missing, or importing the module raised an error.
    """
    module, _, attribute = name.partition(":")
    module = module.removesuffix(".py")
    if module not in sys.modules:
        if os.getcwd() not in sys.path:
            sys.path.insert(0, os.getcwd())
        importlib.invalidate_caches()
    try:
        with redirect_stdout(sys.stderr):  # what it prints must not end up in the results
            return pkgutil.resolve_name(f"{module}:{attribute}")
    except Exception as error:  # a user's module can raise anything as it is imported
        raise InputError(
            f"Cannot load the {kind} {name}: {type(error).__name__}: {error}. "
            f"Write {form}, for a module that is installed or in the current folder."
        ) from error
