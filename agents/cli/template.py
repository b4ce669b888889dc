"""The command `irp template`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def template(
    folder: Annotated[
        Path, Argument(metavar="FOLDER", help="Made if need be. No file is replaced.")
    ] = Path(),
    xlsx: Annotated[bool, Option("--xlsx", help="Write workbooks in place of CSV files.")] = False,
) -> None:
    """Write example tables of sites, demand, levels, roads and vehicles, to fill in."""
    from irp_env.tables import write_templates

    paths = write_templates(folder, xlsx=xlsx, working_day=True, levels=True)
    quoted = [shlex.quote(str(path)) for path in paths]
    sites, demand, distances, with_hours, fleet, times, levels, deliveries = quoted
    print(
        f"Wrote {len(paths)} tables. Replace their rows with your own, or try them as they are.\n\n"
        "Plan a working day, with opening hours, closed days, a fleet and real roads:\n\n"
        f"    irp plan --sites {with_hours} --demand {demand} --fleet {fleet} "
        f"--distances {distances} --travel-times {times}\n\n"
        "Plan from readings of the stock, in place of sales. The deliveries are optional:\n\n"
        f"    irp plan --sites {sites} --levels {levels} --deliveries {deliveries} --fleet {fleet}"
        "\n\nTo either, add --out plan.html or --out plan.xlsx for a page for each driver.\n\n"
        "Only the sites and the demand are needed, and the empty columns may stay so. "
        "See which policy would have done best:\n\n"
        f"    irp compare --sites {sites} --demand {demand} --vehicles 2 --vehicle-capacity 200"
    )
