"""Stock over time, and each customer's stock at one time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..costs import Outcome
from ..network import Network
from ..utils import TOLERANCE, FloatArray, count
from .fonts import choose_fonts
from .site_names import site_label
from .style import BLUE, GREY, PALE, RED, SKY, dress, legend_below, separate_thousands

_MOST_NAMED = 20
_LONGEST_NAME_IN_TITLE = 40
_LONGEST_NAME_ON_AXIS = 18


def plot_stock(
    network: Network,
    outcomes: Sequence[Outcome],
    ax: Axes | None = None,
    *,
    customer: int | None = None,
) -> Axes:
    """Draw the stock over an episode, with deliveries and lost sales.

    Args:
        network: The network or instance of the episode.
        outcomes: Each period's outcome.
        ax: The axes to draw on. By default, those of a new figure.
        customer: One customer, numbered from 1. By default, all together.

    Returns:
        The axes.

    Raises:
        InputError: If there is no such customer.
    """
    if customer is None:
        shown = slice(None)
        owner = "all customers"
    else:
        customer = count("customer", customer, high=network.customers)
        shown = slice(customer - 1, customer)
        name = site_label(network, customer, _LONGEST_NAME_IN_TITLE)
        owner = name if network.names else f"customer {customer}"

    closing = np.array([outcome.stock[shown].sum() for outcome in outcomes])
    demand = np.array([outcome.demand[shown].sum() for outcome in outcomes])
    lost = np.array([outcome.lost[shown].sum() for outcome in outcomes])
    opening = np.append(network.initial_stock[shown].sum(), closing)[:-1]
    # An outcome's `delivered` would not do: it includes fixed orders, which never enter the stock.
    after_delivery = closing + demand - lost

    ax = dress(ax, "Period", "Units", title=f"Stock of {owner}")
    _draw_stock_line(ax, opening, after_delivery, closing)
    capacity = network.capacity[shown].sum()
    ax.axhline(capacity, color=GREY, linestyle="--", linewidth=1, label="Capacity")
    _draw_deliveries(ax, opening, after_delivery)
    _draw_lost_sales(ax, lost)
    ax.axhline(0, color=GREY, linewidth=0.8)

    ax.use_sticky_edges = False
    ax.set_xlim(0.4, network.periods + 1.2)
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    separate_thousands(ax.yaxis)
    legend_below(ax, columns=4)
    choose_fonts(ax)
    return ax


def plot_stock_levels(
    network: Network, stock: FloatArray, ax: Axes | None = None, *, lost: FloatArray | None = None
) -> Axes:
    """Draw each customer's stock within its capacity.

    Args:
        network: The network or instance.
        stock: (customers,) The stock.
        ax: The axes to draw on. By default, those of a new figure.
        lost: (customers,) Lost sales. A customer with any is crossed.

    Returns:
        The axes.
    """
    ax = dress(ax, "Units", "Customer", title="Stock")
    customers = np.arange(1, network.customers + 1)
    few = network.customers <= _MOST_NAMED
    if few:
        ax.barh(customers, network.capacity, color=PALE, label="Capacity")
        ax.barh(customers, stock, color=BLUE, label="Stock")
        names = [site_label(network, node, _LONGEST_NAME_ON_AXIS) for node in customers.tolist()]
        ax.set_yticks(customers, names)
    else:
        _draw_profile(ax, network.capacity, PALE, "Capacity")
        _draw_profile(ax, stock, BLUE, "Stock")

    if lost is not None and (lost > TOLERANCE).any():
        ran_out = customers[lost > TOLERANCE]
        ax.plot(
            np.zeros_like(ran_out),
            ran_out,
            "X",
            color=RED,
            markeredgewidth=0,
            markersize=8 if few else 4,
            clip_on=False,
            label="Ran out",
        )
    ax.set_ylim(network.customers + 0.7, 0.3)  # the first customer at the top
    ax.grid(False, axis="y")
    legend_below(ax)
    choose_fonts(ax)
    return ax


def _draw_stock_line(
    ax: Axes, opening: FloatArray, after_delivery: FloatArray, closing: FloatArray
) -> None:
    """Draw the saw-tooth: stock jumps at the start of a period, and falls until the next."""
    periods = np.arange(1, len(opening) + 1)
    times = np.column_stack([periods, periods, periods + 1]).ravel()
    levels = np.column_stack([opening, after_delivery, closing]).ravel()
    ax.plot(times, levels, color=BLUE, linewidth=1.6, label="Stock")


def _draw_deliveries(ax: Axes, opening: FloatArray, after_delivery: FloatArray) -> None:
    """Draw a bar over each jump in the stock."""
    delivered = after_delivery - opening
    served = np.flatnonzero(delivered > TOLERANCE)
    if len(served):
        ax.bar(
            served + 1,
            delivered[served],
            width=0.45,
            bottom=opening[served],
            color=SKY,
            label="Delivered",
        )


def _draw_lost_sales(ax: Axes, lost: FloatArray) -> None:
    """Draw each period's lost sales below zero, in the middle of the period."""
    short = np.flatnonzero(lost > TOLERANCE)
    if len(short):
        times = short + 1.5
        depths = -lost[short]
        ax.vlines(times, 0, depths, color=RED)
        ax.plot(
            times, depths, "X", color=RED, markeredgecolor="white", markersize=8, label="Lost sales"
        )


def _draw_profile(ax: Axes, values: FloatArray, colour: str, label: str) -> None:
    """Draw many customers' values as one filled outline, which is quicker than a bar for each."""
    edges = np.arange(len(values) + 1) + 0.5
    ax.stairs(values, edges, orientation="horizontal", fill=True, color=colour, label=label)
