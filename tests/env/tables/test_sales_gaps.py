"""What periods without sales mean: days to come, a shutdown, a late opening, or no demand."""

import datetime

import numpy as np
import pytest
from own_tables import with_column
from shop_sales import (
    DAYS,
    SHAPES,
    SHOP_SITES,
    SOLD,
    WEEK,
    history_of,
    long_table,
    read_sales,
    wide_table,
    with_value,
)

from irp_agents.forecasting import forecast, stockout_risk
from irp_env import InventoryRoutingEnv

CLEAN = SOLD.tolist()
SUNDAYS = np.s_[6::7]
HARBOUR = 1


def days(number, step=1):
    return [DAYS[0] + datetime.timedelta(step * day) for day in range(number)]


def outlook(instance):
    """Each shop's risk if skipped, with a third of a day's sales or less, and its week's demand."""
    env = InventoryRoutingEnv(instance)
    env.reset(seed=0)
    state = env.state
    return stockout_risk(state, np.zeros(4)), forecast(state, 7).mean


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("extra", [1, 17, 260])
def test_zeros_for_days_to_come_are_left_out(shape, extra, tmp_path, caplog):
    demand = shape(np.pad(SOLD, ((0, extra), (0, 0))), days(42 + extra))
    instance = read_sales(tmp_path, demand)
    assert instance.history.tolist() == CLEAN
    assert instance.name.endswith("2025-04-13")
    (notice,) = caplog.messages
    assert "end on 2025-04-13" in notice
    assert len(history_of(tmp_path, demand, keep_zeros=True)) == 42 + extra


def test_empty_days_to_come_are_mentioned(tmp_path, caplog):
    assert history_of(tmp_path, wide_table(with_value(np.nan, np.s_[30:]))) == CLEAN[:30]
    assert "end on 2025-04-01" in caplog.text


def test_a_last_day_on_which_the_shops_are_always_shut_is_real(tmp_path, caplog):
    sold = with_value(0, SUNDAYS)
    assert history_of(tmp_path, wide_table(sold)) == sold.tolist()
    assert not caplog.records


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("blank", "missing"), [(np.nan, "zero"), (np.nan, "mean"), (0, "zero")])
@pytest.mark.parametrize(
    ("where", "notice"),
    [
        (np.s_[:36, HARBOUR], "at 'Harbour' before 2025-04-08"),
        (np.s_[24:41], "from 2025-03-27 to 2025-04-12"),
    ],
    ids=["opened late", "shutdown"],
)
def test_days_without_trade_do_not_hide_a_risk(
    shape, blank, missing, where, notice, tmp_path, caplog
):
    instance = read_sales(tmp_path, shape(with_value(blank, where)), missing=missing)
    (said,) = caplog.messages  # before a forecast, which may say that it compiles
    assert notice in said
    risk, mean = outlook(instance)
    assert risk.min() > 0.95
    assert mean[:, HARBOUR] == pytest.approx(45 * WEEK, rel=0.25)


def test_a_shutdown_is_left_out_in_whole_weeks(tmp_path):
    demand = long_table(with_value(np.nan, np.s_[24:41]))
    assert history_of(tmp_path, demand) == [*CLEAN[:20], CLEAN[41]]
    assert history_of(tmp_path, demand, keep_zeros=True)[24:41] == [[0] * 4] * 17


def test_a_shutdown_in_weekly_records(tmp_path):
    demand = wide_table(with_value(np.nan, np.s_[38:41]), days(42, step=7))
    assert history_of(tmp_path, demand) == [*CLEAN[:38], CLEAN[41]]


@pytest.mark.parametrize("where", [np.s_[:41, HARBOUR], np.s_[:20, HARBOUR], np.s_[25:40, HARBOUR]])
def test_stand_ins_keep_a_sites_level_and_spread(where, tmp_path):
    history = np.array(history_of(tmp_path, long_table(with_value(np.nan, where))))
    assert with_value(0, where, history).tolist() == with_value(0, where).tolist()
    errors = history[:, HARBOUR] / np.tile(45 * WEEK, 6) - 1
    assert abs(errors.mean()) < 0.2
    assert 0.08 < errors.std() < 0.25  # Poisson's is 0.15


