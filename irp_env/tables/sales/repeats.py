"""Blocks of rows that are there twice, because exports that overlap were joined.

Several sales on one day add up, and two of them may well be equal. So the unit here is a site's
day, which is *doubled* if each of its rows is there the same several times. A block is a run of
doubled days, across the sites or along one site, that is too long for equal sales to explain.
The order of the rows plays no part, as the table may have been sorted since it was joined.

A later export may also have corrected the quantities. Then only the order shows it: in a table with
one row for each site and day, a stretch of rows goes over earlier days again.
"""

import math
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...utils import BoolArray, FloatArray, IntArray
from ..cells.dates import iso_date
from ..cells.table import InputTable
from ..notices import counted, notify
from .chance import runs_of
from .choices import Repeats
from .kinds import joint_codes, varies_within

_SHORTEST_BLOCK = 3  # in sites' days
_FEWEST_DAYS_IN_AN_EXPORT = 7
_CHANCE = 1e-3
_MOSTLY = 0.8  # if this share of the days with several rows is doubled, that is not by chance


class Sales(NamedTuple):
    """The records that have a quantity other than zero, in the order of the table.

    Attributes:
        rows: Each one's row in the grid.
        days: Its day number.
        sites: Its site's node.
        quantities: What was sold.
    """

    rows: IntArray
    days: IntArray
    sites: IntArray
    quantities: FloatArray


class _Blocks(NamedTuple):
    """The repeated blocks of a table.

    Attributes:
        is_copy: Which records repeat an earlier one.
        originals: For each record, the first one that equals it.
        differing: The records that share a site's day with others, but are in no block.
    """

    is_copy: BoolArray
    originals: IntArray
    differing: IntArray


def find_copies(
    table: InputTable, sales: Sales, detail_columns: list[int], choice: Repeats | None
) -> BoolArray:
    """Return which records to leave out as copies of others, and say so.

    Args:
        table: The table.
        sales: Its records.
        detail_columns: The columns that may tell two equal sales apart, such as an invoice number.
        choice: What the user has said to do with repeats.

    Raises:
        InputError: If the rows may as well be equal sales, and the user has not chosen.
    """
    none = np.zeros(len(sales.days), bool)
    if choice == "keep" or not len(none):
        return none
    site_days = joint_codes(sales.days, sales.sites)
    if site_days.max() + 1 == len(site_days):
        return none

    amounts = np.unique(sales.quantities, return_inverse=True)[1]
    contents = amounts
    for column in detail_columns:
        codes = table.grid.codes(sales.rows, column).astype(np.int64)
        if varies_within(site_days, codes):
            contents = joint_codes(contents, codes)
    blocks = _find_blocks(sales, site_days, contents)
    if not blocks.is_copy.any() and contents is not amounts:
        # A row's number, or the time of its export, differs in a copy too.
        blocks = _find_blocks(sales, site_days, amounts)
        if choice is None:
            if 0 < 2 * blocks.is_copy.sum() < _MOSTLY * len(none):
                notify(
                    f"{_describe(table, sales, blocks)} Other cells differ, so they were added "
                    "up. If they are the same sales, add --repeats drop."
                )
            return none
    if not blocks.is_copy.any():
        return _find_revised(table, sales, site_days, choice) if contents is amounts else none

    found = _describe(table, sales, blocks)
    copies = np.flatnonzero(blocks.is_copy)
    if choice is None and np.median(copies - blocks.originals[copies]) <= 1:
        raise InputError(
            f"{found} Add --repeats drop if exports overlap and each counts once, "
            "or --repeats keep if they are separate sales."
        )
    remedy = "" if choice else " If they are separate sales, add --repeats keep."
    notify(f"{found} They were counted once.{remedy}")
    _name_revised_rows(table, sales, blocks)
    return blocks.is_copy


