"""Patterns of days to start a search from.

Much of a plan's saving comes from days on which a whole region has no visit. Moves of a few
customers seldom change which days those are, so other patterns are tried from the start.
"""

import numpy as np

from irp_env import Network, State
from irp_env.utils import BoolArray, FloatArray

from .schedule import PlainSchedule

# Cycles, in days, from which to draw. One that is listed twice is twice as likely.
_SECTOR_CYCLES = (2, 2, 3)
_REST_CYCLES = (2, 3, 3, 4)
_IRREGULAR_CYCLES = (2, 3, 3)

# In a plan that will not be made again.
_CYCLE_CHANCE = 0.5
_END_DAY_CHANCE = 0.7  # that everyone rests on its first day; and the same for its last

# For a large tour.
_ALL_REST_CHANCE = 0.15
_THREE_SECTORS_CHANCE = 0.25
_FIRST_SECTOR_SHARE = (0.25, 0.75)  # of the customers, where there are two sectors
_ALTERNATING_DAYS = (0, 2, 4)  # at an end of the episode, on which all rest and work together
_ALTERNATING_CHANCES = (0.3, 0.45, 0.25)
_LATER_ALTERNATING_CHANCES = (0.7, 0.3, 0.0)  # at the start of a plan, after the first period
_WORK_FIRST_CHANCE = 0.6  # of such a start

_COMPARED_DAYS = 2  # the last days, by which a schedule's cycle is recognised
_EARLY_DAYS = 4  # in which a change of pattern begins; later ones hardly bear on today


def random_rest_days(network: Network, days: int, rng: np.random.Generator) -> BoolArray:
    """(customers, days) Days off: for sectors of the network in turn, or for all of it at once."""
    if rng.random() < 0.5:
        return _sectors_in_turn(network, days, int(rng.choice(_SECTOR_CYCLES)), rng)
    return _all_at_once(network, days, rng)


def _all_at_once(network: Network, days: int, rng: np.random.Generator) -> BoolArray:
    """(customers, days) The same days off for everyone."""
    rest_days = _regular_days(days, rng) if rng.random() < 0.5 else _irregular_days(days, rng)
    return np.tile(rest_days, (network.customers, 1))


def rest_days_of_whole_plan(network: Network, days: int, rng: np.random.Generator) -> BoolArray:
    """(customers, days) Days off for a plan that will not be made again.

    Its first and last day are the likeliest: the opening stock may last, and none need be left.
    """
    rest_days = np.zeros((network.customers, days), dtype=bool)
    if rng.random() < _CYCLE_CHANCE:
        rest_days = random_rest_days(network, days, rng)
    for day, neighbour in ((0, 1), (-1, -2)):
        if rng.random() < _END_DAY_CHANCE:
            rest_days[:, neighbour] = False
            rest_days[:, day] = True
    return rest_days


def rest_days_of_large_tour(state: State, days: int, rng: np.random.Generator) -> BoolArray:
    """(customers, days) Days off where one vehicle serves many stores that empty quickly.

    Mostly two sectors take turns. But where stores begin full, or may end empty, the vehicle can
    serve everyone on one day and rest on the next.
    """
    network = state.network
    if rng.random() < _ALL_REST_CHANCE:
        rest_days = _all_at_once(network, days, rng)
    elif rng.random() < _THREE_SECTORS_CHANCE:
        rest_days = _sectors_in_turn(network, days, 3, rng)
    else:
        rest_days = _two_sectors_in_turn(network, days, rng)

    even = np.arange(days) % 2 == 0
    is_first = state.period == 0
    chances = _ALTERNATING_CHANCES if is_first else _LATER_ALTERNATING_CHANCES
    opening = rng.choice(_ALTERNATING_DAYS, p=chances)
    works_first = not is_first and rng.random() < _WORK_FIRST_CHANCE
    rest_days[:, :opening] = ~even[:opening] if works_first else even[:opening]
    if days == state.periods_left:
        closing = min(rng.choice(_ALTERNATING_DAYS, p=_ALTERNATING_CHANCES), max(days - 2, 0))
        rest_days[:, days - closing :] = even[:closing][::-1]
    return rest_days


