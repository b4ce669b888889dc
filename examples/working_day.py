"""Drive a week with lorries and vans, and look at its busiest day.

It writes map.png and timeline.png into the current folder.
"""

from irp_agents import run_episode
from irp_env.pictures import busiest_period, plot_routes, plot_timeline, save_figure
from irp_env.routing import time_trips
from irp_env.scenarios import working_day

instance = working_day(customers=20, periods=7)
episode = run_episode(instance, "reorder:alpha=0.5", router="fast")
print(f"The week costs {episode.cost.total:,.0f}, and serves {episode.fill_rate:.1%} of demand.")

period = busiest_period(episode.outcomes)
day = episode.outcomes[period - 1]
for trip in time_trips(instance, day.routes, day.vehicles):
    vehicle = instance.fleet.describe(trip.vehicle)
    print(f"{vehicle}, trip {trip.number}: {trip.departure:g} to {trip.back:g}, {trip.stops}")

title = f"Day {period}"
routes = plot_routes(instance, day.routes, vehicles=day.vehicles, period=period, title=title)
save_figure(routes, "map.png")
save_figure(plot_timeline(instance, day.routes, vehicles=day.vehicles, title=title), "timeline.png")
