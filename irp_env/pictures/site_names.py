"""What pictures call a site: its name, or its number where no font can draw the name."""

import textwrap
from collections.abc import Iterable, Sequence

from matplotlib.axes import Axes

from ..network import Network
from .fonts import can_draw
from .style import INK, inches, one_line, plain

NUMBERS_NOTE = "Where a name cannot be drawn, # gives the place in the list of customers."

_KEY_POINTS = 7.5
_KEY_LETTERS_PER_INCH = 16
_NO_BREAK_SPACE = "\u00a0"


def site_label(network: Network, node: int, width: int) -> str:
    """A site's name in at most `width` letters, or else a number such as `#3`."""
    if _is_named(network, node):
        return plain(network.labels[node], width)
    return f"#{node}" if node else "Depot"


def numbered_customers(network: Network, customers: Iterable[int]) -> list[int]:
    """Find the customers whom pictures show as numbers, because their names cannot be drawn.

    Args:
        network: The network or instance.
        customers: Customers, numbered from 1.

    Returns:
        Those of them who are shown like `#3`, in rising order.
    """
    return sorted(node for node in customers if node and not _is_named(network, node))


def explain_numbers(
    ax: Axes, numbered: Sequence[int], routes: Sequence[Sequence[int]], drivers: Sequence[str]
) -> None:
    """Write a key below the legend, which leads from each number to its stop in the plan.

    Args:
        ax: Axes with a legend.
        numbered: The customers who are shown as numbers.
        routes: The routes.
        drivers: Who drives each route, such as `vehicle 2`.
    """
    if not numbered:
        return
    places = {
        stop: f"#{stop}: {driver}, stop {position}".replace(" ", _NO_BREAK_SPACE)
        for route, driver in zip(routes, drivers, strict=True)
        for position, stop in enumerate(route, start=1)
    }
    key = ";  ".join(places[customer] for customer in numbered if customer in places)
    write_footnote(ax, f"{NUMBERS_NOTE} {key}")


def write_footnote(ax: Axes, text: str) -> None:
    """Write a few lines below the legend."""
    width, _ = inches(ax)
    ax.annotate(
        textwrap.fill(text, int(width * _KEY_LETTERS_PER_INCH)),
        (0.5, 0),
        xycoords=ax.get_legend() or ax,
        ha="center",
        va="top",
        size=_KEY_POINTS,
        color=INK,
        annotation_clip=False,
    )


def _is_named(network: Network, node: int) -> bool:
    return can_draw(one_line(network.labels[node]))
