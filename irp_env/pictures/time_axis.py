"""The axis of a time line: the time of day if the departure is known, or else the time since."""

import math

import numpy as np
from matplotlib.axes import Axes

from ..presentation import Presentation
from .style import plain, separate_thousands

_MOST_TICKS = 12
_TICK_MINUTES = (1, 5, 10, 15, 30, 60, 120, 180, 360, 720)
_MINUTES_IN_A_DAY = 24 * 60


def label_time_axis(ax: Axes, presentation: Presentation) -> None:
    """Give the horizontal axis its name and its ticks, once its limits are set."""
    departure = presentation.departure
    if departure is None:
        unit = f" ({plain(presentation.time_unit)})" if presentation.time_unit else ""
        ax.set_xlabel(f"Time since the vehicles first left{unit}")
        separate_thousands(ax.xaxis)
        return

    first, last = ax.get_xlim()
    least_step = (last - first) / _MOST_TICKS
    whole_days = _MINUTES_IN_A_DAY * math.ceil(least_step / _MINUTES_IN_A_DAY)
    step = next((step for step in _TICK_MINUTES if step >= least_step), whole_days)
    # The ticks fall on round times of day, whenever the vehicles leave.
    ticks = np.arange(-(60 * departure.hour + departure.minute) % step, last, step)
    ax.set_xticks(ticks, [_tick_label(presentation, tick) for tick in ticks])
    ax.set_xlabel("Time of day")


def _tick_label(presentation: Presentation, time: float) -> str:
    days, clock = presentation.clock(time)
    return f"{clock}\nday {days + 1:,}" if days else clock
