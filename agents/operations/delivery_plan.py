"""The result of `plan_deliveries`, which can print, save and draw itself."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from irp_env.utils import PathLike, check_output, require_choice

from ..evaluation.reporting import Table
from .deliveries import NextDeliveries
from .dispatch_tables import dispatch_tables
from .stop_table import stop_rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SUFFIXES = (".csv", ".xlsx", ".html", ".htm")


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
        """Write the plan to a file, in the form that its suffix names.

        Args:
            path: A .csv file gets a row for each stop. An .xlsx file also gets a sheet for each
                vehicle, and one of the customers at risk. An .html file has those as pages to
                print, after the map.

        Raises:
            InputError: The file has another suffix, or cannot be written.
        """
        check_plan_path(path)
        suffix = Path(path).suffix.lower()
        # Each writer needs a library that takes long to import.
        if suffix == ".csv":
            from irp_env.tables import write_table

            write_table(path, stop_rows(self))
        elif suffix == ".xlsx":
            from .printing.workbook import write_workbook

            write_workbook(self, path)
        else:
            from .printing.web_page import write_web_page

            write_web_page(self, path)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the routes on a map.

        Args:
            ax: The axes to draw on. By default, those of a new figure.

        Returns:
            The axes.
        """
        from .plan_pictures import draw_map

        return draw_map(self, ax)

    def plot_timeline(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each vehicle's day on a time line.

        Args:
            ax: The axes to draw on. By default, those of a new figure.

        Returns:
            The axes.
        """
        from .plan_pictures import draw_timeline

        return draw_timeline(self, ax)


def check_plan_path(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Check, before any work is done, that a plan can be saved to a path.

    Args:
        path: Where the plan is to go.
        inputs: Files that it must not replace.

    Raises:
        InputError: The path cannot be written, is an input, or has no plan's suffix.
    """
    check_output(path, inputs)
    require_choice("suffix for a plan", Path(path).suffix.lower(), _SUFFIXES)
