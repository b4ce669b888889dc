"""How far apart the sites are and how long a trip takes, in the units that the tables name."""

from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..geometry import great_circle
from ..utils import FloatArray
from .cells.times import time_unit
from .cells.units import tidy
from .distances import RoadTable
from .measures import KILOMETRES, KNOWN_CONVERSIONS, MINUTES, MINUTES_PER_HOUR, Unit, unit_named
from .notices import notify
from .sites.places import Places

_DEFAULT_KM_AN_HOUR = 60.0
_SITES_COMPARED = 200
# How long a road is in the table's unit, for each kilometre of the straight line.
_LEAST_IF_KILOMETRES = 0.97
_LEAST_IF_METRES = 300
_MOST_IF_METRES = 3000  # feet give more
# Speeds in kilometres an hour.
_TOO_SLOW = 1.5
_TOO_FAST = 400


class Travel(NamedTuple):
    """Distances and times.

    Attributes:
        arguments: Keyword arguments of `Instance`.
        unit: That of the distances, if it is known.
        assumed_speed: The distance covered in an hour, if neither the user nor a table gave it.
    """

    arguments: dict[str, Any]
    unit: Unit | None
    assumed_speed: float | None


def combine_travel(
    places: Places,
    distances: RoadTable | None,
    times: RoadTable | None,
    *,
    speed: float | None,
    distance_unit: str | None,
    travel_time_unit: str | None,
) -> Travel:
    """Work out the distances and the times from what there is.

    Args:
        places: The sites' coordinates.
        distances: The table of distances, which may hold times.
        times: The table of travel times.
        speed: The distance covered in an hour, if the user gave it.
        distance_unit: The name of the distances' unit, if the user gave it.
        travel_time_unit: Likewise, of the travel times'.

    Returns:
        The distances and times.
    """
    arguments: dict[str, Any] = {"coordinates": places.coordinates, "geographic": places.geographic}
    given_unit = _given_distance_unit(distance_unit)
    unit = places.unit or given_unit
    if distances is not None:
        unit = _distance_unit(distances, places, given_unit)
        arguments["distance_matrix"] = distances.matrix
    elif given_unit not in (None, unit):
        raise InputError(
            f"The sites' coordinates give distances in {unit}. "
            "Leave out --distance-unit, or give a table of --distances."
        )

    if times is not None:
        kilometres = _in_kilometres(distances, places, unit)
        arguments["travel_times"] = _travel_minutes(times, travel_time_unit, kilometres)
        if distances is None and not places.coordinates.size:
            unit = MINUTES
            arguments["distance_matrix"] = arguments["travel_times"]
            notify(
                f"{times.source} stands in for distances, as the sites have no coordinates, so the "
                "distance cost is for a minute. Give real ones with --distances."
            )
    elif travel_time_unit is not None:
        raise InputError("--travel-time-unit needs a table of --travel-times. Leave it out.")

    has_times = times is not None or time_unit(unit) is not None
    hourly_speed = _hourly_speed(speed, unit, has_times)
    arguments["speed"] = hourly_speed / MINUTES_PER_HOUR
    if distances is not None and unit not in (None, KILOMETRES):
        notify(_describe_unit(distances.source, unit, hourly_speed, times is not None))
    return Travel(arguments, unit, None if has_times or speed is not None else hourly_speed)


def report_assumed_speed(travel: Travel) -> None:
    """Say on which speed the times rest, unless the user or a table gave it."""
    if travel.assumed_speed is not None:
        notify(
            f"For the times, vehicles cover {travel.assumed_speed:,.5g} "
            f"{travel.unit or 'km or units'} an hour. "
            "Set another with --speed, or give --travel-times."
        )


def _given_distance_unit(name: str | None) -> Unit | None:
    """Return the unit of distance that the user named."""
    if name is None:
        return None
    unit = unit_named(str(name))
    if unit is None or unit.kind not in ("distance", "time") or unit.symbol == "m":
        raise InputError(
            f"--distance-unit {name!r} is no clear unit. Give km, miles, metres or minutes."
        )
    return unit


def _distance_unit(table: RoadTable, places: Places, given: Unit | None) -> Unit | None:
    """Return the unit of a table of distances: its own, the user's, or what the map shows."""
    is_clear = table.unit is not None and table.unit.symbol != "m"
    if is_clear and given not in (None, table.unit):
        raise InputError(
            f"{table.source} is in {table.unit}, but --distance-unit says {given}. "
            "Leave out the flag, or correct the table."
        )
    if is_clear or given is not None:
        return given or table.unit

    detour = _usual_ratio(table.matrix, _straight_kilometres(places))
    if table.unit is not None:
        if detour is not None and detour > _LEAST_IF_METRES:
            return unit_named("metres")
        raise InputError(
            f"{table.source} is in 'm', which could be metres, miles or minutes. "
            "Add --distance-unit metres, --distance-unit miles or --distance-unit minutes."
        )
    if detour is None:
        return None
    if _LEAST_IF_KILOMETRES <= detour <= _LEAST_IF_METRES:
        return KILOMETRES
    if _LEAST_IF_METRES < detour <= _MOST_IF_METRES:
        notify(
            f"{table.source} names no unit. Took metres, as its roads are {detour:,.0f} times the "
            "straight kilometres. Name another with --distance-unit."
        )
        return unit_named("metres")
    likely = "feet" if detour > _LEAST_IF_METRES else "miles"
    notify(
        f"{table.source} names no unit, and is not in km: its roads are {detour:,.2f} times the "
        "straight kilometres. --distance-cost and --speed are taken in its unit. "
        f"Name it, as in --distance-unit {likely}."
    )
    return None


