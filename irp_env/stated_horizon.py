"""Episodes that end before the horizon that agents are told.

A business goes on when its records stop. An agent that knew the last day would leave the stores
empty, and so save deliveries that are really only put off. Such an instance has two lengths: its
`periods` are played, and its `network`, which is all that agents see, has `stated_periods`.
"""

import numpy as np

from .fields import MAX_PERIODS, PER_PERIOD, Fields
from .utils import as_floats

LOOK_AHEAD = 28
"""So many periods before the horizon, no planner runs stocks down for the end."""

_USUAL_LENGTHS = (100, 500)


def horizon_beyond(periods: int) -> int:
    """A horizon to state for an episode, which lies well beyond its end and does not give it away.

    It is the same for all episodes of up to 100 periods. The longest possible would serve for all
    lengths, but looking ahead from a state takes time and memory in proportion to it.
    """
    for longest in _USUAL_LENGTHS:
        if periods <= longest:
            return longest + LOOK_AHEAD
    return MAX_PERIODS


def continued(given: Fields, periods: int, stated_periods: int) -> Fields:
    """The fields by period up to the stated horizon, where they were given for `periods` only.

    After those, everyone is open, there are no fixed orders, and production stays as it was last.
    """
    later = stated_periods - periods
    fields = {}
    for name in PER_PERIOD:
        values = as_floats(name, given[name])
        axes = 1 if name == "production" else 2
        if values.ndim == axes and len(values) == periods:
            usual = {"open_days": 1.0, "fixed_orders": 0.0, "production": values[-1]}[name]
            values = np.concatenate([values, np.full((later, *values.shape[1:]), usual)])
        fields[name] = values
    return fields


def shortened(fields: Fields, periods: int) -> Fields:
    """The checked fields that depend on the horizon, for a shorter one."""
    return {"periods": periods} | {name: fields[name][:periods] for name in PER_PERIOD}
