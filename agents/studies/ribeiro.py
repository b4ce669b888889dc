"""The weekly trade-off of transport against inventory, as in Ribeiro and Lourenço (2003).

1. `_settings` lists the layouts, managed shares, routers and shares of dropped visits to try.
2. `_concentrate_visits` runs the `weekly` agent's rounds for each, from daily visits to one a week.
3. A function for each of the paper's figures shows the result.
"""

import time
from collections.abc import Mapping
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.axes import Axes

from irp_env import Cost, Instance, InventoryRoutingEnv
from irp_env.pictures import style
from irp_env.scenarios import Pattern, weekly

from ..evaluation.execution.workers import map_jobs
from ..evaluation.reporting import Cell, Table
from ..literature import Weekly, WeeklyRouter
from .study import Study, find_files

MANAGED = (0.25, 0.5, 0.75, 0.9)
SHARES = (0.02, 0.05, 0.1, 0.2)

_SOLOMON_FILES: dict[Pattern, str] = {"clustered": "C101", "random": "R101", "mixed": "RC101"}
_LAYOUTS = tuple(_SOLOMON_FILES)
_CUSTOMERS = 100
_BASE_MANAGED = 0.75
_BASE_SHARE = 0.1
_GENERATED_NOTE = (
    "These are generated layouts of 100 customers. Those of Solomon (1987) are in CVRPLIB: give "
    "the folder with C101.txt, R101.txt and RC101.txt as --data."
)
_COSTS_NOTE = (
    "Expected costs of a week, in closed form. The paper gives neither its cost parameters nor its "
    "figures' values, so only the pattern can be compared."
)


class WeekSetting(NamedTuple):
    """One experiment."""

    layout: Pattern
    managed: float = _BASE_MANAGED
    """The share of customers that are vendor-managed."""
    router: WeeklyRouter = "savings"
    share: float = _BASE_SHARE
    """The share of visits that each round drops."""


class TradeOffCurve(NamedTuple):
    """The cost after each round, from daily visits to one for each managed customer."""

    costs: list[Cost]
    seconds: float

    @property
    def best_total(self) -> float:
        """The total cost of the cheapest round."""
        return min(cost.total for cost in self.costs)


Curves = Mapping[WeekSetting, TradeOffCurve]


def reproduce(*, data: Path | None = None, quick: bool = False, jobs: int = 1) -> Study:
    """Trace the trade-off for every setting."""
    settings = _settings(quick)
    experiments = [(_instance(setting, data), setting) for setting in settings]
    found = map_jobs(_concentrate_visits, experiments, jobs, "Weeks")
    curves = dict(zip(settings, found, strict=True))

    tables = [_trade_off_table(curves), _shares_table(curves), _routers_table(curves)]
    figures = {
        f"ribeiro-trade-off-{layout}": partial(_plot_trade_off, curves, layout)
        for layout in _LAYOUTS
    }
    figures["ribeiro-routers"] = partial(_plot_routers, curves)
    notes = [_GENERATED_NOTE] if data is None else []
    notes.append(_COSTS_NOTE)
    return Study("Ribeiro and Lourenço (2003)", tables, notes, figures)


def _settings(quick: bool) -> list[WeekSetting]:
    """Every experiment. A quick study tries the slow router on one managed share only."""
    settings = [WeekSetting(layout, managed) for layout, managed in product(_LAYOUTS, MANAGED)]
    for layout, managed in product(_LAYOUTS, [_BASE_MANAGED] if quick else MANAGED):
        settings.append(WeekSetting(layout, managed, router="ils"))
    for layout, share in product(_LAYOUTS, SHARES):
        if share != _BASE_SHARE:
            settings.append(WeekSetting(layout, share=share))
    return settings


def _instance(setting: WeekSetting, data: Path | None) -> Instance:
    """The instance of an experiment, on Solomon's layout or on a generated one."""
    if data is None:
        return weekly(customers=_CUSTOMERS, layout=setting.layout, managed=setting.managed)
    files = find_files(data, "solomon", f"{_SOLOMON_FILES[setting.layout]}.txt")
    return weekly(file=files[0], managed=setting.managed)


