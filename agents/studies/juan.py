"""Refill rules against the simheuristic, as in Juan, Grasman, Caceres-Cruz and Bektaş (2014).

1. `_layouts` gives the networks, and `reproduce` makes an instance of each for every holding cost
   and variance.
2. `expected_period_cost` prices each policy's decision in closed form.
3. A function for each of the paper's tables and figures shows the result.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from irp_env import Cost, Decision, Instance, InventoryRoutingEnv
from irp_env.pictures import style
from irp_env.scenarios import single_period
from irp_env.utils import FloatArray

from ..evaluation.episode import play_period
from ..evaluation.execution.workers import map_jobs
from ..evaluation.reporting import Cell, Table
from ..literature import expected_cost
from ..registry import make_agent
from .anova import two_way_anova
from .study import Study, find_files

HOLDING = (0.01, 0.25, 0.5, 0.75, 1.0)
VARIANCE = (0.25, 0.5, 0.75)
RULES = {
    "none": "refill:level=0",
    "1/4": "refill:level=0.25",
    "1/2": "refill:level=0.5",
    "3/4": "refill:level=0.75",
    "full": "refill:level=1",
    "decentralised": "decentralised",
}
"""The spec of each rule, by its heading. In arrays, the simheuristic comes after them."""

_PAPER_MEANS = (3097.75, 3370.14, 2305.88, 1136.60, 1535.80, 1147.00, 1063.29)  # Table 2's last row
_PAPER_P_VALUES = {"holding": "≤ 0.003", "variance": "≤ 0.003", "interaction": "> 0.05"}
_PAPER_EXAMPLE = {  # Figure 7: (inventory cost, routing cost)
    "refill:level=0.75": (446.61, 1293.40),
    "decentralised": (107.20, 1941.07),
    "simheuristic": (225.01, 1302.30),
}
_EXAMPLE_INSTANCE = "A-n63-k9"
_QUICK_SEARCH = "simheuristic:starts=20,samples=20000"
_QUICK_STRIDE = 3
_GENERATED_SIZES = tuple(31 + 48 * index // 26 for index in range(27))  # from 31 to 79, as in set A
_GENERATED_NOTE = (
    "These are generated instances of set A's sizes, so the paper's figures are for orientation "
    "only. Set A of Augerat et al. (1995) is in CVRPLIB: give its folder as --data."
)


def reproduce(*, data: Path | None = None, quick: bool = False, jobs: int = 1) -> Study:
    """Price every policy on every layout, holding cost and variance."""
    files = [] if data is None else find_files(data, "augerat", "A-*.vrp")
    layouts = _layouts(files)
    if quick:
        layouts = layouts[::_QUICK_STRIDE]
    agents = [*RULES.values(), _QUICK_SEARCH if quick else "simheuristic"]
    instances = [
        make_instance(holding=holding, variance=variance)
        for holding, variance, make_instance in product(HOLDING, VARIANCE, layouts)
    ]
    costs = np.array(map_jobs(partial(_expected_costs, agents), instances, jobs, "Instances"))
    inventory = costs[:, :, 0]  # (instances, policies)
    routing = costs[:, :, 1]
    totals = inventory + routing
    gaps = 100 * (totals[:, -1:] / totals[:, :-1] - 1)  # of the simheuristic to each rule
    by_setting = totals.reshape(len(HOLDING), len(VARIANCE), len(layouts), len(agents))
    simheuristic = by_setting[..., -1]

    tables = [
        _mean_cost_table(by_setting),
        _gap_table(inventory, routing, gaps),
        _anova_table(simheuristic),
    ]
    tables += [_example_table(path) for path in files if path.stem == _EXAMPLE_INSTANCE]
    notes = [] if files else [_GENERATED_NOTE]
    notes.append(
        f"Expected costs in closed form, with savings routes, on {len(layouts)} instances."
    )
    figures = {
        "juan-gaps": partial(_plot_gaps, gaps),
        "juan-costs": partial(_plot_costs, simheuristic),
    }
    return Study("Juan, Grasman, Caceres-Cruz and Bektaş (2014)", tables, notes, figures)


def expected_period_cost(instance: Instance, spec: str) -> Cost:
    """The expected cost of an agent's first decision, routed by savings unless it brings routes."""
    env = InventoryRoutingEnv(instance, router="savings")
    env.reset(seed=0)
    state = env.state
    agent = make_agent(spec)
    agent.reset(0)
    outcome = play_period(env, agent)
    return expected_cost(state, Decision(outcome.delivered, routes=outcome.routes))


def _layouts(files: Sequence[Path]) -> list[Callable[..., Instance]]:
    """For each network, a function from the holding cost and the variance to an instance."""
    if files:
        return [partial(single_period, file=path) for path in files]
    return [partial(single_period, customers=size, network_seed=size) for size in _GENERATED_SIZES]


