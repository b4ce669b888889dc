"""The papers' studies, cut down to a few small instances."""

import shutil

import numpy as np
import pytest
from scipy import stats

from irp_agents import run_episode
from irp_agents.studies import (
    dsirp_instances,
    greif,
    juan,
    leaderboard,
    park,
    reproduce,
    ribeiro,
    routers,
)
from irp_agents.studies.anova import two_way_anova
from irp_env.scenarios import weekly
from support import irp


@pytest.fixture
def two_instances(data, tmp_path):
    for name in ("dirp-5-20-1.dat", "dirp-10-20-1.dat"):
        shutil.copy(data / "dsirp" / "standard" / name, tmp_path)
    shutil.copy(data / "dsirp" / "published_costs.csv", tmp_path)
    return tmp_path


def rows(study, title):
    """The rows of the table whose title begins so, by their first cells."""
    (table,) = (table for table in study.tables if table.title.startswith(title))
    return {label: cells for label, *cells in table.rows}


def test_roldan_stands_beside_the_paper(two_instances):
    study = reproduce("roldan", data=two_instances, quick=True, figures=two_instances / "figures")
    for holding, published_holding, shortage, published_shortage in rows(study, "Table 2").values():
        assert (holding, shortage) == pytest.approx(
            (published_holding, published_shortage), abs=0.005
        )
    assert len(list((two_instances / "figures").glob("*.png"))) == 2


def test_without_data_it_says_where_the_public_instances_are(capsys, monkeypatch):
    monkeypatch.setattr(dsirp_instances, "NAMES", ("dirp-5-20-1",))
    finished = irp(capsys, "reproduce", "roldan", "--quick")
    assert finished.status == 0
    assert all(
        text in finished.out for text in ("generated instances", "leandro-coelho.com", "Table 7")
    )


def test_the_leaderboard_counts_wins_against_the_published_costs(two_instances, monkeypatch):
    monkeypatch.setattr(leaderboard, "AGENTS", ("none", "planner:effort=0.1"))
    table = rows(reproduce("leaderboard", data=two_instances), "Mean cost")
    assert list(table)[:2] == ["planner:effort=0.1", "HGS-DSIRP, published"]
    assert (table["planner:effort=0.1"][4], table["none"][4]) == (2, 0)


def test_greif_measures_against_the_optima_beside_the_files(data, monkeypatch):
    monkeypatch.setattr(greif, "AGENTS", ("order-up-to",))
    study = reproduce("greif", data=data, quick=True)
    table = rows(study, "Per cent above hindsight, on 6 instances")
    assert not study.notes
    assert table["Learned prizes, published"][2] == 24.51

    files = sorted(data.glob("greif/normal-*.json"))[:2]
    costs = [run_episode(f"greif:file={path},penalty=400", "order-up-to").cost for path in files]
    gaps = 100 * (np.array([cost.total for cost in costs]) / [9716.99, 9133.77] - 1)
    assert table["order-up-to"][1] == pytest.approx(gaps.mean())


def test_greif_plans_its_own_hindsight_for_generated_instances(monkeypatch):
    monkeypatch.setattr(greif, "AGENTS", ("reorder-safety",))
    monkeypatch.setattr(greif, "_QUICK_INSTANCES", 1)
    monkeypatch.setattr(greif, "_HINDSIGHT_AGENT", "planner:effort=0.02")
    study = reproduce("greif", quick=True)
    assert "generated instances" in study.notes[0]
    assert min(rows(study, "Per cent")["reorder-safety"]) > 10


def test_no_router_is_below_the_exact_one(monkeypatch):
    monkeypatch.setattr(routers, "_QUICK_SIZES", (5, 15))
    gaps = [row[2] for row in rows(reproduce("routers", quick=True), "All sizes").values()]
    assert min(gaps) == gaps[0] == 0
    assert len(gaps) == 8


def test_ribeiro_shows_the_trade_off(monkeypatch, tmp_path):
    monkeypatch.setattr(
        ribeiro, "weekly", lambda customers, **options: weekly(customers=8, **options)
    )
    study = reproduce("ribeiro", quick=True, figures=tmp_path)
    table = study.tables[0]
    assert len(table.rows) == 12
    for row in table.rows:
        costs = dict(zip(table.columns, row, strict=True))
        assert costs["Transport once"] <= costs["Transport daily"]
        assert costs["Inventory once"] > costs["Inventory daily"]
    assert len(list(tmp_path.iterdir())) == 4


def test_park_finds_more_profit_with_more_storage(monkeypatch, tmp_path):
    monkeypatch.setattr(park, "_QUICK_PROBLEMS", ("6x6-1",))
    monkeypatch.setattr(park, "SENSITIVITY", {"holding": (0.8,)})
    monkeypatch.setattr(park, "STORAGE", (25, 75))
    monkeypatch.setattr(park, "CAPACITY", (200,))
    study = reproduce("park", quick=True, figures=tmp_path)
    assert rows(study, "Figure 4")[75] > rows(study, "Figure 4")[25]
    exact, genetic, gap, *_ = rows(study, "Table 3")["6x6-1"]
    assert 0 < gap == pytest.approx(100 * (1 - genetic / exact))
    assert len(list(tmp_path.iterdir())) == 2


def test_juan_finds_no_rule_below_the_simheuristic(monkeypatch, tmp_path):
    monkeypatch.setattr(juan, "HOLDING", (0.01, 1.0))
    monkeypatch.setattr(juan, "_GENERATED_SIZES", (10, 11, 12, 13))
    study = reproduce("juan", quick=True, figures=tmp_path)
    gaps = rows(study, "Figures 3")
    for spec in juan.RULES.values():
        _, _, mean_gap, _ = gaps[spec]
        assert mean_gap < 0
    assert len(list(tmp_path.iterdir())) == 2


def test_the_analysis_of_variance_agrees_with_regression():
    values = np.random.default_rng(0).normal(np.arange(3)[:, None, None] / 2, 1, (3, 2, 6))
    first, second, _ = np.indices(values.shape).reshape(3, -1)

    def unexplained(*factors):
        design = np.hstack([np.eye(6)[factor] for factor in factors])
        coefficients, *_ = np.linalg.lstsq(design, values.ravel(), rcond=None)
        residuals = values.ravel() - design @ coefficients
        return (residuals**2).sum()

    both = unexplained(first, second)
    cells = unexplained(2 * first + second)
    effects = (unexplained(second) - both, 2), (unexplained(first) - both, 1), (both - cells, 2)
    for (ratio, p), (squares, freedom) in zip(two_way_anova(values), effects, strict=True):
        assert ratio == pytest.approx(squares / freedom / (cells / 30))
        assert p == pytest.approx(stats.f.sf(ratio, freedom, 30))


@pytest.mark.parametrize(
    ("arguments", "cause"), [(["parc"], "'park'"), (["juan", "--data", "nowhere"], "not a folder")]
)
def test_a_mistake_gets_one_message(capsys, arguments, cause):
    finished = irp(capsys, "reproduce", *arguments)
    assert finished.status == 2
    assert cause in finished.err
