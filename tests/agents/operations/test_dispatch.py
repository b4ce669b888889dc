import csv
import json

import numpy as np
import pytest
from own_tables import read

from irp_agents import compare
from irp_agents.operations import plan_deliveries
from irp_env import Decision
from irp_env.demand import NormalDemand
from irp_env.tables import read_tables
from support import first_period, tiny


@pytest.fixture
def stored_plan():
    """The plan that the stored files of format version 1 hold."""
    instance = tiny(names=["Depot", "a", "b", "c"], due_time=100)

    class Stored:
        def reset(self, seed):
            pass

        def act(self, state):
            return Decision(state.room, routes=[[1, 2, 3]])

    return plan_deliveries(instance, Stored(), router="fast")


def test_the_json_keeps_format_version_1(request, stored_plan):
    stored = json.loads(request.path.with_name("plan-v1.json").read_text("utf-8"))
    written = json.loads(stored_plan.to_json())
    assert list(written.items())[: len(stored)] == list((stored | {"agent": "Stored"}).items())


def test_the_sheet_keeps_format_version_1(request, stored_plan, tmp_path):
    def rows(path):
        return list(csv.reader(path.read_text("utf-8-sig").splitlines()))

    stored_plan.save(tmp_path / "plan.csv")
    stored = rows(request.path.with_name("plan-v1.csv"))
    assert [row[: len(stored[0])] for row in rows(tmp_path / "plan.csv")] == stored


def test_risks_and_next_visits_follow_from_the_demand():
    instance = tiny(
        periods=8,
        demand=NormalDemand([10, 10, 10], [1, 1, 1], whole=False),
        initial_stock=[0, 10, 40],
        divisible=True,
    )

    class FillTheFirst:
        def reset(self, seed):
            pass

        def act(self, state):
            return Decision([25, 0, 0])

    plan = plan_deliveries(instance, FillTheFirst(), router="fast")
    assert plan.stockout_risk == pytest.approx([0, 0.5, 0], abs=0.1)
    assert plan.risk_if_skipped == pytest.approx([1, 0.5, 0], abs=0.1)
    assert plan.next_visit.tolist() == [2, 1, 3]
    assert [(table.title, [row[0] for row in table.rows]) for table in plan.tables()[2:]] == [
        ("At risk, and on no route", ["2"]),
        ("Likely next", ["2", "3"]),
    ]


def test_the_planner_does_not_run_stocks_down_for_the_horizons_end(tmp_path):
    plan = plan_deliveries(read(tmp_path, replay_periods=0))
    assert plan.quantities[1] > 20  # it has 5, and sells 9 a day
    assert plan.stockout_risk[1] < 0.05 < 0.9 < plan.risk_if_skipped[1]
    assert plan.next_visit[0] in (1, 2)


def test_the_sample_is_planned_and_the_planner_wins_its_replay(data):
    tables = {"sites": data / "own" / "sites.csv", "demand": data / "own" / "demand.csv"}
    tables |= {"vehicles": 2, "vehicle_capacity": 400}
    tomorrow = read_tables(**tables, replay_periods=0)
    plan = plan_deliveries(tomorrow)
    assert plan.cycle == 7
    assert np.array_equal(
        first_period(tomorrow, plan.quantities, routes=plan.routes).delivered, plan.quantities
    )
    rules = [
        "none",
        "fixed:theta=0.5",
        "order-up-to",
        "reorder:alpha=0.25/0.5/0.75",
        "reorder-mean",
        "reorder-safety",
    ]
    summary = (
        compare(read_tables(**tables), [*rules, "planner"], router="fast")
        .require_complete()
        .summary
    )
    assert [entry.agent for entry in summary if entry.best] == ["planner"]
