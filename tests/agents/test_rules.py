import numpy as np
import pytest

from irp_agents import Oracle, compare, make_agent, run_episode
from irp_agents.evaluation.studies import roldan_published as paper
from irp_agents.registry import AGENTS
from irp_env import InputError, UnsupportedError
from irp_env.demand import PoissonDemand
from irp_env.rationing import RATIONING_RULES
from irp_env.scenarios import SCENARIOS, dsirp
from support import started, tiny

RULES = [name for name, path in AGENTS.items() if path.startswith("rules:")]


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("none", [0, 0, 0]),
        ("fixed:theta=0.1", [3, 3, 4]),
        ("order-up-to", [15, 13, 31]),
        ("look-ahead", [14, 13, 9]),
        ("reorder:alpha=0.5", [0, 13, 31]),
        ("reorder-mean", [0, 0, 31]),
        ("reorder-safety:service=0.95", [15, 0, 31]),
        ("reorder-oracle", [0, 13, 0]),
    ],
)
def test_each_rules_delivery(spec, expected):
    instance = tiny(
        capacity=[30, 25, 40],
        initial_stock=[15, 12, 9],
        history=[[12, 12, 9], [14, 12, 10]],
        demand=[[14, 13, 9]] * 2,
    )
    assert run_episode(instance, spec, router="fast").outcomes[0].delivered.tolist() == expected


@pytest.mark.parametrize("scenario", SCENARIOS)
@pytest.mark.parametrize("rule", RULES)
def test_every_rule_runs_on_every_scenario_with_every_rationing(scenario, rule):
    for rationing in RATIONING_RULES:
        episode = run_episode(scenario, f"{rule}:rationing={rationing}", router="fast")
        assert len(episode.outcomes) == episode.instance.periods
        assert any(outcome.requested.any() for outcome in episode.outcomes) == (rule != "none")


def test_an_oracle_that_is_told_nothing_says_so():
    with pytest.raises(InputError, match="foresee"):
        make_agent("look-ahead").act(started(tiny()).state)


class ChangedFuture(PoissonDemand):
    """The same stated distribution, whose true draws are tripled from the third period on."""

    def sample(self, rng, periods):
        demand = super().sample(rng, periods)
        if rng.bit_generator.seed_seq.spawn_key == (0x1D,):
            demand[2:] *= 3
        return demand


@pytest.mark.parametrize("name", AGENTS)
def test_no_decision_depends_on_unrevealed_demand(name):
    hidden = dsirp(customers=5, periods=5)
    demand = hidden.draw_demand(np.random.default_rng(0))
    stated = hidden.replace(history=(), vehicles=None)
    pairs = [
        (
            hidden.replace(demand=demand),
            hidden.replace(demand=demand * np.array([1, 1, 3, 3, 3])[:, None]),
        ),
        (
            stated.replace(demand=PoissonDemand(hidden.demand.mean)),
            stated.replace(demand=ChangedFuture(hidden.demand.mean)),
        ),
    ]
    unchanged = []
    for pair in pairs:
        try:
            one, two = (run_episode(instance, name, router="fast").outcomes for instance in pair)
        except UnsupportedError:
            continue
        assert not np.array_equal(one[2].demand, two[2].demand)
        unchanged += [
            np.array_equal(a.requested, b.requested) and a.routes == b.routes
            for a, b in zip(one[:3], two[:3], strict=True)
        ]
    assert all(unchanged) != isinstance(make_agent(name), Oracle)


def test_unrevealed_demand_cannot_be_reached_from_the_state():
    env = started(tiny(demand=[[5, 5, 5], [98765, 5, 5]]))
    env.step(np.ones(3))
    state = env.state
    for value in [*vars(state).values(), *vars(state.network).values()]:
        assert not hasattr(value, "sample")
        if isinstance(value, np.ndarray):
            assert 98765 not in (value if value.base is None else value.base)


class TestThePapersTables:
    @pytest.fixture(scope="class")
    @classmethod
    def results(cls, data):
        files = [
            data / f"dsirp/standard/dirp-{customers}-20-1.dat" for customers in paper.NO_DELIVERIES
        ]
        agents = ["none", *(spec for table in paper.POLICY_TABLES.values() for spec in table)]
        return compare(files, agents, router="fast", accounting="roldan", rounding="none")

    def test_table_2_to_the_cent(self, results):
        costs = [run.cost for run in results.runs if run.agent == "none"]
        for cost, published in zip(costs, paper.NO_DELIVERIES.values(), strict=True):
            assert (cost.holding + cost.depot, cost.shortage) == pytest.approx(
                published, abs=0.0051
            )

    @pytest.mark.parametrize("title", paper.POLICY_TABLES)
    def test_tables_3_to_6(self, results, title):
        costs = {entry.agent: entry.cost for entry in results.summary}
        holding_within, shortage_within = (
            ({"rel": 0.001}, {"rel": 0.03}) if "Table 6" in title else ({"abs": 0.0051},) * 2
        )
        for spec, (holding, _, shortage) in paper.POLICY_TABLES[title].items():
            assert costs[spec].holding + costs[spec].depot == pytest.approx(
                holding, **holding_within
            )
            assert costs[spec].shortage == pytest.approx(shortage, **shortage_within)
