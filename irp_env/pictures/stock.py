"""Stock over time, and each customer's stock at one time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..costs import Outcome
from ..network import Network
from ..utils import TOLERANCE, FloatArray, count
from .style import BLUE, GREY, PALE, RED, SKY, dress, legend_below, plain, separate_thousands

_MOST_NAMED = 20


def plot_stock(
    network: Network,
    outcomes: Sequence[Outcome],
    ax: Axes | None = None,
    *,
    customer: int | None = None,
) -> Axes:
    """Stock over an episode, with deliveries and lost sales: of all customers together, or of one, numbered from 1."""
    chosen = (
        slice(None)
        if customer is None
        else [count("customer", customer, high=network.customers) - 1]
    )
    flows = [
        [each.stock[chosen].sum(), each.demand[chosen].sum(), each.lost[chosen].sum()]
        for each in outcomes
    ]
    closing, demand, lost = np.reshape(flows, (-1, 3)).T
    opening = np.append(network.initial_stock[chosen].sum(), closing)[:-1]
    restocked = (
        closing + demand - lost
    )  # fixed orders never enter the stock, so `delivered` would not do
    periods = np.arange(1, len(outcomes) + 1)

    owner = (
        "all customers"
        if customer is None
        else network.labels[customer]
        if network.names
        else f"customer {customer}"
    )
    ax = dress(ax, "Period", "Units", title=f"Stock of {plain(owner, 40)}")
    times = np.column_stack([periods, periods, periods + 1]).ravel()
    ax.plot(
        times,
        np.column_stack([opening, restocked, closing]).ravel(),
        color=BLUE,
        linewidth=1.6,
        label="Stock",
    )
    capacity = network.capacity[chosen].sum()
    ax.axhline(capacity, color=GREY, linestyle="--", linewidth=1, label="Capacity")
    served = restocked - opening > TOLERANCE
    if served.any():
        ax.bar(
            periods[served],
            (restocked - opening)[served],
            0.45,
            opening[served],
            color=SKY,
            label="Delivered",
        )
    if (short := lost > TOLERANCE).any():
        ax.vlines(periods[short] + 0.5, 0, -lost[short], color=RED)
        ax.plot(
            periods[short] + 0.5,
            -lost[short],
            "X",
            color=RED,
            markeredgecolor="white",
            ms=8,
            label="Lost sales",
        )
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.use_sticky_edges = False
    ax.set_xlim(0.4, network.periods + 1.2)
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    separate_thousands(ax.yaxis)
    legend_below(ax, 4)
    return ax


def plot_stock_levels(
    network: Network, stock: FloatArray, ax: Axes | None = None, *, lost: FloatArray | None = None
) -> Axes:
    """Each customer's stock within its capacity. Those with `lost` sales are crossed."""
    ax = dress(ax, "Units", "Customer", title="Stock")
    customers = np.arange(1, network.customers + 1)
    for values, colour, label in ((network.capacity, PALE, "Capacity"), (stock, BLUE, "Stock")):
        if network.customers <= _MOST_NAMED:
            ax.barh(customers, values, color=colour, label=label)
        else:
            ax.stairs(
                values,
                np.append(0, customers) + 0.5,
                orientation="horizontal",
                fill=True,
                color=colour,
                label=label,
            )
    if lost is not None and len(ran_out := customers[lost > TOLERANCE]):
        size = 8 if network.customers <= _MOST_NAMED else 4
        ax.plot(
            0 * ran_out,
            ran_out,
            "X",
            color=RED,
            markeredgewidth=0,
            ms=size,
            clip_on=False,
            label="Ran out",
        )
    if network.customers <= _MOST_NAMED:
        ax.set_yticks(customers, [plain(label, 18) for label in network.labels[1:]])
    ax.set_ylim(network.customers + 0.7, 0.3)
    ax.grid(False, axis="y")
    legend_below(ax)
    return ax
