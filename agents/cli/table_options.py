"""The flags that name a user's own tables and fleet, for `plan`, `compare` and `train`."""

import functools
import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

if TYPE_CHECKING:
    from irp_env import Instance

# These also change an instance file or a scenario. The others mean something only for tables.
_OVERRIDES = (
    "vehicles",
    "vehicle_capacity",
    "vehicle_cost",
    "distance_cost",
    "holding_cost",
    "shortage_cost",
    "delivery_rule",
)
_NEEDED_WITHOUT_FLEET = ("vehicles", "vehicle_capacity")


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """Each field is a flag, and the argument of `read_tables` with the same name."""

    sites: Annotated[
        Path | None, Option(metavar="FILE", help="The depot and the customers, as CSV or xlsx.")
    ] = None
    demand: Annotated[
        Path | None, Option(metavar="FILE", help="Past sales, by day or by week.")
    ] = None
    levels: Annotated[
        Path | None, Option(metavar="FILE", help="Readings of the stock, in place of --demand.")
    ] = None
    deliveries: Annotated[
        Path | None, Option(metavar="FILE", help="What was delivered between the readings.")
    ] = None
    distances: Annotated[
        Path | None, Option(metavar="FILE", help="Road distances between the sites.")
    ] = None
    travel_times: Annotated[
        Path | None, Option(metavar="FILE", help="Minutes of driving between the sites.")
    ] = None
    fleet: Annotated[
        Path | None, Option(metavar="FILE", help="A row for each type of vehicle.")
    ] = None
    vehicles: Annotated[
        int | None, Option(metavar="N", help="How many. Each drives one route a period.")
    ] = None
    vehicle_capacity: Annotated[
        float | None, Option(metavar="Q", help="The units that a vehicle holds.")
    ] = None
    vehicle_cost: Annotated[
        float | None, Option(metavar="COST", help="For each that goes out. With tables, 0.")
    ] = None
    distance_cost: Annotated[
        float | None, Option(metavar="COST", help="For each km or unit. With tables, 1.")
    ] = None
    holding_cost: Annotated[
        float | None, Option(metavar="COST", help="For a unit held for a period.")
    ] = None
    shortage_cost: Annotated[
        float | None, Option(metavar="COST", help="For a unit of sales lost.")
    ] = None
    speed: Annotated[
        float | None, Option(metavar="X", help="Distance in an hour. By default 60 km.")
    ] = None
    departure: Annotated[
        str | None, Option(metavar="HH:MM", help="When vehicles leave the depot.")
    ] = None
    date: Annotated[
        str | None,
        Option(
            "--date", metavar="DATE", help="Of the plan. By default, the day after the last record."
        ),
    ] = None
    closed: Annotated[
        list[str] | None,
        Option(
            metavar="DATE", help="A date, FIRST..LAST or weekday with no deliveries. Repeatable."
        ),
    ] = None
    delivery_rule: Annotated[
        str | None,
        Option(metavar="RULE", help="With order-up-to, every delivery fills the store."),
    ] = None
    unit: Annotated[
        str | None, Option(metavar="NAME", help="Of the plan's goods, such as L, kg or cases.")
    ] = None
    convert: Annotated[
        list[str] | None,
        Option(metavar="A=B", help="Settles a unit, as in case=24 or 'gal=US gal'. Repeatable."),
    ] = None
    level_unit: Annotated[
        str | None, Option(metavar="NAME", help="Settles levels: percent, fraction, L and so on.")
    ] = None
    distance_unit: Annotated[
        str | None, Option(metavar="NAME", help="Settles km, miles, metres or minutes.")
    ] = None
    travel_time_unit: Annotated[
        str | None, Option(metavar="NAME", help="Settles minutes, hours or seconds.")
    ] = None
    period: Annotated[
        str | None, Option(metavar="day|week", help="By default, as the dates are spaced.")
    ] = None
    replay_periods: Annotated[
        int | None,
        Option(
            metavar="N", help="The latest periods to replay. By default a third, and at most 28."
        ),
    ] = None
    missing: Annotated[
        str | None,
        Option(metavar="HOW", help="Sales with no record: zero (default), mean or mean-always."),
    ] = None
    date_order: Annotated[
        str | None, Option(metavar="dmy|mdy|ymd", help="Settles dates like 01/02/2026.")
    ] = None
    decimal: Annotated[
        str | None, Option(metavar="point|comma", help="Settles numbers like 1,234.")
    ] = None
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="Of files not in Unicode, such as cp1252.")
    ] = None
    sheet: Annotated[
        list[str] | None, Option(metavar="NAME", help="Settles which sheet of a workbook.")
    ] = None
    quantity_column: Annotated[
        str | None, Option(metavar="NAME", help="Settles which column is the quantity sold.")
    ] = None
    only: Annotated[
        list[str] | None, Option(metavar="COLUMN=VALUE", help="Reads only these rows of the sales.")
    ] = None
    add_up: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="Adds up its kinds of row in the sales.")
    ] = None
    ignore_site: Annotated[
        list[str] | None, Option(metavar="NAME", help="Leaves out the sales of an unlisted site.")
    ] = None
    repeats: Annotated[
        str | None, Option(metavar="drop|keep", help="Settles rows that are in the sales twice.")
    ] = None
    keep_dates: Annotated[
        bool | None, Option("--keep-dates", help="A date far from the others is not mistyped.")
    ] = None
    keep_zeros: Annotated[
        bool | None, Option("--keep-zeros", help="Long stretches without sales had no demand.")
    ] = None

    @property
    def paths(self) -> list[Path]:
        """The input files, which no output may replace."""
        return [value for value in vars(self).values() if isinstance(value, Path)]

    def instance(self, source: str | None = None, *, replay: bool = True) -> "Instance":
        """The instance of a file or scenario with the fleet and costs given here, or the tables'.

        Without `replay`, all the tables' records are history.
        """
        from irp_env import load_instance

        if source is None:
            return self._read_tables(replay)
        self._refuse_table_flags()
        return self._override(load_instance(source))

    def sources(self, sources: Sequence[str] | None, outputs: Iterable[Path | None] = ()) -> Any:
        """What to compare or train on, after a check that no output would replace an input."""
        from irp_env.utils import check_output

        from ..evaluation.comparing import DEFAULT_SOURCE
        from ..evaluation.lineup import gather_sources, input_files

        for output in outputs:
            if output is not None:
                check_output(output, [*self.paths, *input_files(sources or [])])
        if not self._given():
            return sources or None
        if self.paths and not sources:
            return {str(self.demand or self.levels): self.instance()}
        self._refuse_table_flags()
        instances = gather_sources(sources or DEFAULT_SOURCE)
        return {label: self._override(instance) for label, instance in instances.items()}

    def _given(self) -> dict[str, Any]:
        """The flags that the user gave, by their fields' names."""
        return {name: value for name, value in vars(self).items() if value is not None}

    def _read_tables(self, replay: bool) -> "Instance":
        """The instance that the tables describe."""
        from irp_env import InputError

        options = self._given()
        records = "levels" if self.levels or (self.deliveries and not self.demand) else "demand"
        needed = ["sites", records, *(() if self.fleet else _NEEDED_WITHOUT_FLEET)]
        absent = [_flag(name) for name in needed if name not in options]
        if absent:
            raise InputError(
                f"Missing {', '.join(absent)}. Give --sites FILE and --demand FILE or --levels "
                "FILE, with --fleet FILE or --vehicles N --vehicle-capacity Q. "
                "Or else give an instance file. "
                "`irp template` writes tables to fill in."
            )
        if not replay:
            if self.replay_periods is not None:
                raise InputError(
                    "A plan takes all the records as history. Leave out --replay-periods."
                )
            options["replay_periods"] = 0
        from irp_env.tables import read_tables

        return read_tables(**options)

    def _override(self, instance: "Instance") -> "Instance":
        """An instance with the fleet and costs given here."""
        changes = self._given()
        return instance.replace(**changes) if changes else instance

    def _refuse_table_flags(self) -> None:
        """Raise `InputError` if a flag was given that means something only for tables."""
        from irp_env import InputError

        flags = [_flag(name) for name in self._given() if name not in _OVERRIDES]
        if flags:
            raise InputError(
                f"{', '.join(flags)} cannot go with an instance file or a scenario. Give either "
                "that, or tables with --sites and --demand."
            )


def with_table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags of `TableOptions`, which it receives together as `tables`."""
    flags = inspect.signature(TableOptions).parameters
    own = dict(inspect.signature(command).parameters)
    del own["tables"]

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        """Gather the flags, and run the command."""
        given = {name: arguments.pop(name) for name in flags if name in arguments}
        command(**arguments, tables=TableOptions(**given))

    # Typer reads a command's flags from its signature and its annotations.
    parameters = [*own.values(), *flags.values()]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def _flag(name: str) -> str:
    """The flag of a field."""
    return f"--{name.replace('_', '-')}"
