"""The stock rule, against the definitions of its terms."""

import numpy as np
import pytest

from irp_env import Decision
from irp_env.dynamics import (
    StockPrices,
    depot_cost,
    expected_flow,
    meet_demand,
    obligatory_loads,
    stock_cost,
)
from support import started, tiny


def test_demand_is_met_from_stock_and_the_rest_is_lost():
    flow = meet_demand(np.array([10.0, 4.0, 4.0]), np.array([4.0, 10.0, 4.0]))
    assert np.array(flow).tolist() == [[4, 4, 4], [6, 0, 0], [0, 6, 0], [0, 1, 0]]


@pytest.mark.parametrize(("average", "holding"), [(False, [12, 0]), (True, [16, 4])])
def test_a_flow_is_priced(average, holding):
    prices = StockPrices(holding=2, shortage=3, stockout=50, margin=7, average_holding=average)
    cost = stock_cost(prices, meet_demand(np.array([10.0, 4.0]), np.array([4.0, 10.0])))
    assert np.array(cost).tolist() == [holding, [0, 68], [28, 28]]


def test_the_expected_flow_is_the_mean_of_the_actual_ones():
    demand = np.array([0.0, 3.0, 8.0, 20.0])
    actual = meet_demand(6.0, demand)
    expected = expected_flow(6.0, demand.mean(), actual.lost.mean(), actual.stockout.mean())
    assert expected == pytest.approx(np.mean(actual, axis=1))


@pytest.mark.parametrize("depot_stock", [np.inf, 8.5, 7])
def test_obligatory_loads_are_what_the_environment_delivers_unasked(depot_stock):
    env = started(tiny(periods=1, must_visit=1, fixed_orders=[0, 7, 0], depot_stock=depot_stock))
    loads = obligatory_loads(env.state)
    env.step(Decision([0, 0, 0]))
    assert loads.tolist() == env.outcome.delivered.tolist()


def test_the_depot_pays_for_its_closing_stock_or_twice_for_its_growth():
    assert depot_cost(0.5, 100.0, -6.0, np.array([False, True])).tolist() == [50, -6]
