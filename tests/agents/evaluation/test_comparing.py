import numpy as np
import pytest
from scipy import stats

from irp_agents import compare, make_agent, run_episode
from irp_agents.evaluation import read_results
from irp_env import Decision, InputError, InventoryRoutingEnv
from irp_env.demand import KnownDemand
from support import tiny

SOURCE = "dsirp:customers=5,periods=6"


class Broken:
    def reset(self, seed):
        pass

    def act(self, state):
        if state.network.customers == 5:
            raise ZeroDivisionError
        return Decision(np.zeros(state.network.customers))


def totals(comparison, agent):
    return np.array([run.cost.total for run in comparison.runs if run.agent == agent])


@pytest.fixture(scope="module")
def study():
    return compare(
        SOURCE,
        ["order-up-to", "reorder:alpha=0.25/0.5", "reorder-oracle"],
        episodes=6,
        router="fast",
        trace=True,
    )


def test_every_agent_meets_the_same_demand_and_episodes_differ(study):
    demands = {
        (run.episode, str([period["demand"] for period in run.periods])) for run in study.runs
    }
    assert len(demands) == len({demand for _, demand in demands}) == 6


def test_intervals_and_paired_differences_agree_with_scipy(study):
    best = next(entry for entry in study.summary if entry.best)
    assert best.mean == min(entry.mean for entry in study.summary if not entry.oracle)
    entry = study.summary[0]
    own = totals(study, "order-up-to")
    assert entry.ci95 == pytest.approx(tuple(stats.ttest_1samp(own, 0).confidence_interval()))
    assert entry.difference_ci95 == pytest.approx(
        tuple(stats.ttest_rel(own, totals(study, best.agent)).confidence_interval())
    )


def test_with_several_sources_the_interval_is_over_their_means():
    comparison = compare(f"{SOURCE},network_seed=1/2/3", "none", episodes=4, router="fast")
    means = totals(comparison, "none").reshape(3, 4).mean(axis=1)
    assert comparison.summary[0].ci95 == pytest.approx(
        tuple(stats.ttest_1samp(means, 0).confidence_interval())
    )


def test_a_run_repeats_by_hand_from_its_seed(study):
    run = study.runs[3]
    env = InventoryRoutingEnv(SOURCE, router="fast")
    agent = make_agent(run.agent)
    env.reset(seed=run.seed)
    rewards = [env.step(agent.act(env.state))[1] for _ in range(6)]
    assert -sum(rewards) == pytest.approx(run.cost.total)


def test_studies_with_neighbouring_seeds_share_no_episode(study):
    other = compare(SOURCE, "none", episodes=6, seed=1, router="fast")
    assert not {run.seed for run in other.runs} & {run.seed for run in study.runs}


def test_recorded_demand_runs_once_and_repeated_sources_get_their_own_labels():
    comparison = compare([tiny(), tiny()], "none")
    assert [run.source for run in comparison.runs] == ["instance", "instance #2"]
    assert compare(tiny(), "none").summary[0].ci95 is None


def test_capacity_is_scaled():
    comparison = compare(
        tiny(), "order-up-to", capacity_scale=[0.25, 0.5], trace=True, router="fast"
    )
    assert [sum(run.periods[0]["deliveries"]) for run in comparison.runs] == [25, 50]


def test_a_failure_is_reported_and_the_other_results_are_kept():
    comparison = compare(
        [SOURCE, "dsirp:customers=6"], [Broken(), "none"], episodes=2, router="fast"
    )
    assert [entry.runs for entry in comparison.summary] == [4, 2]
    assert comparison.summary[0].best
    (message,) = comparison.failure_messages()
    assert message.startswith(f"Broken failed on {SOURCE} and in 1 more run: ZeroDivisionError")
    assert "test_comparing.py, line" in message
    assert "Broken (2 of 4 runs)" in [row[0] for row in comparison.tables()[0].rows]


