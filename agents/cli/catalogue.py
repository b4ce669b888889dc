"""What `irp compare --list` prints: the agents, scenarios and routers, and what each supports."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from irp_env import RATIONING_RULES
from irp_env.routing import ROUTERS
from irp_env.scenarios import SCENARIOS
from irp_env.suites import SUITES
from irp_env.utils import parameters_of

from ..registry import AGENTS, agent_class
from .support_table import support_table


def print_catalogue() -> None:
    """Print the catalogue to standard output."""
    console = Console(highlight=False)
    agents = {name: agent_class(name) for name in AGENTS}
    _print_section(console, "Agents (--agent name:key=value,...)", agents)
    rules = ", ".join(RATIONING_RULES)
    own_agent = "Your own: package.module:Class or package.module:function."
    console.print(Text(f"{own_agent} rationing is one of {rules}.\n"))
    _print_section(console, "Scenarios (SOURCE name:key=value,...)", SCENARIOS)
    console.print(Text("Your own: package.module:function, which returns an Instance.\n"))
    _print_suites(console)
    console.print(Text(f"Routers (--router name): {', '.join(ROUTERS)}\n"))

    table = support_table()
    grid = RichTable(*table.columns, box=None, pad_edge=False)
    for row in table.text_rows():
        grid.add_row(*map(Text, row))
    console.print(Text(table.title, style="bold underline"), grid, sep="\n")


def _print_section(console: Console, title: str, makers: Mapping[str, Callable[..., Any]]) -> None:
    """Print each name with the first line of its docstring, and its parameters."""
    grid = RichTable.grid(padding=(0, 2))
    for name, maker in makers.items():
        docstring = inspect.getdoc(maker) or ""
        description = Text(docstring.partition("\n")[0])
        parameters = [_with_default(parameter) for parameter in parameters_of(maker).values()]
        if parameters:
            description.append("\n" + ", ".join(parameters), style="dim")
        grid.add_row(Text(name, style="bold"), description)
    console.print(Text(title, style="bold underline"), grid, "", sep="\n")


def _print_suites(console: Console) -> None:
    """Print each suite's name and description."""
    grid = RichTable.grid(padding=(0, 2))
    for name, suite in SUITES.items():
        grid.add_row(Text(name, style="bold"), Text(suite.description))
    title = "Suites (SOURCE suite:name=NAME,split=train|validation|test)"
    console.print(Text(title, style="bold underline"), grid, "", sep="\n")


def _with_default(parameter: inspect.Parameter) -> str:
    """A parameter as it is written in a spec, with its default if it has one."""
    default = "" if parameter.default is None else parameter.default
    return f"{parameter.name}={default}"
