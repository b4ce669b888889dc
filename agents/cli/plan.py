"""The command `irp plan`."""

import dataclasses
import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from .options import AsJson
from .table_options import TableOptions, with_table_options

if TYPE_CHECKING:
    from irp_env import Instance


@with_table_options
def plan(
    source: Annotated[
        str | None,
        Argument(metavar="SOURCE", help="An instance file or a scenario, in place of tables."),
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

    instance = tables.instance(replay=False) if source is None else _dated(source, tables)
    deliveries = plan_deliveries(instance, agent, seed=seed, router=router)
    # The files come first, so that they are written even if a pager is closed early.
    for path in out or ():
        deliveries.save(path)
    if picture is not None:
        save_figure(deliveries.plot(), picture)
    if timeline is not None:
        save_figure(deliveries.plot_timeline(), timeline)
    if as_json:
        print(deliveries.to_json())
    else:
        deliveries.print()
    reopening = deliveries.next_open_date
    if source is None and reopening is not None:
        stocks = "" if tables.levels else "its opening stocks and "  # readings give the stock
        _notify(f"To plan that day, give {stocks}--date {reopening}.")
    if pictures:
        from ..operations.plan_pictures import picture_key

        key = picture_key(deliveries, routes=picture is not None, timeline=timeline is not None)
        if key:
            _notify(f"Names that cannot be drawn here are shown as numbers: {'; '.join(key)}")


def _dated(source: str, tables: TableOptions) -> "Instance":
    """The instance of a file or a scenario, whose start `--date` and `--departure` name."""
    from irp_env import Feature, InputError

    instance = dataclasses.replace(tables, date=None, departure=None).instance(source)
    own = instance.presentation
    given = own.replace(
        start_date=own.start_date if tables.date is None else tables.date,
        departure=own.departure if tables.departure is None else tables.departure,
    )
    # Closed days and windows count from the start, so they would move with it.
    features = instance.features
    if own.start_date not in (None, given.start_date) and Feature.CLOSED_DAYS in features:
        raise InputError(
            f"The closed days of {source} count from {own.start_date}, so another --date would "
            "move them. Leave it out, or plan from the tables."
        )
    has_hours = features & {Feature.EARLIEST_TIMES, Feature.DUE_TIMES} or own.depot_closes
    if own.departure not in (None, given.departure) and has_hours:
        raise InputError(
            f"The time windows of {source} count from {own.departure:%H:%M}, so another "
            "--departure would move them. Leave it out, or plan from the tables."
        )
    return instance if given == own else instance.replace(presentation=given)


def _notify(message: str) -> None:
    """Tell the user something on standard error, which leaves `--json` clean."""
    logging.getLogger("irp_agents").warning(message)
