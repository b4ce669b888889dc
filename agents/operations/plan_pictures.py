"""A plan's map and time line. Matplotlib takes long to import, so only drawing imports this."""

from matplotlib.axes import Axes

from irp_env.pictures import named_on_map, numbered_customers, plot_routes, plot_timeline

from .deliveries import NextDeliveries
from .wording import distance_text, period_name, site_name


def draw_map(plan: NextDeliveries, ax: Axes | None = None) -> Axes:
    """Draw the routes, under the date and the whole distance."""
    network = plan.network
    title = f"{_title(plan, 'Next deliveries')}: {distance_text(network, plan.distance)}"
    return plot_routes(network, plan.routes, ax, vehicles=plan.vehicles, period=1, title=title)


def draw_timeline(plan: NextDeliveries, ax: Axes | None = None) -> Axes:
    """Draw each vehicle's day."""
    title = _title(plan, "The vehicles' day")
    return plot_timeline(plan.network, plan.routes, ax, vehicles=plan.vehicles, title=title)


def picture_key(plan: NextDeliveries, *, routes: bool = True, timeline: bool = False) -> list[str]:
    """Such as `#3 Name`, for each customer shown as a number on the map or the time line."""
    shown = set(named_on_map(plan.network, plan.routes) if routes else ())
    if timeline:
        shown.update(stop for route in plan.routes for stop in route)
    numbered = numbered_customers(plan.network, shown)
    return [f"#{customer} {site_name(plan.network, customer)}" for customer in numbered]


def _title(plan: NextDeliveries, subject: str) -> str:
    """A picture's subject, with the date or else the instance's name."""
    date = period_name(plan.network)
    return f"{subject}, {date}" if date else f"{subject} ({plan.network.name})"
