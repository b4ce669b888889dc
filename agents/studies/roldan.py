"""The policies of Roldán, Basagoiti and Coelho (2016), and of their draft.

1. `reproduce` runs the policies on the paper's ten instances, with full and with half vehicle
   capacity, and the reorder policies on all 150.
2. A function for each table sets our figures beside those in `roldan_published`. They cover the
   paper's Tables 2 to 7, and `plot_pareto` draws its Figures 3 and 4.
"""

import sys
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from irp_env import RATIONING_RULES, Cost, InputError, Instance

from ..evaluation import AgentSummary, Comparison, compare
from ..evaluation.reporting import Cell, Table
from ..evaluation.reporting.comparison_tables import marked_label
from ..evaluation.reporting.pictures import plot_pareto
from . import roldan_published as paper
from .dsirp_instances import GENERATED_NOTE, standard_instances
from .study import Study

SIZES = {"Small": range(50), "Medium": range(50, 101), "Large": range(101, sys.maxsize)}
"""The numbers of customers in each class of instances."""

_FIXED = [f"fixed:theta={tenths / 10}" for tenths in range(1, 11)]
_REORDER = [f"reorder:alpha={alpha}" for alpha in (0.25, 0.5, 0.75)]
_OTHER_REORDER = [
    "reorder-mean",
    *(f"reorder-safety:service={service}" for service in (0.95, 0.98, 0.99)),
    "reorder-oracle",
]
_BEST_POLICY = "reorder:alpha=0.5,rationing=lsf"
_TEN_SUFFIX = "-20-1"  # the first instance of each size with twenty periods

_POLICY_TABLE_NOTES = {
    "Table 3": [
        "The paper's routing costs lie 0.3% to 3% below the best tours that LKH finds for the same "
        "stops. The cause is unknown."
    ],
    "Table 6": [
        "The paper does not say how it rounds the discount. We take the least whole amount that "
        "makes the load fit."
    ],
}


def reproduce(*, data: Path | None = None, quick: bool = False, jobs: int = 1) -> Study:
    """Run every policy under the paper's accounting, and the best one under the ledger too."""
    instances = standard_instances(data)
    ten = {name: instances[name] for name in instances if name.endswith(_TEN_SUFFIX)}
    if not ten:
        raise InputError(
            f"The paper's ten instances, dirp-*{_TEN_SUFFIX}.dat, are not in {data}. Add them."
        )
    router = "fast" if quick else "lk:kicks=5"
    run = partial(compare, episodes=1, router=router, jobs=jobs)
    run_as_paper = partial(run, accounting="roldan", rounding="none")

    policies = ["none", *_FIXED, "order-up-to", "look-ahead", *_rationed(_REORDER + _OTHER_REORDER)]
    full = run_as_paper(ten, policies).require_complete()
    halved = run_as_paper(ten, _rationed(_FIXED + _REORDER), capacity_scale=0.5).require_complete()
    on_all = run_as_paper(instances, list(paper.ALL_INSTANCES)).require_complete()
    ledger = run(ten, _BEST_POLICY, accounting="ledger", rounding="nearest").require_complete()

    tables = [
        _no_deliveries_table(full, ten),
        *(_policy_table(title, full) for title in paper.POLICY_TABLES),
        _all_instances_table(on_all, instances),
        _half_capacity_table(halved),
        _every_policy_table(full, ten),
        _accountings_table(full, ledger),
    ]
    notes = [GENERATED_NOTE] if data is None else []
    notes.append(
        "Accounting: roldan, with unrounded distances, which is what reproduces the paper. "
        f"Router: {router}. Holding includes the depot's. Small is under 50 customers, and large "
        "over 100."
    )
    reorder_runs = full.select(lambda run: run.agent.startswith("reorder:"))
    every_other_fixed = _rationed(_FIXED[1::2])
    fixed_runs = halved.select(lambda run: run.agent in every_other_fixed)
    figures = {
        "roldan-pareto-reorder": partial(plot_pareto, reorder_runs),
        "roldan-pareto-half-capacity": partial(plot_pareto, fixed_runs),
    }
    return Study("Roldán, Basagoiti and Coelho (2016)", tables, notes, figures)


def _rationed(specs: Sequence[str]) -> list[str]:
    """Each spec with each rationing rule."""
    rationed = []
    for spec in specs:
        separator = "," if ":" in spec else ":"
        rationed += [f"{spec}{separator}rationing={rule}" for rule in RATIONING_RULES]
    return rationed


def _by_agent(comparison: Comparison) -> dict[str, AgentSummary]:
    """The summaries by the agents' labels."""
    return {entry.agent: entry for entry in comparison.summary}


def _by_size(
    comparison: Comparison, instances: Mapping[str, Instance]
) -> list[dict[str, AgentSummary]]:
    """For each class of `SIZES`, the summaries of the runs on its instances."""

    def within(size: range) -> Comparison:
        """The runs on the instances of one class."""
        return comparison.select(lambda run: instances[run.source].customers in size)

    return [_by_agent(within(size)) for size in SIZES.values()]


