"""The `irp` command, with a module for each subcommand.

Each imports what it needs only when it runs, so that `irp --help` is instant.
"""

from .application import app, main

__all__ = ["app", "main"]
