"""Every output shows what failed, and only a feasible agent is the best."""

from dataclasses import replace

import numpy as np
import pytest

from irp_agents import compare, run_episode
from irp_agents.evaluation import Comparison, hindsight, plan_deliveries, read_results
from irp_agents.evaluation.pictures import plot_costs, plot_pareto
from irp_agents.evaluation.report import write_report
from irp_env import Decision, IRPError, UnsupportedError
from irp_env.demand import KnownDemand
from support import irp, tiny


class Crashing:
    def reset(self, seed):
        pass

    def act(self, state):
        raise RuntimeError("flat tyre")


@pytest.fixture(scope="module")
def partly_failed():
    agents = {"idle": "none", "crasher": Crashing(), "wrecker": Crashing()}
    return compare({"north": tiny(), "south": tiny()}, agents, router="savings")


def strict_instance():
    return tiny(demand=KnownDemand(np.ones((2, 3))), lost_sales_allowed=False)


def test_print_shows_a_failed_agent_and_its_error(partly_failed, capsys):
    partly_failed.print()
    shown = " ".join(capsys.readouterr().out.split())
    assert "crasher failed on north and in 1 more run: RuntimeError: flat tyre" in shown
    assert shown.count("crasher (failed)") == 3  # in the ranking, and under each source


def test_print_shows_the_error_when_everything_failed(capsys):
    compare(tiny(), Crashing(), router="savings").print()
    assert "flat tyre" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize("name", ["r.json", "r.csv"])
@pytest.mark.parametrize("keep_runs", [True, False])
def test_files_keep_the_failures(partly_failed, tmp_path, name, keep_runs):
    comparison = partly_failed if keep_runs else replace(partly_failed, runs=[])
    comparison.save(tmp_path / name)
    again = read_results(tmp_path / name)
    assert (again.runs, again.failures) == (comparison.runs, comparison.failures)


def test_the_report_and_the_repr_show_the_error(partly_failed, tmp_path):
    write_report(partly_failed, tmp_path / "r.html")
    assert "flat tyre" in (tmp_path / "r.html").read_text("utf-8")
    assert "flat tyre" in repr(partly_failed)


@pytest.mark.parametrize("plot", [plot_costs, plot_pareto])
def test_pictures_name_the_agents_that_they_cannot_show(partly_failed, plot):
    assert plot(partly_failed).get_title("right") == "Failed: crasher, wrecker"


def test_a_selection_keeps_its_failures(partly_failed):
    north = partly_failed.select(lambda run: run.source == "north")
    assert [failure.source for failure in north.failures] == ["north", "north"]
    assert len(partly_failed.select(lambda run: run.cost.total >= 0).failures) == 4


def test_a_study_that_needs_every_run_names_every_failed_agent(partly_failed):
    with pytest.raises(IRPError, match=r"(?s)crasher.*wrecker"):
        partly_failed.require_complete()


def test_the_commands_tables_show_a_failed_agent(capsys):
    agents = ["--agent", "none", "--agent", "genetic"]
    finished = irp(capsys, "compare", "dsirp:customers=3", *agents, "--router", "savings")
    assert finished.status == 2
    assert "genetic (failed)" in finished.out
    assert "genetic failed on" in finished.err


@pytest.mark.parametrize("agents", [["none"], ["none", "reorder-oracle"], ["reorder-oracle"]])
def test_nobody_is_best_if_all_are_infeasible_or_oracles(agents):
    comparison = compare(strict_instance(), agents, router="savings")
    assert [(entry.best, entry.difference) for entry in comparison.summary] == [
        (False, None) for _ in agents
    ]
    assert "No agent is the best" in " ".join(comparison.tables()[0].notes)


def test_more_finished_runs_do_not_make_an_infeasible_agent_best():
    runs = compare(strict_instance(), ["none", "order-up-to"], episodes=2, router="savings").runs
    comparison = Comparison(runs=runs[:-1])
    assert [entry.agent for entry in comparison.summary if entry.best] == ["order-up-to"]
    assert comparison.tables()[0].rows[0][0].startswith("order-up-to")


def test_the_table_by_instance_marks_infeasible_runs():
    comparison = compare([strict_instance(), tiny()], "none", router="savings")
    assert [row[1] for row in comparison.tables()[2].rows] == ["none (1 infeasible)", "none"]


def test_hindsight_prefers_a_feasible_plan_to_a_cheaper_one(monkeypatch):
    def play(instance, agent, seed):
        is_planner = "planner" in f"{agent}{type(agent)}".lower()
        episode = run_episode(instance, "none" if is_planner else "order-up-to", router="savings")
        return replace(episode, notes={"optimal": False})

    monkeypatch.setattr(hindsight, "run_episode", play)
    assert hindsight.run_in_hindsight(strict_instance()).feasible


class Untimed:
    """It declares no feature at all, and would ignore any in silence."""

    supports = frozenset()

    def reset(self, seed):
        pass

    def act(self, state):
        return Decision(state.room)


@pytest.mark.parametrize("start", [run_episode, plan_deliveries])
def test_an_undeclared_feature_is_refused_before_the_run(start):
    with pytest.raises(UnsupportedError, match=r"Untimed cannot handle .*due times"):
        start(tiny(due_time=100), Untimed(), router="savings")


def test_a_refusal_is_a_listed_failure():
    comparison = compare(tiny(due_time=100), {"mine": Untimed(), "idle": "none"}, router="savings")
    (failure,) = comparison.failures
    assert failure.user_error
    assert failure.message.startswith("mine cannot handle")
    assert [run.agent for run in comparison.runs] == ["idle"]
