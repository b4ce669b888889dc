"""The command `irp reproduce`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .options import Jobs


def reproduce(
    study: Annotated[
        str,
        Argument(
            metavar="STUDY", help="roldan, routers, ribeiro, park, juan, greif or leaderboard."
        ),
    ],
    data: Annotated[
        Path | None,
        Option(metavar="FOLDER", help="The public instances. Without it, generated ones are used."),
    ] = None,
    quick: Annotated[bool, Option("--quick", help="A smaller study, of a minute or so.")] = False,
    jobs: Jobs = 1,
    figures: Annotated[
        Path | None, Option(metavar="FOLDER", help="Draw the paper's figures there.")
    ] = None,
) -> None:
    """Repeat a paper's experiments, with our figures beside its own."""
    from ..studies import reproduce as run_study

    result = run_study(study, data=data, quick=quick, jobs=jobs, figures=figures)
    result.print()
    if not result.figures:
        return
    names = ", ".join(f"{name}.png" for name in result.figures)
    if figures is None:
        print(f"Add --figures FOLDER to draw {names}.", file=sys.stderr)
    else:
        print(f"Drew {names} in {figures}.", file=sys.stderr)
