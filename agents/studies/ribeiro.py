"""The weekly trade-off of transport against inventory, as in Ribeiro and Lourenço (2003)."""

import time
from collections.abc import Callable, Mapping
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

from matplotlib.axes import Axes

from irp_env import Cost, Instance, InventoryRoutingEnv
from irp_env.pictures import style
from irp_env.scenarios import Pattern, weekly

from ..evaluation.execution.workers import map_jobs
from ..evaluation.reporting import Cell, Table
from ..literature.weekly.agent import Weekly, WeeklyRouter
from .study import Study, find_files

MANAGED = (0.25, 0.5, 0.75, 0.9)
SHARES = (0.02, 0.05, 0.1, 0.2)

_LAYOUTS: dict[Pattern, str] = {"clustered": "C101", "random": "R101", "mixed": "RC101"}
_GENERATED = (
    "These are generated layouts of 100 customers. Those of Solomon (1987) are in CVRPLIB: give the folder with "
    "C101.txt, R101.txt and RC101.txt as --data."
)
_COSTS = (
    "Expected costs of a week, in closed form. The paper gives neither its cost parameters nor its figures' values, so "
    "only the pattern can be compared."
)


class Case(NamedTuple):
    layout: str
    managed: float = 0.75
    router: WeeklyRouter = "savings"
    share: float = 0.1


class Course(NamedTuple):
    """From daily visits to one for each managed customer."""

    costs: list[Cost]
    seconds: float

    @property
    def best(self) -> Cost:
        return min(self.costs)


Courses = Mapping[Case, Course]


def reproduce(*, data: Path | None = None, quick: bool = False, jobs: int = 1) -> Study:
    makers: dict[str, Callable[..., Instance]] = {
        layout: partial(weekly, customers=100, layout=layout)
        if data is None
        else partial(weekly, file=find_files(data, "solomon", f"{name}.txt")[0])
        for layout, name in _LAYOUTS.items()
    }
    cases = [Case(layout, managed) for layout, managed in product(makers, MANAGED)]
    cases += [
        case._replace(router="ils") for case in cases if not quick or case == Case(case.layout)
    ]
    cases += [
        Case(layout, share=share)
        for layout, share in product(makers, SHARES)
        if share != Case(layout).share
    ]
    work = [(makers[case.layout](managed=case.managed), case) for case in cases]
    courses = dict(zip(cases, map_jobs(_concentrate, work, jobs, "Weeks"), strict=True))
    figures = {
        f"ribeiro-trade-off-{layout}": partial(_plot_trade_off, courses, layout)
        for layout in makers
    }
    figures["ribeiro-routers"] = partial(_plot_routers, courses)
    tables = [_trade_off(courses), _shares(courses), _routers(courses)]
    return Study(
        "Ribeiro and Lourenço (2003)", tables, [_GENERATED] * (data is None) + [_COSTS], figures
    )


def _concentrate(work: tuple[Instance, Case]) -> Course:
    instance, case = work
    env, agent = (
        InventoryRoutingEnv(instance, router="savings"),
        Weekly(router=case.router, share=case.share),
    )
    env.reset(seed=0)
    next(agent.rounds(env.state))  # so that compiling is not timed
    started = time.process_time()
    return Course(
        [finished.cost for finished in agent.rounds(env.state)], time.process_time() - started
    )


def _trade_off(courses: Courses) -> Table:
    rows: list[list[Cell]] = []
    for layout, managed in product(_LAYOUTS, MANAGED):
        course = courses[Case(layout, managed)]
        first, last = course.costs[0], course.costs[-1]
        costs = (
            first.transport,
            last.transport,
            first.inventory,
            last.inventory,
            first.total,
            course.best.total,
        )
        rows.append([layout, f"{managed:.0%}", *map(round, costs)])
    columns = [
        "Layout",
        "Managed",
        "Transport daily",
        "Transport once",
        "Inventory daily",
        "Inventory once",
    ]
    note = "The paper finds that transport cost falls and inventory cost rises, whatever the layout and managed share."
    title = "Figure 1: from daily visits to one a week"
    return Table(title, [*columns, "Total daily", "Total best"], rows, [note])


def _shares(courses: Courses) -> Table:
    rows: list[list[Cell]] = [
        [layout, *(courses[Case(layout, share=share)].best.total for share in SHARES)]
        for layout in _LAYOUTS
    ]
    title = "Figure 2: the best total, by the share of visits dropped in a round"
    return Table(title, ["Layout", *(f"{share:.0%}" for share in SHARES)], rows)


def _routers(courses: Courses) -> Table:
    rows: list[list[Cell]] = []
    for case, ils in courses.items():
        if case.router == "ils":
            savings = courses[case._replace(router="savings")]
            change = f"{ils.best.total / savings.best.total - 1:+.1%}"
            totals = savings.best.total, ils.best.total
            rows.append(
                [case.layout, f"{case.managed:.0%}", *totals, change, savings.seconds, ils.seconds]
            )
    columns = ["Layout", "Managed", "savings", "ils", "Change", "savings seconds", "ils seconds"]
    note = "In the paper, ils is always the cheaper, and takes 100 seconds against 1."
    return Table("Figure 3: the best total, by router", columns, rows, [note])


def _plot_trade_off(courses: Courses, layout: str, ax: Axes) -> None:
    style.dress(
        ax, "Transport cost", "Inventory cost", title=f"Concentrating visits on the {layout} layout"
    )
    for index, managed in enumerate(MANAGED):
        points = [(cost.transport, cost.inventory) for cost in courses[Case(layout, managed)].costs]
        ax.plot(*zip(*points, strict=True), label=f"{managed:.0%} managed", **style.series(index))
    style.legend_below(ax, 4)


def _plot_routers(courses: Courses, ax: Axes) -> None:
    style.dress(ax, "Round", "Transport cost", title="The two routers, with 75% managed")
    for index, layout in enumerate(_LAYOUTS):
        for case, dashes, fill in (
            (Case(layout), "--", "none"),
            (Case(layout, router="ils"), "-", "full"),
        ):
            look = style.series(index)
            look.update(linestyle=dashes, fillstyle=fill, label=f"{layout}, {case.router}")
            ax.plot([cost.transport for cost in courses[case].costs], **look)
    style.legend_below(ax)
