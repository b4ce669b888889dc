"""Which agents and routers support which feature, read from their own declarations.

`python -m irp_agents.cli.support_table docs/agents.md` brings the manual's copy up to date.
"""

import re
import sys
from collections.abc import Mapping, Set
from pathlib import Path

from irp_env import ROUTING_FEATURES, Feature, InputError
from irp_env.routing import ROUTERS, router_class
from irp_env.utils import write_text

from ..evaluation.reporting import Table
from ..registry import AGENTS, make_agent

_COLUMNS = ("Feature", "Agents", "Routers")


def support_table() -> Table:
    """A row for each feature, with the built-in agents and routers that support it."""
    # An agent is made, as what a learned one supports depends on its policy. A router is not, as
    # it may need an extra that is not installed.
    agents = {name: make_agent(name) for name in AGENTS}
    routers = {name: router_class(name) for name in ROUTERS}
    rows = []
    for feature in Feature:
        router_cell = _supporters(routers, feature) if feature in ROUTING_FEATURES else "all"
        rows.append([feature.value, _supporters(agents, feature), router_cell])
    return Table("Who supports what", _COLUMNS, rows)


def support_markdown() -> str:
    """`support_table` in Markdown."""
    rule = ["---" for _ in _COLUMNS]
    rows = [_COLUMNS, rule, *support_table().text_rows()]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def update_page(path: Path) -> None:
    """Replace the table of support in a Markdown page."""
    table = support_markdown()
    header = table.partition("\n")[0]
    old_table = re.escape(header) + r"\n(\|.*\n)*"
    page, replaced = re.subn(old_table, lambda _: table, path.read_text(encoding="utf-8"))
    if not replaced:
        raise InputError(f"{path} has no table to replace. Add the line {header} where it belongs.")
    write_text(path, page)


def _supporters(methods: Mapping[str, object], feature: Feature) -> str:
    """The methods that support a feature, or all but those that do not, whichever is shorter."""
    supporting = [name for name, method in methods.items() if _supports(method, feature)]
    refusing = [name for name in methods if name not in supporting]
    if not refusing:
        return "all"
    if len(refusing) < len(supporting):
        return f"all but {', '.join(refusing)}"
    return f"only {', '.join(supporting)}" if supporting else "no one"


def _supports(method: object, feature: Feature) -> bool:
    """Whether `check_support` lets a feature through, as it does if nothing is declared."""
    declared = getattr(method, "supports", None)
    return not isinstance(declared, Set) or feature in declared


if __name__ == "__main__":
    for page in sys.argv[1:]:
        update_page(Path(page))