def _holding(cost: Cost) -> float:
    """The holding cost as the paper counts it, with the depot's."""
    return cost.holding + cost.depot


def _gap(ours: float, theirs: float) -> str:
    """How far our figure lies above the paper's."""
    return f"{ours / theirs - 1:+z.1%}"


def _no_deliveries_table(comparison: Comparison, instances: Mapping[str, Instance]) -> Table:
    """The paper's Table 2."""
    rows: list[list[Cell]] = []
    for run in comparison.select(lambda run: run.agent == "none").runs:
        customers = instances[run.source].customers
        holding, shortage = paper.NO_DELIVERIES.get(customers, (None, None))
        rows.append([run.source, _holding(run.cost), holding, run.cost.shortage, shortage])
    columns = ["Instance", "Holding", "Paper", "Stock-outs", "Paper"]
    return Table("Table 2: no deliveries", columns, rows)


def _policy_table(title: str, comparison: Comparison) -> Table:
    """One of the paper's Tables 3 to 6."""
    summaries = _by_agent(comparison)
    rows: list[list[Cell]] = []
    for spec, (holding, routing, shortage) in paper.POLICY_TABLES[title].items():
        ours = summaries[spec].cost
        _, parameters = spec.split(":")
        first_parameter = parameters.split(",")[0]
        rows.append(
            [
                first_parameter,
                _holding(ours),
                holding,
                ours.shortage,
                shortage,
                ours.routing,
                routing,
                _gap(ours.routing, routing),
            ]
        )
    number = title.partition(":")[0]
    notes = _POLICY_TABLE_NOTES.get(number, [])
    columns = ["Policy", "Holding", "Paper", "Stock-outs", "Paper", "Routing", "Paper", "Gap"]
    return Table(f"{title} (means on the ten instances)", columns, rows, notes)


def _all_instances_table(comparison: Comparison, instances: Mapping[str, Instance]) -> Table:
    """The paper's Table 7."""
    classes = _by_size(comparison, instances)
    rows = []
    for spec, published in paper.ALL_INSTANCES.items():
        row: list[Cell] = [spec.removeprefix("reorder:").replace(",rationing=", ", ")]
        for summaries, theirs in zip(classes, published, strict=True):
            ours = summaries[spec].mean if summaries else None
            row += [ours, theirs]
        rows.append(row)
    columns = ["Policy"]
    for size in SIZES:
        columns += [size, "Paper"]
    note = (
        "On the public instances, the rules rank as in the paper at alpha=0.5 (lsf, eqd, bof), at "
        "a level 5% to 7% lower. The cause is unknown: the same simulation gives Tables 2 to 5."
    )
    return Table(f"Table 7: total cost on {len(instances)} instances", columns, rows, [note])


def _half_capacity_table(comparison: Comparison) -> Table:
    """Each policy's cost under each rationing rule, where rationing matters most."""
    summaries = _by_agent(comparison)
    rows: list[list[Cell]] = []
    for spec in _FIXED + _REORDER:
        means = [summaries[agent].mean for agent in _rationed([spec])]
        rows.append([spec, *means])
    title = "Half the vehicle capacity: total cost on the ten instances"
    note = "The paper gives no figures here. It finds bof the best rule for fixed quantities."
    return Table(title, ["Policy", *RATIONING_RULES], rows, [note])


def _every_policy_table(comparison: Comparison, instances: Mapping[str, Instance]) -> Table:
    """The draft's study of every policy, by class of instances."""
    classes = _by_size(comparison, instances)
    rows = []
    for entry in comparison.summary:
        row: list[Cell] = [marked_label(comparison, entry).replace("rationing=", "")]
        for summaries in classes:
            if summaries:
                own = summaries[entry.agent]
                saving = 1 - own.mean / summaries["none"].mean
                row += [f"{saving:.1%}", f"{1 - own.fill_rate:.2%}"]
            else:
                row += [None, None]
        rows.append(row)
    columns = ["Policy"]
    for size in SIZES:
        columns += [f"{size} saving", f"{size} lost"]
    title = "An earlier draft's study: saving against no deliveries, and share of demand lost"
    return Table(title, columns, rows)


def _accountings_table(as_published: Comparison, ledger: Comparison) -> Table:
    """The best policy under both accountings, beside Coelho et al. (2014)."""
    rows: list[list[Cell]] = []
    for accounting, comparison in {"roldan": as_published, "ledger": ledger}.items():
        mean = _by_agent(comparison)[_BEST_POLICY].mean
        rows.append([accounting, mean, paper.COELHO_ON_TEN, _gap(mean, paper.COELHO_ON_TEN)])
    columns = ["Accounting", "Total", "Coelho et al.", "Gap"]
    note = (
        "Only the ledger carries the depot's stock over, as Coelho et al. (2014) do, so only it is "
        "comparable."
    )
    return Table(f"{_BEST_POLICY} under both accountings", columns, rows, [note])