def test_oracles_and_infeasible_runs_are_marked_and_never_best():
    instance = tiny(demand=KnownDemand(np.ones((2, 3))), lost_sales_allowed=False)
    comparison = compare(instance, ["none", "order-up-to", "reorder-oracle"], router="fast")
    assert [entry.best for entry in comparison.summary] == [False, True, False]
    ranking, breakdown = comparison.tables()
    for table in (ranking, breakdown):
        assert {row[0] for row in table.rows} == {
            "none (1 infeasible)",
            "order-up-to",
            "reorder-oracle (oracle)",
        }


def test_hindsight_is_a_bound_only_where_it_is_proved():
    small = compare(
        "dsirp:customers=4,periods=4",
        ["planner", "reorder-oracle"],
        episodes=2,
        hindsight=True,
        router="fast",
    )
    for agent in ("planner", "reorder-oracle"):
        assert (totals(small, "hindsight") <= totals(small, agent) + 1e-6).all()
    assert small.tables()[0].rows[0][0] == "hindsight (oracle, bound)"
    assert len({(run.episode, run.demand) for run in small.runs}) == 2
    large = compare(
        "dsirp:customers=15,periods=4", "none", episodes=1, hindsight=True, router="fast"
    )
    assert large.tables()[0].rows[0][0] == "hindsight (oracle)"


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_saved_results_open_whole(tmp_path, suffix):
    comparison = compare(
        {"=cmd,'é'": SOURCE},
        {"@a": "none"},
        episodes=2,
        trace=True,
        router="fast",
        out=tmp_path / f"r.{suffix}",
    )
    again = read_results(tmp_path / f"r.{suffix}")
    assert again.runs == comparison.runs
    assert again.summary == comparison.summary
    assert again.tables() == comparison.tables()
    assert [path.name for path in tmp_path.iterdir()] == [f"r.{suffix}"]


def test_a_name_in_a_csv_file_is_no_formula(tmp_path):
    compare({"=cmd": tiny()}, "none", router="fast", out=tmp_path / "r.csv")
    assert "\n'=cmd," in (tmp_path / "r.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_results_of_format_version_1_keep_opening(request, suffix):
    comparison = read_results(request.path.with_name(f"results-v1.{suffix}"))
    assert [(entry.agent, entry.mean) for entry in comparison.summary] == [
        ("none", 60),
        ("order-up-to", 120),
    ]
    assert comparison.runs[1].periods[0]["deliveries"] == [30, 20, 40]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format_version": 2}', "Upgrade"),
        ('{"runs": [', "not a whole"),
        ("a,b\n1,2", "not a whole"),
    ],
)
def test_other_files_are_not_taken_for_results(tmp_path, content, message):
    (tmp_path / "r.json").write_text(content)
    with pytest.raises(InputError, match=message):
        read_results(tmp_path / "r.json")


@pytest.mark.parametrize("damage", ["null", '"n/a"', "NaN"])
def test_a_cost_that_is_no_number_is_refused(request, tmp_path, damage):
    stored = request.path.with_name("results-v1.json").read_text()
    (tmp_path / "r.json").write_text(stored.replace('"total": 60.0', f'"total": {damage}'))
    with pytest.raises(InputError, match="in place of a number"):
        read_results(tmp_path / "r.json")


def test_a_spreadsheets_capital_flags_are_read(request, tmp_path):
    stored = request.path.with_name("results-v1.csv").read_text()
    (tmp_path / "r.csv").write_text(stored.replace(",true,false,", ",TRUE,FALSE,"))
    runs = read_results(tmp_path / "r.csv").runs
    assert [(run.feasible, run.oracle) for run in runs] == [(True, False), (True, False)]


def test_an_agent_must_return_a_decision():
    class Raw(Broken):
        def act(self, state):
            return state.room

    with pytest.raises(InputError, match=r"Return irp_env\.Decision"):
        run_episode(tiny(), Raw())
