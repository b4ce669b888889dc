"""Sales to stand in the history for the periods in which a customer was not open.

A history has a value for every customer in every period. A mean would make the customer look
steadier than it is, and so understate its risk. So the values are the customer's own nearest
sales, shuffled, and kept to their place in any cycle. The same history gives the same values.
"""

from collections.abc import Sequence

import numpy as np

from ...demand import detect_cycle
from ...utils import BoolArray, FloatArray, IntArray, round_half_up
from .stoppages import Pause

_NEAREST_PERIODS = 56
_FEWEST_OF_A_PHASE = 2
_FEWEST_OWN_SALES = 4  # fewer show a customer's level, but the spread must be the others'
_SHUT = 0.1  # the factor of a phase in which hardly anyone sells


def with_stand_ins(
    history: FloatArray, pauses: Sequence[Pause], is_left_out: BoolArray
) -> FloatArray:
    """Return a (periods, customers) history in which the pauses are filled.

    The (periods,) that are `is_left_out`, such as a shutdown, say nothing of the usual sales.
    """
    known = np.repeat(~is_left_out[:, None], history.shape[1], axis=1)
    for customer, start, stop in pauses:
        known[start:stop, customer] = False
    levels = np.ma.masked_array(history, ~known).mean(axis=0).filled(0.0)
    cycle = detect_cycle(np.where(known, history, levels))
    phases = np.arange(len(history)) % cycle
    relative = np.ma.masked_array(history / np.where(levels > 0, levels, 1), ~known | (levels == 0))
    common = np.array(
        [relative[phase::cycle].mean(axis=1).filled(1).mean() for phase in range(cycle)]
    )
    factors = common[phases]

    rng = np.random.default_rng(0)
    filled = history.copy()
    for customer, start, stop in pauses:
        gap = np.arange(start, stop)
        sources = _nearest(np.flatnonzero(known[:, customer]), start, stop)
        if np.bincount(phases[sources], minlength=cycle).min() >= _FEWEST_OF_A_PHASE and (
            len(sources) >= _FEWEST_OWN_SALES
        ):
            for phase in range(cycle):
                places = gap[phases[gap] == phase]
                sales = history[sources[phases[sources] == phase], customer]
                filled[places, customer] = _dealt(sales, len(places), rng)
            continue

        # Too few sales to show the customer's own cycle, so it takes the one that all share.
        sources = sources[factors[sources] > _SHUT]
        if not len(sources):
            continue
        sales = history[sources, customer] / factors[sources]
        if len(sales) < _FEWEST_OWN_SALES:
            recent = np.flatnonzero(factors > _SHUT)[-_NEAREST_PERIODS:]
            sales = sales.mean() * (relative[recent] / factors[recent, None]).compressed()
        filled[gap, customer] = _dealt(sales, len(gap), rng) * factors[gap]
    return filled if (history % 1).any() else round_half_up(filled)


def _nearest(periods: IntArray, start: int, stop: int) -> IntArray:
    """Return those of some periods that are nearest to a stretch."""
    distances = np.maximum(start - periods, periods - stop + 1)
    return periods[np.argsort(distances, kind="stable")[:_NEAREST_PERIODS]]


def _dealt(sales: FloatArray, wanted: int, rng: np.random.Generator) -> FloatArray:
    """Return values that are spread evenly over the sorted sales, in a random order."""
    ranks = (np.arange(wanted) + 0.5) * len(sales) / max(wanted, 1)
    return rng.permutation(np.sort(sales)[ranks.astype(np.int64)])
