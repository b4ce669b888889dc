"""Plan tomorrow's deliveries from spreadsheets, and see which policy did best last week."""

import tempfile

import pandas as pd

from irp_agents import compare
from irp_agents.operations import plan_deliveries
from irp_env.tables import read_tables, write_templates

with tempfile.TemporaryDirectory() as folder:
    paths = write_templates(folder, working_day=True)  # put your own files here
    sites, demand, distances, sites_with_hours, fleet, travel_times = paths
    # Each table may be a file or a data frame.
    tables = {"demand": pd.read_csv(demand), "distances": distances}

    tomorrow = read_tables(
        sites_with_hours,
        **tables,
        fleet=fleet,
        travel_times=travel_times,
        closed=["2026-02-03"],  # a holiday
        replay_periods=0,
    )
    last_week = read_tables(sites, **tables, vehicles=2, vehicle_capacity=200, replay_periods=7)

plan_deliveries(tomorrow).print()
compare(last_week, ["order-up-to", "reorder-safety", "planner"], router="fast").print()