def _expected_costs(agents: Sequence[str], instance: Instance) -> list[tuple[float, float]]:
    """Each agent's expected inventory cost and transport cost."""
    costs = [expected_period_cost(instance, spec) for spec in agents]
    return [(cost.inventory, cost.transport) for cost in costs]


def _mean_cost_table(totals: FloatArray) -> Table:
    """The paper's Table 2, from (holding costs, variances, layouts, policies) totals."""
    means = totals.mean(axis=2).reshape(-1, totals.shape[-1])
    labels = [f"{holding:g}, {variance:g}" for holding, variance in product(HOLDING, VARIANCE)]
    costs = dict(zip(labels, means.tolist(), strict=True))
    costs["All"] = means.mean(axis=0).tolist()
    costs["Paper, all"] = _PAPER_MEANS
    rows = [[label, *map(round, row)] for label, row in costs.items()]
    columns = ["Holding, variance", *RULES, "simheuristic"]
    note = (
        "The paper averages an unlisted mix of sets A and B, so only the pattern can be compared."
    )
    return Table("Table 2: mean total cost, by refill level", columns, rows, [note])


def _gap_table(inventory: FloatArray, routing: FloatArray, gaps: FloatArray) -> Table:
    """The paper's Figures 3 and 4, from arrays with a row for each instance."""
    rows: list[list[Cell]] = []
    for index, spec in enumerate(RULES.values()):
        costs = [inventory[:, index].mean(), routing[:, index].mean()]
        rows.append([spec, *costs, gaps[:, index].mean(), gaps[:, index].max()])
    rows.append(["simheuristic", inventory[:, -1].mean(), routing[:, -1].mean(), None, None])
    columns = ["Rule", "Inventory", "Routing", "Mean gap %", "Smallest gap %"]
    note = (
        "The paper's mean gaps run from -68% (1/4) to -7% (3/4 and decentralised), and none is "
        "above zero."
    )
    return Table("Figures 3 and 4: the simheuristic's gap to each rule", columns, rows, [note])


def _anova_table(totals: FloatArray) -> Table:
    """What drives the simheuristic's cost, from (holding costs, variances, layouts) totals."""
    title = "Two-way analysis of variance of the simheuristic's cost"
    columns = ["Factor", "F", "p", "Paper's p"]
    if totals.shape[2] < 2:
        return Table(title, columns, [], ["It needs at least two instances."])
    rows: list[list[Cell]] = []
    for factor, (ratio, p_value) in zip(_PAPER_P_VALUES, two_way_anova(totals), strict=True):
        rows.append([factor, ratio, f"{p_value:.3f}", _PAPER_P_VALUES[factor]])
    return Table(title, columns, rows)


def _example_table(path: Path) -> Table:
    """The paper's Figure 7, with the planner added."""
    instance = single_period(file=path, holding=0.01, variance=0.75)
    rows: list[list[Cell]] = []
    for spec, (inventory, routing) in _PAPER_EXAMPLE.items():
        ours = expected_period_cost(instance, spec)
        total = inventory + routing
        rows.append([spec, ours.inventory, inventory, ours.routing, routing, ours.total, total])
    ours = expected_period_cost(instance, "planner")
    rows.append(["planner", ours.inventory, None, ours.routing, None, ours.total, None])
    title = f"Figure 7: {_EXAMPLE_INSTANCE}, with holding 0.01 and variance 0.75"
    columns = ["Agent", "Inventory", "Paper", "Routing", "Paper", "Total", "Paper"]
    note = "The paper's inventory costs are simulated, and ours are exact."
    return Table(title, columns, rows, [note])


def _plot_gaps(gaps: FloatArray, ax: Axes) -> None:
    """Draw a box for each rule, from (instances, rules) gaps."""
    gap_label = "Gap of the simheuristic to the rule (%)"
    style.dress(ax, "Refill rule", gap_label, title="The refill rules' gaps")
    median_style = {"color": style.BLUE, "linewidth": 2}
    ax.boxplot(gaps, medianprops=median_style, flierprops={"markersize": 3})
    ax.set_xticks(range(1, len(RULES) + 1), list(RULES))


def _plot_costs(totals: FloatArray, ax: Axes) -> None:
    """Draw a line for each variance, from (holding costs, variances, layouts) totals."""
    style.dress(ax, "Holding cost of a unit", "Mean expected cost", title="The simheuristic's cost")
    for index, variance in enumerate(VARIANCE):
        means = totals[:, index].mean(axis=1)
        ax.plot(HOLDING, means, label=f"variance {variance:g} × mean", **style.series(index))
    style.legend_below(ax)