@pytest.mark.parametrize("missing", ["zero", "mean"])
@pytest.mark.parametrize(
    "where", [np.s_[:20, 1], np.s_[:30, 1], np.s_[8:18], np.s_[22:33], np.s_[3::5, 2]]
)
def test_a_replays_history_does_not_depend_on_the_later_records(where, missing, tmp_path):
    sold = with_value(np.nan, where)
    other = np.concatenate([sold[:28], 3 * sold[28:35]])
    first = read_sales(tmp_path, wide_table(sold), replay_periods=14, missing=missing)
    second = read_sales(tmp_path, wide_table(other, DAYS[:35]), replay_periods=7, missing=missing)
    assert first.history.tolist() == second.history.tolist()
    assert len(first.history) % 7 == 0


def test_a_shutdown_that_is_replayed_has_no_demand(tmp_path):
    demand = long_table(with_value(np.nan, np.s_[30:40]))
    replay = read_sales(tmp_path, demand, replay_periods=14, missing="mean")
    assert replay.demand.values.tolist() == with_value(0, np.s_[30:40])[28:].tolist()


@pytest.mark.parametrize("blank", [np.nan, 0])
def test_a_listed_site_that_has_stopped_selling_is_named(blank, tmp_path, caplog):
    instance = read_sales(tmp_path, long_table(with_value(blank, np.s_[25:, HARBOUR])))
    (notice,) = caplog.messages
    assert "no sales at 'Harbour' after 2025-03-27" in notice
    _, mean = outlook(instance)
    assert mean[:, HARBOUR].max() < 2


@pytest.mark.parametrize("shut", [SUNDAYS, np.s_[17:19], np.s_[6::7, HARBOUR]])
def test_the_mean_fills_no_day_that_was_shut(shut, tmp_path, caplog):
    sold = with_value(np.nan, (9, 2), with_value(np.nan, shut))[:41]
    history = history_of(tmp_path, long_table(sold, DAYS[:41]), missing="mean")
    sold[9, 2] = round(np.nanmean(sold[2::7, 2]))
    assert history == np.nan_to_num(sold).tolist()
    assert "counted as shut" in caplog.text
    assert "1 missing day, over all customers, filled" in caplog.text


def test_a_day_that_was_lost_for_everyone_is_filled_on_request(tmp_path):
    sold = with_value(np.nan, 17)
    history = history_of(tmp_path, long_table(sold), missing="mean-always")
    assert history[17] == pytest.approx(np.nanmean(sold[3::7], axis=0), abs=0.5)


@pytest.mark.parametrize("rate", [0.05, 0.2, 1.0])
def test_slow_sellers_keep_their_zeros(rate, tmp_path, caplog):
    rng = np.random.default_rng(1)
    for _ in range(4):
        sold = rng.poisson(rate, (120, 4))
        assert history_of(tmp_path, wide_table(sold, days(120))) == sold.tolist()
    assert not caplog.records


@pytest.mark.parametrize("missing", ["zero", "mean"])
def test_days_given_as_closed_need_no_notice(missing, tmp_path, caplog):
    sites = with_column(SHOP_SITES, "closed days", ["", "", "Wed", "", ""])
    sold = with_value(np.nan, np.s_[2::7, HARBOUR])
    history = history_of(tmp_path, long_table(sold), sites, missing=missing)
    assert history == np.nan_to_num(sold).tolist()
    assert not caplog.records


def test_last_days_given_as_closed_are_real(tmp_path):
    sold = with_value(0, np.s_[40:])
    assert history_of(tmp_path, wide_table(sold), closed="2025-04-12..2025-04-13") == sold.tolist()
