"""The refill rules against the simheuristic, as in Juan, Grasman, Caceres-Cruz and Bektaş (2014)."""

from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from scipy import stats

from irp_env import Cost, Decision, Instance, InventoryRoutingEnv
from irp_env.pictures import style
from irp_env.scenarios import single_period
from irp_env.utils import FloatArray

from ..evaluation.execution.workers import map_jobs
from ..evaluation.reporting import Cell, Table
from ..literature import expected_cost
from ..registry import make_agent
from .study import Study, find_files

HOLDING = (0.01, 0.25, 0.5, 0.75, 1.0)
VARIANCE = (0.25, 0.5, 0.75)
RULES = (
    *(f"refill:level={level}" for level in (0, 0.25, 0.5, 0.75, 1)),
    "decentralised",
    "simheuristic",
)

_NAMES = ("none", "1/4", "1/2", "3/4", "full", "decentralised", "simheuristic")
_PAPER_MEANS = (
    3097.75,
    3370.14,
    2305.88,
    1136.60,
    1535.80,
    1147.00,
    1063.29,
)  # the last row of Table 2
_PAPER_EXAMPLE = {
    RULES[3]: (446.61, 1293.40),
    RULES[5]: (107.20, 1941.07),
    RULES[6]: (225.01, 1302.30),
}
_QUICK_SEARCH = "simheuristic:starts=20,samples=20000"
_GENERATED_SIZES = tuple(31 + 48 * index // 26 for index in range(27))
_GENERATED = (
    "These are generated instances of set A's sizes, so the paper's figures are for orientation only. Set A of Augerat "
    "et al. (1995) is in CVRPLIB: give its folder as --data."
)


def reproduce(*, data: Path | None = None, quick: bool = False, jobs: int = 1) -> Study:
    files = [] if data is None else find_files(data, "augerat", "A-*.vrp")
    makers: list[Callable[..., Instance]] = [partial(single_period, file=path) for path in files]
    makers = makers or [
        partial(single_period, customers=size, network_seed=size) for size in _GENERATED_SIZES
    ]
    makers = makers[::3] if quick else makers
    agents = [*RULES[:-1], _QUICK_SEARCH if quick else RULES[-1]]
    cases = [make(holding=h, variance=k) for h, k, make in product(HOLDING, VARIANCE, makers)]
    results = map_jobs(partial(_expected_costs, agents), cases, jobs, "Instances")
    costs = np.reshape(results, (len(HOLDING), len(VARIANCE), len(makers), len(RULES), 2))
    totals = costs.sum(axis=-1)
    gaps = (100 * (totals[..., -1:] / totals[..., :-1] - 1)).reshape(-1, len(RULES) - 1)
    tables = [_grid(totals), _gaps(costs, gaps), _variance_analysis(totals[..., -1])]
    tables += [_example(path) for path in files if path.stem == "A-n63-k9"]
    notes = [f"Expected costs in closed form, with savings routes, on {len(makers)} instances."]
    figures = {
        "juan-gaps": partial(_plot_gaps, gaps),
        "juan-costs": partial(_plot_costs, totals[..., -1]),
    }
    return Study(
        "Juan, Grasman, Caceres-Cruz and Bektaş (2014)",
        tables,
        [_GENERATED] * (not files) + notes,
        figures,
    )


def expected_period_cost(instance: Instance, spec: str) -> Cost:
    """The expected cost of an agent's first decision, routed by savings unless it brings routes."""
    env, agent = InventoryRoutingEnv(instance, router="savings"), make_agent(spec)
    env.reset(seed=0)
    agent.reset(0)
    state = env.state
    env.step(agent.act(state))
    assert env.outcome is not None
    return expected_cost(state, Decision(env.outcome.delivered, routes=env.outcome.routes))


def two_way_anova(values: FloatArray) -> list[tuple[float, float]]:
    """F and p of the first factor, the second and their interaction, for (first, second, replicates) values."""
    first, second, replicates = values.shape
    cells = values.mean(axis=2) - values.mean()
    rows, columns = cells.mean(axis=1, keepdims=True), cells.mean(axis=0, keepdims=True)
    error_freedom = first * second * (replicates - 1)
    error = values.var(axis=2).sum() * replicates / error_freedom
    effects = (
        (rows, first - 1),
        (columns, second - 1),
        (cells - rows - columns, (first - 1) * (second - 1)),
    )
    ratios = [
        (float(values.size * (effect**2).mean() / freedom / error), freedom)
        for effect, freedom in effects
    ]
    return [(ratio, float(stats.f.sf(ratio, freedom, error_freedom))) for ratio, freedom in ratios]


def _expected_costs(agents: list[str], instance: Instance) -> list[tuple[float, float]]:
    return [
        (cost.inventory, cost.transport)
        for cost in map(partial(expected_period_cost, instance), agents)
    ]


def _grid(totals: FloatArray) -> Table:
    means = totals.mean(axis=2).reshape(-1, len(RULES))
    labels = [*(f"{h:g}, {k:g}" for h, k in product(HOLDING, VARIANCE)), "All", "Paper, all"]
    costs = np.vstack([means, means.mean(axis=0), _PAPER_MEANS]).round().astype(int).tolist()
    rows = [[label, *row] for label, row in zip(labels, costs, strict=True)]
    note = (
        "The paper averages an unlisted mix of sets A and B, so only the pattern can be compared."
    )
    return Table(
        "Table 2: mean total cost, by refill level", ["Holding, variance", *_NAMES], rows, [note]
    )


def _gaps(costs: FloatArray, gaps: FloatArray) -> Table:
    inventory, routing = costs.mean(axis=(0, 1, 2)).T
    rows = list(
        zip(
            RULES,
            inventory,
            routing,
            [*gaps.mean(axis=0), None],
            [*gaps.max(axis=0), None],
            strict=True,
        )
    )
    note = "The paper's mean gaps run from -68% (1/4) to -7% (3/4 and decentralised), and none is above zero."
    columns = ["Rule", "Inventory", "Routing", "Mean gap %", "Smallest gap %"]
    return Table("Figures 3 and 4: the simheuristic's gap to each rule", columns, rows, [note])


def _variance_analysis(totals: FloatArray) -> Table:
    title, columns = (
        "Two-way analysis of variance of the simheuristic's cost",
        ["Factor", "F", "p", "Paper's p"],
    )
    if totals.shape[2] < 2:
        return Table(title, columns, [], ["It needs at least two instances."])
    factors = zip(("holding", "variance", "interaction"), two_way_anova(totals), strict=True)
    rows: list[list[Cell]] = [
        [name, ratio, f"{p:.3f}", theirs]
        for (name, (ratio, p)), theirs in zip(
            factors, ("≤ 0.003", "≤ 0.003", "> 0.05"), strict=True
        )
    ]
    return Table(title, columns, rows)


def _example(path: Path) -> Table:
    instance = single_period(file=path, holding=0.01, variance=0.75)
    rows: list[list[Cell]] = []
    for spec in [*_PAPER_EXAMPLE, "planner"]:
        cost, paper = expected_period_cost(instance, spec), _PAPER_EXAMPLE.get(spec)
        inventory, routing = paper or (None, None)
        rows.append(
            [
                spec,
                cost.inventory,
                inventory,
                cost.routing,
                routing,
                cost.total,
                paper and sum(paper),
            ]
        )
    columns = ["Agent", "Inventory", "Paper", "Routing", "Paper", "Total", "Paper"]
    note = "The paper's inventory costs are simulated, and ours are exact."
    return Table("Figure 7: A-n63-k9, with holding 0.01 and variance 0.75", columns, rows, [note])


def _plot_gaps(gaps: FloatArray, ax: Axes) -> None:
    style.dress(
        ax, "Refill rule", "Gap of the simheuristic to the rule (%)", title="The refill rules' gaps"
    )
    ax.boxplot(
        gaps, medianprops={"color": style.BLUE, "linewidth": 2}, flierprops={"markersize": 3}
    )
    ax.set_xticks(range(1, len(RULES)), _NAMES[:-1])


def _plot_costs(totals: FloatArray, ax: Axes) -> None:
    style.dress(ax, "Holding cost of a unit", "Mean expected cost", title="The simheuristic's cost")
    for index, variance in enumerate(VARIANCE):
        ax.plot(
            HOLDING,
            totals[:, index].mean(axis=1),
            label=f"variance {variance:g} × mean",
            **style.series(index),
        )
    style.legend_below(ax)
