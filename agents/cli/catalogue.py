"""The list of agents, scenarios and routers, with their parameters."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from irp_env import RATIONING_RULES
from irp_env.routing import ROUTERS
from irp_env.scenarios import SCENARIOS
from irp_env.utils import parameters_of

from ..registry import AGENTS, agent_class


def print_catalogue() -> None:
    console = Console(highlight=False)
    _print_section(
        console, "Agents (--agent name:key=value,...)", {name: agent_class(name) for name in AGENTS}
    )
    console.print(
        Text(f"Your own: package.module:Class. rationing is one of {', '.join(RATIONING_RULES)}.\n")
    )
    _print_section(console, "Scenarios (SOURCE name:key=value,...)", SCENARIOS)
    console.print(Text(f"Routers (--router name): {', '.join(ROUTERS)}"))


def _print_section(console: Console, title: str, makers: Mapping[str, Callable[..., Any]]) -> None:
    table = Table.grid(padding=(0, 2))
    for name, maker in makers.items():
        parameters = [
            key + ("=" if parameter.default is None else f"={parameter.default}")
            for key, parameter in parameters_of(maker).items()
        ]
        description = Text((inspect.getdoc(maker) or "").partition("\n")[0])
        if parameters:
            description.append("\n" + ", ".join(parameters), style="dim")
        table.add_row(Text(name, style="bold"), description)
    console.print(Text(title, style="bold underline"), table, "", sep="\n")
