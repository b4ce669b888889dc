"""The command `irp plan`."""

import logging
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .options import AsJson
from .table_options import TableOptions, with_table_options


@with_table_options
def plan(
    source: Annotated[
        str | None,
        Argument(metavar="[SOURCE]", help="An instance file or a scenario, in place of tables."),
    ] = None,
    agent: Annotated[
        str, Option(metavar="SPEC", help="Who decides, such as reorder:alpha=0.5.")
    ] = "planner",
    out: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Save the plan to .csv, .xlsx or .html. May be repeated."),
    ] = None,
    picture: Annotated[
        Path | None, Option("--map", metavar="FILE", help="Draw the routes to .png, .svg or .pdf.")
    ] = None,
    timeline: Annotated[
        Path | None, Option(metavar="FILE", help="Draw each vehicle's day to .png, .svg or .pdf.")
    ] = None,
    as_json: AsJson = False,
    seed: Annotated[int, Option(help="Seeds the agent.")] = 0,
    router: Annotated[
        str, Option(metavar="NAME", help="Routes an agent that brings no routes.")
    ] = "ortools",
    *,
    tables: TableOptions,
) -> None:
    """Plan the next period's deliveries, from your own tables or an instance."""
    from irp_env import InputError

    from ..evaluation.lineup import input_files
    from ..operations import check_plan_path, plan_deliveries

    # The outputs are checked first, as planning may take a while.
    inputs = tables.paths
    if source:
        inputs += input_files(source)
    for path in out or ():
        check_plan_path(path, inputs)
    pictures = [path for path in (picture, timeline) if path is not None]
    if pictures:
        from irp_env.pictures import check_picture_path, save_figure

        for path in pictures:
            check_picture_path(path, inputs)
    if picture is not None and timeline is not None and picture.resolve() == timeline.resolve():
        raise InputError(f"--map and --timeline both name {picture}. Give each its own file.")

    instance = tables.instance(source, replay=False)
    deliveries = plan_deliveries(instance, agent, seed=seed, router=router)
    if as_json:
        print(deliveries.to_json())
    else:
        deliveries.print()
    reopening = deliveries.next_open_date
    if source is None and reopening is not None:
        _notify(f"To plan that day, give its opening stocks and --date {reopening}.")
    for path in out or ():
        deliveries.save(path)
    if picture is not None:
        save_figure(deliveries.plot(), picture)
    if timeline is not None:
        save_figure(deliveries.plot_timeline(), timeline)
    if pictures:
        from ..operations.plan_pictures import picture_key

        key = picture_key(deliveries, timeline=timeline is not None)
        if key:
            _notify(f"Names that cannot be drawn here are shown as numbers: {'; '.join(key)}")


def _notify(message: str) -> None:
    """Tell the user something on standard error, which leaves `--json` clean."""
    logging.getLogger("irp_agents").warning(message)
