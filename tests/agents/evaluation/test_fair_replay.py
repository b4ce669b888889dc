"""A replay of tables tells agents nothing of the records still to come, or of when they end."""

import csv
import datetime

import numpy as np
import pytest
from own_tables import read

from irp_agents import compare, run_episode
from irp_agents.evaluation import read_results
from irp_agents.evaluation.reporting.report import write_report
from irp_env import InventoryRoutingEnv
from irp_env.tables import read_tables, write_templates

PAST = 21
SHARED = 8
NAMES = ["Ash", "Birch", "Cedar", "Dock"]
SITES = [
    ["name", "role", "x", "y", "capacity", "stock", "holding_cost", "shortage_cost"],
    ["Works", "depot", 0, 0, "", "", "", ""],
    ["Ash", "", 10, 2, 60, 30, 0.05, 6],
    ["Birch", "", 12, 9, 90, 20, 0.05, 6],
    ["Cedar", "", -7, 5, 70, 55, 0.05, 6],
    ["Dock", "", -3, -11, 80, 10, 0.05, 6],
]


def sales(days):
    """Records with gaps. The week after the shared days differs in every way that could leak."""
    rng = np.random.default_rng(0)
    rows = [["date", "name", "quantity"]]
    for day in range(days):
        date = datetime.date(2026, 3, 2) + datetime.timedelta(day)
        is_later = day >= PAST + SHARED
        for name in NAMES:
            quantity = int(rng.poisson(12))
            is_missing = day % 9 == 4 and name == "Birch"
            if not is_missing:
                rows.append([date, name, quantity * 2.25 if is_later else quantity])
    return rows


def replay(folder, periods, **options):
    options |= {"replay_periods": periods, "vehicle_capacity": 150}
    return read(folder, SITES, sales(PAST + periods), **options)


@pytest.mark.parametrize("missing", ["zero", "mean"])
def test_agents_are_shown_the_same_whenever_the_records_end(tmp_path, missing):
    short = InventoryRoutingEnv(replay(tmp_path, SHARED, missing=missing), router="fast")
    long = InventoryRoutingEnv(replay(tmp_path, SHARED + 7, missing=missing), router="fast")
    assert (short.instance.periods, long.instance.periods) == (SHARED, SHARED + 7)
    np.testing.assert_equal(short.reset(seed=0), long.reset(seed=0))
    np.testing.assert_equal(short.state.network.arguments(), long.state.network.arguments())
    for _ in range(SHARED):
        action = np.full(len(NAMES), 0.2)
        np.testing.assert_equal(short.step(action)[:2], long.step(action)[:2])
        no_network = {"network": None}
        np.testing.assert_equal(vars(short.state) | no_network, vars(long.state) | no_network)


@pytest.mark.parametrize(
    "agent",
    ["planner:effort=0.05", "learned", "order-up-to", "reorder", "reorder-mean", "reorder-safety"],
)
def test_replays_that_end_a_week_apart_make_the_same_decisions(tmp_path, agent):
    short = run_episode(replay(tmp_path, SHARED), agent, router="fast").outcomes
    long = run_episode(replay(tmp_path, SHARED + 7), agent, router="fast").outcomes
    assert (len(short), len(long)) == (SHARED, SHARED + 7)
    assert any(outcome.routes for outcome in short)
    for one, other in zip(short, long[:SHARED], strict=True):
        assert one.routes == other.routes
        assert one.delivered.tolist() == other.delivered.tolist()


@pytest.mark.parametrize("agent", ["planner:effort=0.05", "reorder-safety"])
def test_so_do_replays_of_readings_with_a_fleet_and_closed_days(tmp_path, agent):
    _, _, _, sites, fleet, _, levels, _ = write_templates(tmp_path, working_day=True, levels=True)
    decisions = []
    for periods, end in ((5, "2026-01-26"), (12, "2026-02-02")):
        instance = read_tables(
            sites, levels=levels, fleet=fleet, closed="2026-01-27", date=end, replay_periods=periods
        )
        outcomes = run_episode(instance, agent, router="fast").outcomes[:5]
        decisions.append([(each.routes, each.delivered.tolist()) for each in outcomes])
    assert any(routes for routes, _ in decisions[0])
    assert decisions[0] == decisions[1]


def test_the_planner_no_longer_gains_by_leaving_the_stores_empty(tmp_path):
    untold = replay(tmp_path, SHARED)
    told = untold.replace(stated_periods=None)
    left = [run_episode(each, "planner:effort=0.05").closing_stock for each in (told, untold)]
    assert 2 * left[0] < left[1]


def test_a_comparison_shows_closing_stock_fill_rate_and_cost_per_unit_sold(tmp_path, capsys):
    instance = replay(tmp_path, SHARED)
    comparison = compare(instance, ["none", "order-up-to"], router="fast", trace=True)
    for run, entry in zip(comparison.runs, comparison.summary, strict=True):
        delivered = sum(sum(period["deliveries"]) for period in run.periods)
        sold = instance.demand.values.sum() - run.lost
        assert entry.opening_stock == 115
        assert entry.closing_stock == 115 + delivered - sold
        assert entry.cost_per_unit_sold == pytest.approx(run.cost.total / sold)
    filled = comparison.summary[1]

    comparison.print()
    write_report(comparison, tmp_path / "report.html")
    for text in (capsys.readouterr().out, (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert "not told when the records end" in text
        assert f"{filled.cost_per_unit_sold:.3f}"[:-1] in text

    for name in ("results.json", "results.csv"):
        comparison.save(tmp_path / name)
        assert read_results(tmp_path / name).tables() == comparison.tables()
    row = list(csv.DictReader((tmp_path / "results.csv").read_text().splitlines()))[1]
    assert float(row["closing_stock"]) == filled.closing_stock
    assert float(row["fill_rate"]) == filled.fill_rate
    assert float(row["cost_per_unit_sold"]) == filled.cost_per_unit_sold
