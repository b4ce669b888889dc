"""The learned policy away from the standard recipe: other vehicles, costs and demand."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from irp_agents import compare
from irp_agents.evaluation import Comparison, read_results
from irp_agents.evaluation.reporting import Cell, Table
from irp_agents.learned import Learned
from irp_agents.studies.study import find_files
from irp_env import InputError, Instance, load_instance
from irp_env.demand import RecordedDemand
from irp_env.scenarios import dsirp
from irp_env.stated_horizon import horizon_beyond
from irp_env.utils import FloatArray, make_folder

from .planner import RULES

RECIPES = {
    "standard recipe": "dsirp:demand=steady",
    "vehicles 30% smaller": "dsirp:fleet_ratio=1.05",
    "distance at a tenth": "dsirp:distance_cost=0.1",
    "two peaks, shortage doubled": "dsirp:demand=two-peaked,shortage_factor=2",
}
"""The generated cases. The first is home, for comparison."""

_SIZES = (10, 25, 50, 100)
_NETWORKS = 3  # of each size
_FIRST_SEED = 7000  # apart from those that the rule is tuned on

_REPLAYS = 8  # of each file of sales, back from its last day
_REPLAY_SITES = 20
_REPLAY_DAYS = 28
_HISTORY_DAYS = 182
_DAYS_BETWEEN_REPLAYS = 60
_DAYS_OF_STORAGE = (2, 4)
_DAYS_ON_A_VEHICLE = 1.5

_ROUTER = "lk"
_BEST_RULE = "rule"
_PEERS = (_BEST_RULE, "marginal-value", "planner")


class Case(NamedTuple):
    """A line of the table.

    Attributes:
        name: What sets it apart.
        instances: By label. Each is played once.
    """

    name: str
    instances: Mapping[str, Instance]


def run(
    data: Path, quick: bool, policy: Path | None = None, peers: Path | None = None
) -> Iterator[Table]:
    """Yield the table. A quick run takes a third of the networks and a quarter of the replays.

    Args:
        data: The folder that holds `sales`.
        quick: Whether to take the smaller samples.
        policy: A policy file, in place of the shipped one.
        peers: A folder that keeps the other agents' runs, so that only `learned` is played again.
    """
    learned = Learned(policy)
    networks = 1 if quick else _NETWORKS
    replays = _REPLAYS // 4 if quick else _REPLAYS
    cases = [generated(name, networks) for name in RECIPES]
    cases += [replayed(path, replays) for path in find_files(data, "sales", "*.csv")]

    rows = [_row(case, learned, peers) for case in cases]
    columns = ["Case", "planner", "learned %", "marginal-value %", "Best rule %", "Which rule"]
    notes = [
        "The planner's mean cost, and how far the others' lie above it.",
        "Targets for learned: below the best of the paper's rules, and at most 12%.",
    ]
    yield Table("Away from the standard recipe", columns, rows, notes)


def generated(name: str, networks: int) -> Case:
    """One of `RECIPES`, on some networks of each size. All recipes have the same sites."""
    specs = [
        f"{RECIPES[name]},customers={customers},network_seed={_FIRST_SEED + customers + network}"
        for customers in _SIZES
        for network in range(networks)
    ]
    return Case(name, {spec: load_instance(spec) for spec in specs})


def replayed(path: Path, replays: int) -> Case:
    """Stretches of a file of daily sales, which has a column for each site."""
    sales = pd.read_csv(path, index_col="date")
    instances = {}
    for replay in range(replays):
        end = len(sales) - replay * _DAYS_BETWEEN_REPLAYS
        days = sales.iloc[:end].tail(_HISTORY_DAYS + _REPLAY_DAYS)
        # A gap in the records is taken for an ordinary day.
        days = days.fillna(days.head(_HISTORY_DAYS).mean())
        instances[f"{path.stem} to {days.index[-1]}"] = _replay(days.to_numpy(float), replay)
    return Case(path.stem, instances)


def _replay(sales: FloatArray, number: int) -> Instance:
    """The last days of (days, sites) sales, with the places, costs and proportions of `dsirp`."""
    rng = np.random.default_rng(number)
    history = sales[:-_REPLAY_DAYS]
    trading = np.flatnonzero(history[-_REPLAY_DAYS:].any(axis=0))
    sites = rng.choice(trading, _REPLAY_SITES, replace=False)
    mean = history[-_REPLAY_DAYS:, sites].mean(axis=0)
    capacity = np.ceil(mean * rng.integers(*_DAYS_OF_STORAGE, _REPLAY_SITES, endpoint=True))
    recipe = dsirp(customers=_REPLAY_SITES, network_seed=_FIRST_SEED + number)
    return Instance(
        periods=_REPLAY_DAYS,
        stated_periods=horizon_beyond(_REPLAY_DAYS),
        coordinates=recipe.coordinates,
        rounding=recipe.rounding,
        holding_cost=recipe.holding_cost,
        shortage_cost=recipe.shortage_cost,
        capacity=capacity,
        initial_stock=np.floor(capacity - mean),
        vehicles=1,
        vehicle_capacity=np.ceil(_DAYS_ON_A_VEHICLE * mean.sum()),
        divisible=bool((sales % 1).any()),
        history=history[:, sites],
        demand=RecordedDemand(sales[-_REPLAY_DAYS:, sites]),
    )


def _row(case: Case, learned: Learned, folder: Path | None) -> list[Cell]:
    """The planner's mean cost, the others' per cent above it, and the best rule's name."""
    ours = compare(case.instances, learned, episodes=1, router=_ROUTER).require_complete()
    rule, marginal_value, planner = (
        _recall_or_play(case, peer, folder, ours).summary[0] for peer in _PEERS
    )
    others = (ours.summary[0], marginal_value, rule)
    above = [100 * (other.mean / planner.mean - 1) for other in others]
    return [case.name, planner.mean, *above, rule.agent]


def _recall_or_play(case: Case, peer: str, folder: Path | None, ours: Comparison) -> Comparison:
    """A peer's runs: from the folder if it has them, and otherwise played and put there."""
    if folder is None:
        return _play(case, peer)
    path = folder / f"{case.name}, {len(case.instances)} instances, {peer}.json"
    if not path.exists():
        make_folder(folder)
        _play(case, peer).save(path)
    kept = read_results(path)
    if _episodes(kept) != _episodes(ours):
        raise InputError(f"{path} is of other instances or other demand. Delete it.")
    return kept


def _play(case: Case, peer: str) -> Comparison:
    """A peer's runs. The best rule is chosen on these very episodes, which favours it."""
    if peer == _BEST_RULE:
        rules = compare(case.instances, RULES, episodes=1, router="fast").require_complete()
        peer = rules.ranking[0].agent
    return compare(case.instances, peer, episodes=1, router=_ROUTER).require_complete()


def _episodes(comparison: Comparison) -> list[tuple[str, float, float | None]]:
    """What tells the episodes of a comparison from others."""
    return [(run.source, run.demand, run.opening_stock) for run in comparison.runs]
