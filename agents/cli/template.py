"""The command `irp template`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def template(
    folder: Annotated[
        Path, Argument(metavar="[FOLDER]", help="Made if need be. No file is replaced.")
    ] = Path(),
    xlsx: Annotated[bool, Option("--xlsx", help="Write workbooks in place of CSV files.")] = False,
) -> None:
    """Write example tables of sites, demand and distances, to fill in."""
    from irp_env.tables import write_templates

    paths = write_templates(folder, xlsx=xlsx)
    sites, demand, distances = (shlex.quote(str(path)) for path in paths)
    command = f"irp plan --sites {sites} --demand {demand} --vehicles 2 --vehicle-capacity 200"
    print(
        f"Wrote {sites}, {demand} and {distances}. "
        "Replace their rows with your own, or try them as they are:\n\n"
        f"    {command}\n\n"
        f"Add --distances {distances} for road distances."
    )