def _find_revised(
    table: InputTable, sales: Sales, site_days: IntArray, choice: Repeats | None
) -> BoolArray:
    """Name the rows that go over earlier days again, and return those that they replace."""
    none = np.zeros(len(site_days), bool)
    if np.bincount(site_days).max() > 2:
        return none
    firsts = np.unique(site_days, return_index=True)[1][site_days]
    is_later = firsts < np.arange(len(site_days))
    is_later &= (sales.quantities > 0) == (sales.quantities[firsts] > 0)  # unlike a return
    runs = runs_of(is_later, _SHORTEST_BLOCK)
    # Mornings and afternoons make such a run on every day, and exports far less often.
    most_runs = max(len(np.unique(sales.days)) // _FEWEST_DAYS_IN_AN_EXPORT, 1)
    in_runs = sum(stop - start for start, stop in runs)
    if not 0 < len(runs) <= most_runs or in_runs < _MOSTLY * is_later.sum():
        return none

    found = _describe(table, sales, _Blocks(is_later, firsts, np.flatnonzero(none)))
    if choice is None:
        notify(
            f"{found} The quantities differ, so they were added up. "
            "If the later ones correct the earlier, add --repeats drop."
        )
        return none
    notify(f"{found} Only the later quantities were counted.")
    return np.isin(np.arange(len(firsts)), firsts[is_later])


def _find_blocks(sales: Sales, site_days: IntArray, contents: IntArray) -> _Blocks:
    """Find the blocks, given a code for each record's site and day, and one for all else in it."""
    groups = joint_codes(site_days, contents)  # of equal records
    sizes = np.bincount(groups)
    firsts = np.full(len(sizes), len(groups))
    np.minimum.at(firsts, groups, np.arange(len(groups)))
    has_several = np.bincount(site_days) > 1
    by_chance = _chance_of_equal_sales(sales.sites[firsts], contents[firsts])
    sites = np.zeros(len(has_several), np.int32)
    sites[site_days] = sales.sites
    copies, further_groups = _copies_of_each_day(site_days[firsts], sizes)
    # Each further group has about an even chance of coming out even too.
    log_chances = np.log(by_chance)[sites] - math.log(2) * further_groups

    in_block = np.zeros(len(copies), bool)
    for sequence in (np.arange(len(sites)), np.argsort(sites, kind="stable")):
        found = _improbable_runs(copies[sequence] > 1, has_several[sequence], log_chances[sequence])
        in_block[sequence[found]] = True
    is_copy = np.zeros(len(groups), bool)
    if in_block.any():
        usual = np.bincount(copies[in_block]).argmax()
        copies[copies % usual == 0] = usual  # two equal sales, each there twice
        records = np.flatnonzero(in_block[site_days])
        kept = sizes[groups[records]] // copies[site_days[records]]
        is_copy[records] = _ranks_in_groups(groups[records]) >= kept
    differing = np.flatnonzero((has_several & ~in_block)[site_days])
    return _Blocks(is_copy, firsts[groups], differing)


def _copies_of_each_day(site_days: IntArray, sizes: IntArray) -> tuple[IntArray, IntArray]:
    """Return how many times each site's day is there, and its groups beyond the first.

    The arguments describe the groups of equal records, in the order of their sites' days.
    """
    starts = np.flatnonzero(np.diff(site_days, prepend=-1))
    further_groups = np.diff(starts, append=len(sizes)) - 1
    return np.gcd.reduceat(sizes, starts), further_groups


def _ranks_in_groups(groups: IntArray) -> IntArray:
    """Return for each entry how many earlier ones are in its group."""
    order = np.argsort(groups, kind="stable")
    in_order = groups[order]
    ranks = np.empty(len(groups), np.int64)
    ranks[order] = np.arange(len(groups)) - np.searchsorted(in_order, in_order)
    return ranks


def _chance_of_equal_sales(sites: IntArray, contents: IntArray) -> FloatArray:
    """Return for each site the chance that two of its records are equal but for the date."""
    groups = joint_codes(sites, contents)
    equal_pairs = np.bincount(sites, np.bincount(groups)[groups] - 1)
    records = np.bincount(sites)
    return np.asarray((equal_pairs + 1) / (records * (records - 1) + 1))


def _improbable_runs(
    doubled: BoolArray, has_several: BoolArray, log_chances: FloatArray
) -> BoolArray:
    """Tell which days lie in runs of doubled ones that chance does not explain."""
    found = np.zeros(len(doubled), bool)
    several = int(has_several.sum())
    all_doubled = int(doubled.sum())
    for start, stop in runs_of(doubled, _SHORTEST_BLOCK):
        length = stop - start
        # Where sales are often split in halves, a doubled day is as likely as it is elsewhere.
        elsewhere = (all_doubled - length) / (several - length + 1)
        least = math.log(elsewhere) if 0 < elsewhere < _MOSTLY else -math.inf
        log_chance = np.maximum(log_chances[start:stop], least).sum()
        found[start:stop] = log_chance < math.log(_CHANCE * length / several)
    if found.any() and all_doubled >= _MOSTLY * several:
        return doubled
    return found


def _describe(table: InputTable, sales: Sales, blocks: _Blocks) -> str:
    """Say which rows are there twice."""
    rows = np.unique(sales.rows[blocks.is_copy])
    days = sales.days[blocks.is_copy]
    first = int(blocks.is_copy.argmax())
    original_row = sales.rows[blocks.originals[first]]
    dates = f"for {iso_date(days.min())}"
    if days.max() > days.min():
        dates += f" to {iso_date(days.max())}"
    if original_row == sales.rows[first]:
        return f"{table.name}: the columns {dates} are there twice."
    return (
        f"{table.name}: a block of {counted(len(rows), 'row')}, {dates}, is there twice: "
        f"{table.grid.row_name(sales.rows[first])} repeats {table.grid.row_name(original_row)}."
    )


def _name_revised_rows(table: InputTable, sales: Sales, blocks: _Blocks) -> None:
    """Name a row that the later export changed, if only the overlap has several rows for a day."""
    days = sales.days[blocks.is_copy]
    differing = sales.days[blocks.differing]
    if len(differing) and days.min() - 1 <= differing.min() and differing.max() <= days.max() + 1:
        notify(
            f"{table.grid.place(sales.rows[blocks.differing[-1]])}: an earlier row has another "
            "quantity for this site and day, and they were added up. "
            "If one export corrects the other, remove the rows that it corrects."
        )
