"""The simple policies, and that no agent but an oracle sees demand before it is revealed."""

import gc
from types import FunctionType, ModuleType

import numpy as np
import pytest

from irp_agents import Oracle, compare, make_agent, run_episode
from irp_agents.registry import AGENTS
from irp_agents.studies import roldan_published as paper
from irp_env import RATIONING_RULES, Decision, InputError, UnsupportedError
from irp_env.demand import ExponentialDemand, KnownDemand
from irp_env.envs import demand_stream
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


@pytest.mark.parametrize(
    ("rationing", "expected"), [("lsf", [30, 20, 10]), ("bof", [20, 0, 40]), ("eqd", [20, 10, 30])]
)
def test_a_rules_rationing_replaces_the_environments(rationing, expected):
    spec = f"order-up-to:rationing={rationing}"
    episode = run_episode(tiny(vehicle_capacity=60), spec, router="fast")
    assert episode.outcomes[0].delivered.tolist() == expected


@pytest.mark.parametrize("scenario", SCENARIOS)
@pytest.mark.parametrize("rule", RULES)
def test_every_rule_runs_on_every_scenario_with_every_rationing(scenario, rule):
    for rationing in RATIONING_RULES:
        episode = run_episode(scenario, f"{rule}:rationing={rationing}", router="fast")
        requested = any(outcome.requested.any() for outcome in episode.outcomes)
        assert requested == (rule != "none")


def test_an_oracle_that_is_told_nothing_says_so():
    with pytest.raises(InputError, match="foresee"):
        make_agent("look-ahead").act(started(tiny()).state)


def test_an_oracle_does_not_take_an_old_periods_demand_for_this_ones():
    state = started(tiny()).state
    oracle = make_agent("look-ahead")
    oracle.foresee(np.ones(3))
    oracle.act(state)
    with pytest.raises(InputError, match="foresee"):
        oracle.act(state)


# Twins are two instances whose demand is the same before this period, and differs from it on.
PARTING = 2
PERIODS = 5


class ScaledFuture(ExponentialDemand):
    """A stated distribution whose true draws are scaled from the parting on. Others' are not."""

    def __init__(self, mean, factor):
        super().__init__(mean)
        self.factor = factor

    def sample(self, rng, periods):
        true_draw = rng.bit_generator.state == demand_stream(0).bit_generator.state
        demand = super().sample(rng, periods)
        if true_draw:
            demand[PARTING:] *= self.factor
        return demand


def recorded_twins():
    """Agents see a history, and the demand to come is recorded."""
    instance = dsirp(customers=5, periods=PERIODS)
    demand = instance.draw_demand(np.random.default_rng(0))
    tripled = demand.copy()
    tripled[PARTING:] *= 3
    return [instance.replace(demand=twin, history=instance.history) for twin in (demand, tripled)]


def stated_twins():
    """Agents see the distribution, on a network that `weekly` can plan too."""
    instance = dsirp(customers=5, periods=PERIODS)
    unlimited = {"vehicles": None, "depot_stock": np.inf, "depot_holding_cost": 0}
    return [
        instance.replace(demand=ScaledFuture(instance.demand.mean, factor), history=(), **unlimited)
        for factor in (1, 30)
    ]


def uses_unrevealed_demand(twins, make):
    """Whether the agents `make(twin)` decide differently before the twins can be told apart."""
    one, other = (run_episode(twin, make(twin), router="fast").outcomes for twin in twins)
    for period in range(PERIODS):
        assert np.array_equal(one[period].demand, other[period].demand) == (period < PARTING)
    return any(
        not np.array_equal(one[period].requested, other[period].requested)
        or one[period].routes != other[period].routes
        for period in range(PARTING + 1)
    )


REFUSED = {
    recorded_twins: {"weekly", "genetic", "milp", "optimal"},
    stated_twins: {"genetic", "milp", "optimal"},
}


@pytest.mark.parametrize("twins", REFUSED)
@pytest.mark.parametrize("name", AGENTS)
def test_only_oracles_use_unrevealed_demand(name, twins):
    if name in REFUSED[twins]:
        with pytest.raises(UnsupportedError):
            run_episode(twins()[0], name, router="fast")
    else:
        oracle = isinstance(make_agent(name), Oracle)
        assert uses_unrevealed_demand(twins(), lambda twin: make_agent(name)) == oracle


class Peeker:
    """Cheats by drawing the episode's demand again, and requests that of some periods ahead."""

    def __init__(self, instance, ahead):
        self.demand = instance.draw_demand(demand_stream(0))
        self.ahead = ahead

    def reset(self, seed):
        pass

    def act(self, state):
        return Decision(self.demand[np.clip(state.period + self.ahead, 0, PERIODS - 1)])


@pytest.mark.parametrize("twins", REFUSED)
@pytest.mark.parametrize(("ahead", "caught"), [(-1, False), (0, True), (1, True), (4, True)])
def test_the_twins_catch_an_agent_that_peeks(twins, ahead, caught):
    assert uses_unrevealed_demand(twins(), lambda twin: Peeker(twin, ahead)) == caught


def can_be_reached(value, root):
    """Whether `value` is in any array that references lead to from `root`, through views too."""
    waiting = [root]
    seen = set()
    while waiting:
        item = waiting.pop()
        if id(item) in seen or isinstance(item, type | ModuleType | FunctionType):
            continue
        seen.add(id(item))
        if isinstance(item, np.ndarray):
            if item.dtype.kind == "f" and value in item:
                return True
            waiting.append(item.base)
        waiting.extend(gc.get_referents(item))
    return False


@pytest.mark.parametrize("known", [False, True])
def test_future_demand_can_be_reached_from_the_state_only_if_it_is_known(known):
    secret = 98765
    demand = [[5, 5, 5], [secret, 5, 5]]
    env = started(tiny(demand=KnownDemand(demand) if known else demand))
    env.step(np.ones(3))
    assert can_be_reached(secret, env.state) == known


@pytest.fixture(scope="module")
def papers_runs(data):
    """Every policy of the paper's tables on its ten instances, counted as the paper counts."""
    files = [data / f"dsirp/standard/dirp-{size}-20-1.dat" for size in paper.NO_DELIVERIES]
    agents = ["none"]
    for table in paper.POLICY_TABLES.values():
        agents.extend(table)
    return compare(files, agents, router="fast", accounting="roldan", rounding="none")


TO_THE_CENT = {"abs": 0.0051}


def test_the_papers_table_2_to_the_cent(papers_runs):
    costs = [run.cost for run in papers_runs.runs if run.agent == "none"]
    for cost, published in zip(costs, paper.NO_DELIVERIES.values(), strict=True):
        assert (cost.holding + cost.depot, cost.shortage) == pytest.approx(published, **TO_THE_CENT)


@pytest.mark.parametrize("title", paper.POLICY_TABLES)
def test_the_papers_tables_3_to_6(papers_runs, title):
    holding_within = shortage_within = TO_THE_CENT
    if "Table 6" in title:  # the paper does not say how its equal discount rounds
        holding_within = {"rel": 0.001}
        shortage_within = {"rel": 0.03}
    costs = {entry.agent: entry.cost for entry in papers_runs.summary}
    for spec, (holding, _, shortage) in paper.POLICY_TABLES[title].items():
        cost = costs[spec]
        assert cost.holding + cost.depot == pytest.approx(holding, **holding_within)
        assert cost.shortage == pytest.approx(shortage, **shortage_within)
