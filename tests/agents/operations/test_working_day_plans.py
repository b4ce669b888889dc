"""A working day's plan shows its vehicles, trips and times, and looks past closed days."""

import csv
import json

import numpy as np
import pytest

from irp_agents.forecasting import stockout_risk
from irp_agents.operations import plan_deliveries
from irp_env import Decision
from irp_env.demand import KnownDemand, PoissonDemand
from support import irp, started, tiny
from working_days import lorry_and_vans


class Stored:
    def __init__(self, *arguments, **options):
        self.decision = Decision(*arguments, **options)

    def reset(self, seed):
        pass

    def act(self, state):
        return self.decision


@pytest.fixture(scope="module")
def plan():
    """The plan that the stored files of format version 2 hold."""
    instance = lorry_and_vans(
        names=["Depot", "a", "b", "c"],
        demand=KnownDemand(np.full((2, 3), 5)),
        unloading_time=2,
        earliest_time=[15, 0, 0],
        due_time=[np.inf, 50, np.inf],
    )
    agent = Stored([10, 20, 15], routes=[[1], [2], [3]], vehicles=[2, 1, 2])
    return plan_deliveries(instance, agent, router="fast")


def selling_ten(initial_stock, closed_periods):
    """Six periods in which each customer sells ten, and all are closed in some."""
    open_days = np.ones((6, 3), dtype=bool)
    open_days[closed_periods] = False
    demand = KnownDemand(np.full((6, 3), 10))
    return tiny(
        periods=6, demand=demand, capacity=99, initial_stock=initial_stock, open_days=open_days
    )


def test_each_trip_has_its_own_vehicles_capacity_costs_and_times(plan):
    overview, *trips = plan.tables()[:4]
    totals = dict(zip(overview.columns, overview.rows[0], strict=True))
    assert (totals["Vehicles"], totals["Trips"], totals["Transport cost"]) == (2, 3, 290)
    assert [table.title for table in trips] == [
        "Vehicle 1 (lorry): load 20 of 50, distance 40.0, cost 170.00",
        "Vehicle 2 (van), trip 1: load 10 of 15, distance 20.0, cost 60.00",
        "Vehicle 2 (van), trip 2: load 15 of 15, distance 60.0, cost 60.00",
    ]
    times = [table.rows[0][-2:] for table in trips]
    assert times == [["20", "0 to 50"], ["15", "from 15"], ["62", ""]]
    assert trips[2].notes == ["Leaves at 32, and is back at 94. The shift ends at 100."]


def test_the_json_keeps_format_version_2(request, plan):
    stored = json.loads(request.path.with_name("plan-v2.json").read_text("utf-8"))
    assert list(json.loads(plan.to_json()).items())[: len(stored)] == list(stored.items())


def test_the_sheet_keeps_format_version_2(request, plan, tmp_path):
    def rows(path):
        return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))

    plan.save(tmp_path / "plan.csv")
    written = rows(tmp_path / "plan.csv")
    stored = rows(request.path.with_name("plan-v2.csv"))
    assert [{column: row[column] for column in stored[0]} for row in written] == stored
    first_columns = list(rows(request.path.with_name("plan-v1.csv"))[0])
    assert list(written[0])[: len(first_columns)] == first_columns


def test_the_risk_runs_until_the_next_open_period():
    plan = plan_deliveries(selling_ten([25, 25, 35], [1, 2]), Stored([10, 0, 0]), router="fast")
    assert plan.stockout_risk.tolist() == [0, 1, 0]
    assert plan.risk_if_skipped.tolist() == [1, 1, 0]
    assert plan.next_visit.tolist() == [3, 3, 3]


def test_a_next_visit_comes_before_the_closed_day_on_which_it_is_needed():
    plan = plan_deliveries(selling_ten([25, 35, 45], [2, 3]), "none", router="fast")
    assert plan.next_visit.tolist() == [1, 1, 4]


def test_a_closed_customer_at_risk_is_shown_as_closed():
    plan = plan_deliveries(selling_ten([0, 50, 50], [0]), "order-up-to", router="fast")
    overview, at_risk, *_ = plan.tables()
    assert "Closed in this period: 3 of 3 customers." in overview.notes
    assert (at_risk.columns[-1], at_risk.rows[0][-1]) == ("Open now", False)
    assert [customer["open"] for customer in plan.to_dict()["customers"]] == [False] * 3


def test_a_delivery_on_a_closed_day_lowers_no_risk():
    state = started(selling_ten(0, [1])).state
    assert stockout_risk(state, np.full((3, 3), 10))[:, 0].tolist() == [0, 1, 0]


def test_a_cumulative_risk_counts_the_earlier_days():
    state = started(tiny(demand=PoissonDemand([0.5] * 3))).state
    risk = stockout_risk(state, np.zeros((2, 3)), cumulative=True)
    assert risk[:, 0] == pytest.approx(1 - np.exp([-0.5, -1]), abs=0.06)


def test_the_command_draws_the_time_line_beside_the_map(capsys, tmp_path):
    command = ["plan", "working-day:customers=5", "--agent", "order-up-to", "--router", "fast"]
    command += ["--map", tmp_path / "map.svg", "--timeline"]
    assert "both name" in irp(capsys, *command, tmp_path / "map.svg").err
    assert irp(capsys, *command, tmp_path / "day.svg").status == 0
    assert "End of shift" in (tmp_path / "day.svg").read_text("utf-8")
    assert "Depot" in (tmp_path / "map.svg").read_text("utf-8")