def _straight_kilometres(places: Places) -> FloatArray | None:
    """Return the great-circle distances among the first sites, if they are on the globe."""
    return great_circle(places.coordinates[:_SITES_COMPARED]) if places.geographic else None


def _in_kilometres(table: RoadTable | None, places: Places, unit: Unit | None) -> FloatArray | None:
    """Return the distances among the first sites in kilometres, as far as anything tells."""
    factor = None if unit is None else KNOWN_CONVERSIONS.factor(unit, KILOMETRES)
    if unit is None and not places.geographic:
        factor = 1.0
    if table is None or factor is None:
        return _straight_kilometres(places)
    return factor * table.matrix[:_SITES_COMPARED, :_SITES_COMPARED]


def _usual_ratio(matrix: FloatArray, first_sites: FloatArray | None) -> float | None:
    """Return the median ratio of a matrix to another, which covers only the first sites."""
    if first_sites is None:
        return None
    part = matrix[: len(first_sites), : len(first_sites)]
    known = (part > 0) & (first_sites > 0)
    return float(np.median(part[known] / first_sites[known])) if known.any() else None


def _travel_minutes(
    table: RoadTable, unit_name: str | None, kilometres: FloatArray | None
) -> FloatArray:
    """Return the travel times in minutes, which they are unless something says otherwise."""
    given = None if unit_name is None else time_unit(unit_named(str(unit_name)))
    if unit_name is not None and given is None:
        raise InputError(
            f"--travel-time-unit {unit_name!r} is no unit of time. Give minutes, hours or seconds."
        )
    if table.unit is not None and given not in (None, table.unit):
        raise InputError(
            f"{table.source} is in {table.unit}, but --travel-time-unit says {given}. "
            "Leave out the flag, or correct the table."
        )
    unit = table.unit or given
    unit = unit or MINUTES
    minutes = table.matrix if unit == MINUTES else tidy(unit.size * table.matrix)
    minutes_a_kilometre = _usual_ratio(minutes, kilometres)
    if given is None and minutes_a_kilometre is not None:
        _check_speed(table, MINUTES_PER_HOUR / minutes_a_kilometre)
    return minutes


def _check_speed(table: RoadTable, km_an_hour: float) -> None:
    """Stop at travel times whose unit is in doubt, and point out those that are just absurd."""
    could_be_hours = km_an_hour > _TOO_FAST and (table.matrix % 1).any()
    if km_an_hour >= _TOO_SLOW and not could_be_hours:
        return
    if table.unit is None:
        raise InputError(
            f"{table.source} names no unit, and as minutes it means {km_an_hour:,.1f} km an hour. "
            f"Add --travel-time-unit {'hours' if could_be_hours else 'seconds'}, or "
            "--travel-time-unit minutes."
        )
    notify(
        f"{table.source}: its times mean {km_an_hour:,.1f} km an hour. Check their unit and that "
        "of the distances. A time like 12:30 is hours and minutes."
    )


def _hourly_speed(speed: float | None, unit: Unit | None, has_times: bool) -> float:
    """Return the distance covered in an hour: by the unit if that is a time, or else the user's."""
    if has_times and speed is not None:
        notify("--speed has no effect, as the tables give the travel times.")
    if unit is not None and unit.kind == "time":
        return MINUTES_PER_HOUR / unit.size
    kilometres = 1.0 if unit is None else unit.size
    if speed is None or has_times:
        return _DEFAULT_KM_AN_HOUR / kilometres
    if unit is not None and kilometres < 1 and speed * kilometres < _TOO_SLOW:
        raise InputError(
            f"Distances are in {unit}, so --speed {speed:g} is {speed:g} {unit} an hour. "
            f"For {speed:g} km an hour, give --speed {speed / kilometres:.0f}."
        )
    return speed


def _describe_unit(source: str, unit: Unit | None, hourly_speed: float, has_times: bool) -> str:
    """Say what follows from distances that are not in kilometres."""
    kept = f"{source} is in {unit}, and so are the plan's distances and the distance cost"
    if has_times:
        return f"{kept}."
    if time_unit(unit) is not None:
        return f"{kept}. They are the travel times too."
    return f"{kept} and --speed, which is {hourly_speed:,.5g} {unit} an hour."
