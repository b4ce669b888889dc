"""Names in the sales that are not among the sites: those of sites that have closed, or slips."""

import difflib
import re
from collections.abc import Collection

import numpy as np

from ...utils import BoolArray, IntArray
from ..cells.dates import iso_date
from ..cells.names import UNKNOWN, SiteNames, loose_name
from ..cells.table import Cells
from ..notices import listed, notify, quoted
from .chance import chance_of_run

_FEWEST_DAYS_OPEN = 3  # a name on fewer days is more likely a slip
_FEWEST_DAYS_SHUT = 3
_CHANCE = 0.01
_SIMILAR = 0.8
_DAYS_TO_REOPEN = 7
_MOST_CLOSED_SITES = 500


def leave_out_unknown(
    sites: Cells,
    nodes: IntArray,
    days: IntArray,
    sold: BoolArray,
    names: SiteNames,
    ignored: Collection[str],
) -> None:
    """Reject the unknown names, except those that the user ignores, and those of closed sites.

    A site has closed if its sales stop well before the others', and no listed site could be the
    same one under another name.

    Args:
        sites: The cells that name sites.
        nodes: The node of each, or `UNKNOWN`.
        days: Day numbers, which broadcast with them. A date that is bad is 0.
        sold: Which records have sales, in the shape that both broadcast to.
        names: The sites' names.
        ignored: The names that the user asked to leave out.
    """
    unknown = nodes == UNKNOWN
    ignored_names = {loose_name(name) for name in ignored}
    if unknown.any() and ignored_names:
        unknown &= ~sites.map(lambda value: loose_name(value) in ignored_names, bool)
    suspects = np.unique(sites.value_index[unknown])
    if not len(suspects):
        return

    last_days = {}
    idle = []
    if len(suspects) <= _MOST_CLOSED_SITES and days.all():
        calendar, day_index = np.unique(days, return_inverse=True)
        trading = np.zeros((len(sites.distinct), len(calendar)), bool)
        spellings, day_index = np.broadcast_arrays(sites.value_index, day_index.reshape(days.shape))
        trading[spellings[sold], day_index[sold]] = True
        by_node = np.zeros((len(names), len(calendar)), bool)
        for value, row in zip(sites.distinct, trading, strict=True):
            if not names.is_unknown(value):
                by_node[names.node(value)] |= row
        for suspect in suspects.tolist():
            name = str(sites.distinct[suspect])
            own = trading[suspect]
            if name and not own.any() and by_node[1:].any(axis=1).all():
                idle.append(name)
                unknown &= sites.value_index != suspect
            elif (
                name
                and _has_stopped(own, by_node)
                and not _is_renamed(name, own, by_node, calendar, names)
            ):
                last_days[name] = int(calendar[own][-1])
                unknown &= sites.value_index != suspect

    names.reject_unknown(sites, unknown, or_else="leave it out with --ignore-site NAME")
    source = sites.table.name
    if idle:
        notify(f"{source}: left out {listed(idle)}, not among the sites and with no sales.")
    if len(last_days) == 1:
        ((name, day),) = last_days.items()
        notify(
            f"{source}: left out {quoted(name)}, which seems to have closed: it is not among the "
            f"sites, and its last record was on {iso_date(day)}."
        )
    elif last_days:
        notify(
            f"{source}: left out {listed(list(last_days))}, which seem to have closed: they are "
            f"not among the sites, and have no sale after {iso_date(max(last_days.values()))}."
        )


def _has_stopped(own: BoolArray, by_node: BoolArray) -> bool:
    """Tell whether a name's sales end too long before the sites' for chance to explain it."""
    if own.sum() < _FEWEST_DAYS_OPEN:
        return False
    since_opening = own[own | by_node.any(axis=0)]
    since_opening = since_opening[since_opening.argmax() :]
    silence = int(since_opening[::-1].argmax())
    quiet_days = int((~since_opening).sum())
    chance = chance_of_run(silence, quiet_days, len(since_opening), anywhere=False)
    return silence >= _FEWEST_DAYS_SHUT and chance < _CHANCE


def _is_renamed(
    name: str, own: BoolArray, by_node: BoolArray, calendar: IntArray, names: SiteNames
) -> bool:
    """Tell whether a site that did not sell alongside a name could be what the name meant."""
    last_day = calendar[own][-1]
    for node in np.flatnonzero(2 * by_node[:, own].sum(axis=1) < own.sum()).tolist():
        if node == 0:
            continue
        days = calendar[by_node[node]]
        takes_over = not len(days) or 0 <= days[0] - last_day <= _DAYS_TO_REOPEN
        if takes_over or _are_alike(name, names.names[node]):
            return True
    return False


def _are_alike(first: str, second: str) -> bool:
    """Tell whether one name could be a slip for another. `Shop 17` is none for `Shop 11`."""
    if re.findall(r"\d+", first) != re.findall(r"\d+", second):
        return False
    return difflib.SequenceMatcher(None, loose_name(first), loose_name(second)).ratio() >= _SIMILAR
