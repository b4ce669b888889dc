"""The suites' baselines: making them, their file, and the paired gaps that `compare` shows."""

import dataclasses
import json

import numpy as np
import pytest
from scipy import stats

from irp_agents import compare
from irp_agents.evaluation import make_baselines, making_baselines, read_baselines, read_results
from irp_agents.evaluation.suites import baselines as storage
from irp_env import InputError, load_instance
from irp_env.envs import demand_stream
from irp_env.suites import SUITES, specs
from support import irp

TINY = "suite:name=tiny"
RULES = ("none", "reorder:alpha=0.5")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A shorter `tiny`, whose shipped baselines are those that a test writes to this folder."""
    shorter = dataclasses.replace(SUITES["tiny"], test_instances=3, episodes=2)
    monkeypatch.setitem(SUITES, "tiny", shorter)
    monkeypatch.setattr(specs, "_members_by_name", specs._members_by_name.__wrapped__)
    monkeypatch.setattr(making_baselines, "RULES", RULES)
    monkeypatch.setattr(storage, "SHIPPED", tmp_path)
    return tmp_path


@pytest.fixture
def rule(folder):
    return make_baselines("tiny", folder, roles=["rule"])["rule"]


def test_the_command_makes_baselines_that_their_own_commands_repeat(folder, capsys):
    made = irp(capsys, "baselines", "tiny", "--out", folder, "--only", "rule", "--only", "learned")
    assert made.status == 0
    assert [path.name for path in folder.iterdir()] == ["tiny.json"]
    assert irp(capsys, "baselines", "tiny").out == made.out

    baselines = read_baselines("tiny")
    assert list(baselines) == ["rule", "learned"]
    assert baselines["rule"].agent == min(RULES, key=baselines["rule"].validation.get)
    for baseline in baselines.values():
        results = json.loads(irp(capsys, *baseline.command.split()[1:], "--json").out)
        (suite,) = results["baseline_gaps"]
        (own,) = [gap for gap in suite["gaps"] if gap["reference"] == baseline.agent]
        assert [own["gap"], *own["ci95"]] == pytest.approx([0, 0, 0], abs=1e-6)


def test_a_baseline_is_made_again_only_by_other_code(folder, rule, monkeypatch, caplog):
    monkeypatch.setattr(making_baselines, "RULES", ["none"])
    assert make_baselines("tiny", folder, roles=["rule"]) == {"rule": rule}
    assert "up to date" in caplog.text
    monkeypatch.setattr(making_baselines, "_code_digest", lambda: "edited")
    assert make_baselines("tiny", folder, roles=["rule"])["rule"].agent == "none"


def test_a_gap_is_the_paired_difference_from_running_the_baseline(folder, rule, capsys):
    study = compare(TINY, ["order-up-to", rule.agent])
    costs = np.reshape([run.cost.total for run in study.runs], (3, 2, 2)).mean(axis=2)
    shares = (costs[:, 0] - costs[:, 1]) / costs[:, 1].mean()

    alone = compare(TINY, "order-up-to", out=folder / "results.json")
    ((gap,),) = [suite.gaps for suite in alone.baseline_gaps]
    assert gap.gap == pytest.approx(shares.mean())
    assert gap.ci95 == pytest.approx(tuple(stats.ttest_1samp(shares, 0).confidence_interval()))
    assert read_results(folder / "results.json").baseline_gaps == alone.baseline_gaps
    alone.print()
    assert f"{gap.gap:+.2%}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("source", "options", "reason"),
    [
        (f"{TINY},split=validation", {}, "of the test split"),
        (TINY, {"seed": 1}, "seed 0, not 1"),
        (TINY, {"episodes": 3}, "2 episodes of each instance, not 3"),
        (TINY, {"router": "savings"}, "not savings"),
        (TINY, {"capacity_scale": 0.5}, "the instances have another"),
    ],
)
def test_there_is_no_gap_from_other_conditions(rule, source, options, reason, capsys):
    study = compare(source, "none", **options)
    (suite,) = study.baseline_gaps
    assert suite.gaps == []
    assert reason in "; ".join(suite.obstacles)
    study.print()
    assert "do not apply" in " ".join(capsys.readouterr().out.split())


def test_there_is_no_gap_from_other_demand(folder, rule):
    other = dataclasses.replace(rule, demand=np.add(rule.demand, 1).tolist())
    storage.write_baselines("tiny", {"rule": other}, folder)
    (suite,) = compare(TINY, "none").baseline_gaps
    assert suite.gaps == []
    assert "other demand" in suite.obstacles[0]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-40], "not a whole file"),
        (lambda text: text.replace('"suite": "tiny"', '"suite": "lumpy-20"'), "suite lumpy-20"),
        (lambda text: text.replace('"costs": [', '"costs": [[1, 2], '), "lacks a figure"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "Upgrade"),
    ],
)
def test_a_damaged_file_is_refused(folder, rule, damage, message):
    path = folder / "tiny.json"
    path.write_text(damage(path.read_text()))
    with pytest.raises(InputError, match=message):
        read_baselines("tiny")


def test_on_tiny_each_agent_has_a_gap_to_the_optimum(folder, capsys):
    study = compare(TINY, ["optimal", "order-up-to"], router="fast")
    optimal, other = study.optimality_gaps
    assert optimal.gap == pytest.approx(0, abs=1e-9)
    assert other.gap > 0.05
    study.print()
    assert "Above the optimal policy" in capsys.readouterr().out


@pytest.mark.parametrize("name", SUITES)
def test_the_shipped_baselines_met_the_suites_demand(name):
    baselines = read_baselines(name)
    assert {"rule", "marginal-value", "planner"} <= set(baselines)
    episodes = range(SUITES[name].episodes)
    for member in SUITES[name].members():
        instance = load_instance(member.spec)
        streams = [demand_stream(member.demand_seed(episode)) for episode in episodes]
        demand = [instance.draw_demand(stream).sum() for stream in streams]
        for baseline in baselines.values():
            assert baseline.demand[member.position] == pytest.approx(demand)
