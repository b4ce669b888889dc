"""What the user has said of the table of demand, where it could be read in two ways."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple, get_args

from ...errors import InputError
from ...utils import require_choice

Repeats = Literal["drop", "keep"]
Only = str | Iterable[str] | Mapping[str, str | Iterable[str]]
"""Conditions such as `Product=Diesel`, or the values to keep by their columns' headings."""


class SalesChoices(NamedTuple):
    """The options of `read_tables` that say what the sales mean.

    Attributes:
        quantity_column: The heading of the quantities.
        only: For some headings, the values whose rows are read.
        add_up: The headings of columns whose kinds of row are added up.
        ignore_site: Names in the sales whose records are left out.
        repeats: What to do with a block of rows that is there twice.
        keep_dates: Whether a date far from the others is right.
        keep_zeros: Whether every stretch without sales is a lack of demand.
    """

    quantity_column: str | None = None
    only: Mapping[str, list[str]] = {}
    add_up: tuple[str, ...] = ()
    ignore_site: tuple[str, ...] = ()
    repeats: Repeats | None = None
    keep_dates: bool = False
    keep_zeros: bool = False


NO_CHOICES = SalesChoices()


def sales_choices(
    *,
    quantity_column: str | None,
    only: Only,
    add_up: str | Iterable[str],
    ignore_site: str | Iterable[str],
    repeats: Repeats | None,
    keep_dates: bool,
    keep_zeros: bool,
) -> SalesChoices:
    """Check the options, and bring each to one form."""
    if repeats is not None:
        require_choice("repeats", repeats, get_args(Repeats))
    return SalesChoices(
        quantity_column=quantity_column,
        only=_values_by_heading(only),
        add_up=_texts(add_up),
        ignore_site=_texts(ignore_site),
        repeats=repeats,
        keep_dates=bool(keep_dates),
        keep_zeros=bool(keep_zeros),
    )


def _texts(given: object) -> tuple[str, ...]:
    """Return one value, or several, as texts."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(map(str, given))
    return (str(given),)


def _values_by_heading(only: Only) -> dict[str, list[str]]:
    """Gather the values to keep in each column."""
    if isinstance(only, Mapping):
        return {str(heading): list(_texts(values)) for heading, values in only.items()}
    values = defaultdict(list)
    for condition in _texts(only):
        heading, equals, value = condition.partition("=")
        if not equals:
            raise InputError(
                f"--only {condition!r} needs a column and a value, as in --only Product=Diesel."
            )
        values[heading].append(value)
    return dict(values)