def _concentrate_visits(experiment: tuple[Instance, WeekSetting]) -> TradeOffCurve:
    """Run every round of the weekly agent."""
    instance, setting = experiment
    env = InventoryRoutingEnv(instance, router="savings")
    env.reset(seed=0)
    agent = Weekly(router=setting.router, share=setting.share)
    next(agent.rounds(env.state))  # so that compiling is not timed
    started = time.process_time()
    costs = [finished.cost for finished in agent.rounds(env.state)]
    return TradeOffCurve(costs, time.process_time() - started)


def _trade_off_table(curves: Curves) -> Table:
    """The paper's Figure 1: both ends of each curve."""
    rows: list[list[Cell]] = []
    for layout, managed in product(_LAYOUTS, MANAGED):
        curve = curves[WeekSetting(layout, managed)]
        daily = curve.costs[0]
        once = curve.costs[-1]
        costs = [daily.transport, once.transport, daily.inventory, once.inventory]
        totals = [daily.total, curve.best_total]
        rows.append([layout, f"{managed:.0%}", *map(round, costs), *map(round, totals)])
    columns = [
        "Layout",
        "Managed",
        "Transport daily",
        "Transport once",
        "Inventory daily",
        "Inventory once",
        "Total daily",
        "Total best",
    ]
    note = (
        "The paper finds that transport cost falls and inventory cost rises, whatever the layout "
        "and managed share."
    )
    return Table("Figure 1: from daily visits to one a week", columns, rows, [note])


def _shares_table(curves: Curves) -> Table:
    """The paper's Figure 2."""
    rows: list[list[Cell]] = []
    for layout in _LAYOUTS:
        totals = [curves[WeekSetting(layout, share=share)].best_total for share in SHARES]
        rows.append([layout, *totals])
    title = "Figure 2: the best total, by the share of visits dropped in a round"
    return Table(title, ["Layout", *(f"{share:.0%}" for share in SHARES)], rows)


def _routers_table(curves: Curves) -> Table:
    """The paper's Figure 3."""
    rows: list[list[Cell]] = []
    for setting, ils in curves.items():
        if setting.router != "ils":
            continue
        savings = curves[setting._replace(router="savings")]
        rows.append(
            [
                setting.layout,
                f"{setting.managed:.0%}",
                savings.best_total,
                ils.best_total,
                f"{ils.best_total / savings.best_total - 1:+.1%}",
                savings.seconds,
                ils.seconds,
            ]
        )
    columns = ["Layout", "Managed", "savings", "ils", "Change", "savings seconds", "ils seconds"]
    note = "In the paper, ils is always the cheaper, and takes 100 seconds against 1."
    return Table("Figure 3: the best total, by router", columns, rows, [note])


def _plot_trade_off(curves: Curves, layout: Pattern, ax: Axes) -> None:
    """Draw a layout's curve for each managed share."""
    title = f"Concentrating visits on the {layout} layout"
    style.dress(ax, "Transport cost", "Inventory cost", title=title)
    for index, managed in enumerate(MANAGED):
        costs = curves[WeekSetting(layout, managed)].costs
        transport = [cost.transport for cost in costs]
        inventory = [cost.inventory for cost in costs]
        ax.plot(transport, inventory, label=f"{managed:.0%} managed", **style.series(index))
    style.legend_below(ax, 4)


def _plot_routers(curves: Curves, ax: Axes) -> None:
    """Draw each layout's transport cost by round, with both routers."""
    title = f"The two routers, with {_BASE_MANAGED:.0%} managed"
    style.dress(ax, "Round", "Transport cost", title=title)
    line_styles: dict[WeeklyRouter, dict[str, str]] = {
        "savings": {"linestyle": "--", "fillstyle": "none"},
        "ils": {"linestyle": "-", "fillstyle": "full"},
    }
    for index, layout in enumerate(_LAYOUTS):
        for router, line_style in line_styles.items():
            costs = curves[WeekSetting(layout, router=router)].costs
            line: dict[str, Any] = style.series(index) | line_style
            ax.plot([cost.transport for cost in costs], label=f"{layout}, {router}", **line)
    style.legend_below(ax)