def _two_sectors_in_turn(network: Network, days: int, rng: np.random.Generator) -> BoolArray:
    """(customers, days) Two sectors of random sizes, which rest on alternate days."""
    sweep = _random_sweep(network, rng)
    sector = sweep > np.quantile(sweep, rng.uniform(*_FIRST_SECTOR_SHARE))
    return (np.arange(days) + sector[:, None] + rng.integers(2)) % 2 == 0


def _sectors_in_turn(
    network: Network, days: int, cycle: int, rng: np.random.Generator
) -> BoolArray:
    """(customers, days) As many equal sectors as a `cycle` has days. One rests each day."""
    rank = _random_sweep(network, rng).argsort().argsort()
    sector = rank * cycle // network.customers
    return (np.arange(days) + sector[:, None] + rng.integers(cycle)) % cycle == 0


def _random_sweep(network: Network, rng: np.random.Generator) -> FloatArray:
    """(customers,) When a line meets each, as it turns round the depot or crosses the map."""
    offsets = network.positions[1:] - network.positions[0]
    if rng.random() < 0.5:
        bearing = np.arctan2(offsets[:, 0], offsets[:, 1])
        return (bearing + rng.uniform(0, 2 * np.pi)) % (2 * np.pi)
    return offsets @ rng.standard_normal(2)


def _regular_days(days: int, rng: np.random.Generator) -> BoolArray:
    """(days,) One day in each cycle."""
    cycle = int(rng.choice(_REST_CYCLES))
    return (np.arange(days) + rng.integers(cycle)) % cycle == 0


def _irregular_days(days: int, rng: np.random.Generator) -> BoolArray:
    """(days,) Days at random intervals."""
    chosen = np.zeros(days, dtype=bool)
    day = int(rng.integers(max(_IRREGULAR_CYCLES)))
    while day < days:
        chosen[day] = True
        day += int(rng.choice(_IRREGULAR_CYCLES))
    return chosen


def extend_by_cycle(schedule: PlainSchedule, days: int) -> PlainSchedule:
    """A schedule that is short of `days`, with a new last day copied from one cycle earlier.

    The first visit of an empty day bears the whole trip, so single moves would seldom open it.
    """
    served = schedule.quantities > 0
    planned = len(served)
    cycles = range(2, planned - _COMPARED_DAYS + 1)
    if planned >= days or not cycles:
        return schedule

    def differences(cycle: int) -> int:
        """Between the last days and those one cycle before them."""
        return int((served[-_COMPARED_DAYS:] != served[:-cycle][-_COMPARED_DAYS:]).sum())

    cycle = min(cycles, key=differences)
    return _with_days(schedule, [*range(planned), planned - cycle])


def shift_days(schedule: PlainSchedule, rng: np.random.Generator) -> PlainSchedule:
    """The same days' routes in another sequence, which departs from the old one on an early day."""
    days = len(schedule.routes)
    if days == 0:
        return schedule
    order = list(range(days))
    day = int(rng.integers(min(days, _EARLY_DAYS)))
    change = rng.choice(["leave out", "put in", "start again"])
    if change == "leave out" and days > 1:
        del order[day]
        cycle = min(int(rng.integers(2, 5)), len(order))
        order.append(order[-cycle])
    elif change == "put in":
        order.insert(day, int(rng.integers(days)))
    else:
        restart = int(rng.integers(1, _EARLY_DAYS))
        order = order[:day] + order[restart:] + order
    return _with_days(schedule, order[:days])


def without_closed_days(schedule: PlainSchedule, working: BoolArray) -> PlainSchedule:
    """Those of a schedule's days that are among the (days,) `working` days."""
    return _with_days(schedule, np.flatnonzero(working[: len(schedule.routes)]).tolist())


def with_closed_days(schedule: PlainSchedule, working: BoolArray) -> PlainSchedule:
    """A schedule's days laid on the (days,) `working` days in turn, with no routes on others."""
    empty_day = len(schedule.routes)
    padded = PlainSchedule(
        (*schedule.routes, ()),
        (*schedule.vehicles, ()),
        np.pad(schedule.quantities, ((0, 1), (0, 0))),
    )
    order = np.where(working, np.minimum(working.cumsum() - 1, empty_day), empty_day)
    return _with_days(padded, order.tolist())


def _with_days(schedule: PlainSchedule, order: list[int]) -> PlainSchedule:
    """A schedule made of another's days."""
    return PlainSchedule(
        tuple(schedule.routes[day] for day in order),
        tuple(schedule.vehicles[day] for day in order),
        schedule.quantities[order],
    )
