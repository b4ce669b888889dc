"""The application that holds the commands, and its entry point."""

import logging
import sys
from typing import Annotated

import typer

from .baselines import baselines
from .compare import compare
from .exit_status import USER_ERROR
from .plan import plan
from .reproduce import reproduce
from .template import template
from .train import train

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
"""The `irp` command, as a Typer application."""

for command in (compare, plan, template, train, reproduce, baselines):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    """Print the version and stop, if `--version` was given."""
    if wanted:
        from irp_env import __version__

        print(f"irp-env {__version__}")
        raise typer.Exit


@app.callback()
def irp(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Inventory routing: compare policies, plan deliveries, train agents and reproduce papers."""


def main() -> None:
    """Run the command line. A user's mistake gives one message and status 2."""
    _set_up_output()
    try:
        app(prog_name="irp")
    except Exception as error:
        from irp_env import IRPError

        if not isinstance(error, IRPError):
            raise
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(USER_ERROR)


def _set_up_output() -> None:
    """Send notices to standard error, and let standard output take any character."""
    notices = logging.StreamHandler(sys.stderr)
    for package in ("irp_env", "irp_agents"):
        logging.getLogger(package).addHandler(notices)
        logging.getLogger(package).propagate = False
    if hasattr(sys.stdout, "reconfigure"):  # a narrow code page must not cost the user the results
        sys.stdout.reconfigure(errors="replace")
