"""What each part of the learned policy contributes: its cost with that part taken out."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from irp_agents import Agent, compare
from irp_agents.evaluation.reporting import Cell, Table
from irp_agents.learned import Learned, Policy
from irp_agents.learned.agent import SHIPPED_POLICY
from irp_agents.learned.backend import NUMPY
from irp_agents.learned.pricing.deciding import assess
from irp_agents.learned.pricing.network import run_network
from irp_agents.learned.pricing.prices import TILTS, to_prices
from irp_agents.learned.pricing.situation import situation_of
from irp_agents.learned.pricing.valuation import delivery_gains
from irp_agents.rules.savings import load_by_marginal_value
from irp_agents.statistics import mean_interval
from irp_env import Decision, State
from irp_env.envs import observe, to_decision

_SCENARIOS = ("dsirp", "varied")
_SIZES = (10, 30, 90)
_NETWORKS = 12  # of each size
_FIRST_SEED = 8000
_EVERY_OUTPUT = slice(None)


@dataclass
class Ablated:
    """A policy whose computed steps may be left out.

    Attributes:
        policy: The policy.
        tour: Whether a prize-collecting tour chooses the visits. If not, a customer is visited
            when it gains more than its usual detour costs.
        loading: Whether space goes by marginal value. If not, each visit asks for its best
            delivery, and the environment rations them.
    """

    policy: Policy
    tour: bool = True
    loading: bool = True

    def reset(self, seed: int) -> None:
        """Nothing is remembered."""

    def act(self, state: State) -> Decision:
        """Decide a period."""
        situation, outlook, inputs = assessment = assess(situation_of([state]))
        outputs = run_network(NUMPY, self.policy.weights, inputs.rows)
        quantities = assessment.deliveries(outputs).quantities(outlook)[0]
        prices = to_prices(outputs, outlook, inputs.regions)
        gains = delivery_gains(situation, outlook, prices)[0].T
        sizes = outlook.levels[0].T - state.stock
        if not self.tour:
            visits = gains.max(axis=0) + prices.prize[0] > outlook.visit_cost[0]
            quantities = load_by_marginal_value(sizes, gains, visits, situation.space[0])
        if not self.loading:
            best = np.take_along_axis(sizes, gains.argmax(axis=0)[None], axis=0)[0]
            quantities = np.where(quantities > 0, best, 0.0)
        return Decision(np.floor(quantities + 1e-6))


@dataclass
class FromObservations:
    """A policy that sees observations, and so has no forecast from the whole history."""

    policy: Policy

    def reset(self, seed: int) -> None:
        """Nothing is remembered."""

    def act(self, state: State) -> Decision:
        """Decide a period."""
        return to_decision(self.policy(observe(state)), state.network)


def run(data: Path | None, quick: bool, policy: Path | None = None) -> Iterator[Table]:
    """Yield the table. A quick run takes a third of the networks."""
    whole = Learned(policy).policy
    assert isinstance(whole, Policy)
    agents: dict[str, Agent] = {
        "nothing": Ablated(whole),
        "all training": untrained(),
        "each customer's own prices": Ablated(_silenced(whole, customer=_EVERY_OUTPUT)),
        "the shared prices": Ablated(_silenced(whole, depot=_EVERY_OUTPUT)),
        "only their tilts across the map": Ablated(_silenced(whole, depot=TILTS)),
        "the prize-collecting tour": Ablated(whole, tour=False),
        "loading by marginal value": Ablated(whole, loading=False),
        "the forecast from the whole history": FromObservations(whole),
    }
    networks = _NETWORKS // 3 if quick else _NETWORKS
    columns = [_excesses(scenario, networks, agents) for scenario in _SCENARIOS]
    rows: list[list[Cell]] = [[name, *(each[name] for each in columns)] for name in agents]
    note = f"Per cent above the whole policy ± 95%, on {networks * len(_SIZES)} instances of each."
    yield Table("The learned policy without a part", ["Without", *_SCENARIOS], rows[1:], [note])


def untrained() -> Agent:
    """The policy whose network gives only zeros, as a new one nearly does."""
    shipped = Policy.load(SHIPPED_POLICY)
    return Ablated(_silenced(shipped, depot=_EVERY_OUTPUT, customer=_EVERY_OUTPUT))


def _silenced(policy: Policy, **outputs: slice) -> Policy:
    """A policy with zeros, which stand for the plain prices, as some outputs of its last layers."""
    weights = {name: values.copy() for name, values in policy.weights.items()}
    for layer, which in outputs.items():
        weights[f"{layer}_weight"][which] = 0
        weights[f"{layer}_bias"][which] = 0
    return Policy(weights, policy.traits)


def _excesses(scenario: str, networks: int, agents: dict[str, Agent]) -> dict[str, str]:
    """Each agent's mean per cent above the first, with its interval."""
    sources = [
        f"{scenario}:customers={customers},network_seed={_FIRST_SEED + 100 * customers + network}"
        for customers in _SIZES
        for network in range(networks)
    ]
    runs = compare(sources, agents, episodes=1, router="fast").require_complete().runs
    costs = {name: [run.cost.total for run in runs if run.agent == name] for name in agents}
    first = np.array(next(iter(costs.values())))
    cells = {}
    for name, its_costs in costs.items():
        mean, interval = mean_interval(100 * (its_costs / first - 1))
        assert interval is not None
        cells[name] = f"{mean:.1f} ± {interval[1] - mean:.1f}"
    return cells
