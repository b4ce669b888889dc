"""Tables 2 to 7 and Figures 3 and 4 of Roldán, Basagoiti and Coelho (2016), and their draft's study of every policy."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from irp_env import RATIONING_RULES, Cost, InputError, Instance

from ..evaluation.comparing import compare
from ..evaluation.comparison import Comparison
from ..evaluation.pictures import plot_pareto
from ..evaluation.reporting import Cell, Table
from ..evaluation.summary import AgentSummary
from . import roldan_published as paper
from .dsirp_instances import GENERATED, standard_instances
from .study import Study

SIZES = {"Small": range(50), "Medium": range(50, 101), "Large": range(101, 10**6)}

_FIXED = [f"fixed:theta={tenths / 10}" for tenths in range(1, 11)]
_REORDER = [f"reorder:alpha={alpha}" for alpha in (0.25, 0.5, 0.75)]
_OTHER_REORDER = [
    "reorder-mean",
    *(f"reorder-safety:service={p}" for p in (0.95, 0.98, 0.99)),
    "reorder-oracle",
]
_BEST = "reorder:alpha=0.5,rationing=lsf"

_ROUTING_NOTE = (
    "The paper's routing costs lie 0.3% to 3% below the best tours that LKH finds for the same stops. The cause is "
    "unknown."
)
_EQD_NOTE = "The paper does not say how it rounds the discount. We take the least whole amount that makes the load fit."


def reproduce(*, data: Path | None = None, quick: bool = False, jobs: int = 1) -> Study:
    everything = standard_instances(data)
    ten = {name: instance for name, instance in everything.items() if name.endswith("-20-1")}
    if not ten:
        raise InputError(
            f"The paper's ten instances, dirp-*-20-1.dat, are not in {data}. Add them."
        )
    router = "fast" if quick else "lk:kicks=5"

    def run(
        instances: Mapping[str, Instance],
        agents: Sequence[str],
        accounting: str = "roldan",
        scale: float = 1,
    ) -> Comparison:
        conventions = {
            "accounting": accounting,
            "rounding": "none" if accounting == "roldan" else "nearest",
        }
        options = {
            "episodes": 1,
            "router": router,
            "jobs": jobs,
            "capacity_scale": scale,
            **conventions,
        }
        return compare(instances, agents, **options).require_complete()  # type: ignore[arg-type]

    full = run(
        ten, ["none", *_FIXED, "order-up-to", "look-ahead", *_rationed(_REORDER + _OTHER_REORDER)]
    )
    halved = run(ten, _rationed(_FIXED + _REORDER), scale=0.5)
    tables = [
        _no_deliveries(full, ten),
        *(
            _policy_table(title, published, full)
            for title, published in paper.POLICY_TABLES.items()
        ),
        _all_instances(run(everything, list(paper.ALL_INSTANCES)), everything),
        _half_capacity(halved),
        _every_policy(full, ten),
        _accountings(full, run(ten, [_BEST], "ledger")),
    ]
    notes = [
        f"Accounting: roldan, with unrounded distances, which is what reproduces the paper. Router: {router}. "
        "Holding includes the depot's. Small is under 50 customers, and large over 100."
    ]
    figures = {
        "roldan-pareto-reorder": partial(
            plot_pareto, full.select(lambda run: run.agent.startswith("reorder:"))
        ),
        "roldan-pareto-half-capacity": partial(
            plot_pareto, halved.select(lambda run: run.agent in _rationed(_FIXED[1::2]))
        ),
    }
    return Study(
        "Roldán, Basagoiti and Coelho (2016)", tables, [GENERATED] * (data is None) + notes, figures
    )


def _rationed(specs: Sequence[str]) -> list[str]:
    return [
        f"{spec}{',' if ':' in spec else ':'}rationing={rule}"
        for spec in specs
        for rule in RATIONING_RULES
    ]


def _by_size(comparison: Comparison, instances: Mapping[str, Instance]) -> list[Comparison]:
    """The runs on each class of instances, by their number of customers."""

    def within(size: range) -> Comparison:
        return comparison.select(lambda run: instances[run.source].customers in size)

    return [within(size) for size in SIZES.values()]


def _entries(comparison: Comparison) -> dict[str, AgentSummary]:
    return {entry.agent: entry for entry in comparison.summary}


def _holding(cost: Cost) -> float:
    return cost.holding + cost.depot


def _gap(ours: float, theirs: float) -> str:
    return f"{ours / theirs - 1:+z.1%}"


def _no_deliveries(comparison: Comparison, instances: Mapping[str, Instance]) -> Table:
    rows: list[list[Cell]] = []
    for run in comparison.select(lambda run: run.agent == "none").runs:
        holding, shortage = paper.NO_DELIVERIES.get(instances[run.source].customers, (None, None))
        rows.append([run.source, _holding(run.cost), holding, run.cost.shortage, shortage])
    return Table(
        "Table 2: no deliveries", ["Instance", "Holding", "Paper", "Stock-outs", "Paper"], rows
    )


def _policy_table(
    title: str, published: Mapping[str, tuple[float, float, float]], comparison: Comparison
) -> Table:
    rows: list[list[Cell]] = []
    for spec, (holding, routing, shortage) in published.items():
        cost = _entries(comparison)[spec].cost
        policy = spec.partition(":")[2].partition(",")[0]
        rows.append(
            [
                policy,
                _holding(cost),
                holding,
                cost.shortage,
                shortage,
                cost.routing,
                routing,
                _gap(cost.routing, routing),
            ]
        )
    notes = [_ROUTING_NOTE] * title.startswith("Table 3") + [_EQD_NOTE] * title.startswith(
        "Table 6"
    )
    columns = ["Policy", "Holding", "Paper", "Stock-outs", "Paper", "Routing", "Paper", "Gap"]
    return Table(f"{title} (means on the ten instances)", columns, rows, notes)


def _all_instances(comparison: Comparison, instances: Mapping[str, Instance]) -> Table:
    classes = [_entries(part) for part in _by_size(comparison, instances)]
    rows: list[list[Cell]] = []
    for spec, published in paper.ALL_INSTANCES.items():
        row: list[Cell] = [spec.removeprefix("reorder:").replace(",rationing=", ", ")]
        for entries, theirs in zip(classes, published, strict=True):
            row += [entries[spec].mean if entries else None, theirs]
        rows.append(row)
    note = (
        "On the public instances, the rules rank as in the paper at alpha=0.5 (lsf, eqd, bof), at a level 5% to 7% "
        "lower. The cause is unknown: the same simulation gives Tables 2 to 5."
    )
    columns = ["Policy", *(heading for size in SIZES for heading in (size, "Paper"))]
    return Table(f"Table 7: total cost on {len(instances)} instances", columns, rows, [note])


def _half_capacity(comparison: Comparison) -> Table:
    entries = _entries(comparison)
    rows: list[list[Cell]] = [
        [spec, *(entries[agent].mean for agent in _rationed([spec]))] for spec in _FIXED + _REORDER
    ]
    note = "The paper gives no figures here. It finds bof the best rule for fixed quantities."
    return Table(
        "Half the vehicle capacity: total cost on the ten instances",
        ["Policy", *RATIONING_RULES],
        rows,
        [note],
    )


def _every_policy(comparison: Comparison, instances: Mapping[str, Instance]) -> Table:
    classes = [_entries(part) for part in _by_size(comparison, instances)]
    rows: list[list[Cell]] = []
    for entry in comparison.summary:
        row: list[Cell] = [entry.agent.replace("rationing=", "") + " (oracle)" * entry.oracle]
        for entries in classes:
            own = entries.get(entry.agent)
            row += (
                [f"{1 - own.mean / entries['none'].mean:.1%}", f"{1 - own.fill_rate:.2%}"]
                if own
                else [None, None]
            )
        rows.append(row)
    columns = ["Policy", *(f"{size} {measure}" for size in SIZES for measure in ("saving", "lost"))]
    return Table(
        "The draft's study: saving against no deliveries, and share of demand lost", columns, rows
    )


def _accountings(as_published: Comparison, ledger: Comparison) -> Table:
    means = {"roldan": _entries(as_published)[_BEST].mean, "ledger": _entries(ledger)[_BEST].mean}
    rows: list[list[Cell]] = [
        [name, mean, paper.COELHO_ON_TEN, _gap(mean, paper.COELHO_ON_TEN)]
        for name, mean in means.items()
    ]
    note = "Only the ledger carries the depot's stock over, as Coelho et al. (2014) do, so only it is comparable."
    return Table(
        f"{_BEST} under both accountings",
        ["Accounting", "Total", "Coelho et al.", "Gap"],
        rows,
        [note],
    )
