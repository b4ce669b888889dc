"""The `irp` command. Its modules import nothing heavy until a command runs, so that `--help` is instant."""

import logging
import sys
from typing import Annotated

import typer

from .compare import compare
from .plan import plan
from .reproduce import reproduce
from .template import template
from .train import train

USER_ERROR = 2

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (compare, plan, template, train, reproduce):
    app.command()(command)


def _show_version(wanted: bool) -> None:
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
    notices = logging.StreamHandler(sys.stderr)
    for package in ("irp_env", "irp_agents"):
        logging.getLogger(package).addHandler(notices)
        logging.getLogger(package).propagate = False
    if hasattr(sys.stdout, "reconfigure"):  # a narrow code page must not cost the user the results
        sys.stdout.reconfigure(errors="replace")
    try:
        app(prog_name="irp")
    except Exception as error:
        from irp_env import IRPError

        if not isinstance(error, IRPError):
            raise
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(USER_ERROR)
