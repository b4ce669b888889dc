"""`irp reproduce`"""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def reproduce(
    study: Annotated[
        str, Argument(metavar="STUDY", help="roldan, routers, ribeiro, park, juan or leaderboard.")
    ],
    data: Annotated[
        Path | None,
        Option(metavar="FOLDER", help="The public instances. Without it, generated ones are used."),
    ] = None,
    quick: Annotated[bool, Option("--quick", help="A smaller study, of a minute or so.")] = False,
    jobs: Annotated[int, Option(help="Processes to run in, or -1 for one on each core.")] = 1,
    figures: Annotated[
        Path | None, Option(metavar="FOLDER", help="Draw the paper's figures there.")
    ] = None,
) -> None:
    """Repeat a paper's experiments, with our figures beside its own."""
    from ..studies import reproduce as run_study

    result = run_study(study, data=data, quick=quick, jobs=jobs, figures=figures)
    result.print()
    if result.figures:
        names = ", ".join(f"{name}.png" for name in result.figures)
        print(
            f"Drew {names} in {figures}." if figures else f"Add --figures FOLDER to draw {names}.",
            file=sys.stderr,
        )
