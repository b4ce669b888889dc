"""The result of `plan_deliveries`, which can print, save and draw itself."""

from typing import TYPE_CHECKING

from irp_env.utils import PathLike

from ..evaluation.reporting import Table
from .deliveries import NextDeliveries
from .sheets import dispatch_tables, stop_rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class DeliveryPlan(NextDeliveries):
    """The next period's deliveries. Every array has shape (customers,).

    Attributes:
        network: The sites and the fleet.
        agent: The label of the agent that made the plan.
        routes: The stops of each route, as customers numbered from 1.
        vehicles: Each route's vehicle, numbered from 1. One vehicle's routes are its trips.
        quantities: All that is to be unloaded, fixed orders included.
        stockout_risk: The chance of running out before the customer's next open period, with the
            plan. Without closed days, that is in this period.
        risk_if_skipped: The same, with no delivery.
        next_visit: How many periods later the next visit is likely, or 0 if none is in sight.
        cycle: The length of the cycle that the forecast found in past demand, or 1.
    """

    def tables(self) -> list[Table]:
        """An overview, a table for each trip, and the customers to keep an eye on."""
        return dispatch_tables(self)

    def print(self) -> None:
        """Print `tables` to standard output."""
        for table in self.tables():
            table.print()

    def save(self, path: PathLike) -> None:
        """Write a row for each stop.

        Args:
            path: A .csv or .xlsx file.

        Raises:
            InputError: The file has another suffix, or cannot be written.
        """
        from irp_env.tables import write_table

        write_table(path, stop_rows(self))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the routes on a map.

        Args:
            ax: The axes to draw on. By default, those of a new figure.

        Returns:
            The axes.
        """
        from irp_env.pictures import plot_routes  # Matplotlib takes long to import

        title = f"Next deliveries ({self.network.name})"
        return plot_routes(
            self.network, self.routes, ax, vehicles=self.vehicles, period=1, title=title
        )

    def plot_timeline(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each vehicle's day on a time line.

        Args:
            ax: The axes to draw on. By default, those of a new figure.

        Returns:
            The axes.
        """
        from irp_env.pictures import plot_timeline

        title = f"The vehicles' day ({self.network.name})"
        return plot_timeline(self.network, self.routes, ax, vehicles=self.vehicles, title=title)
