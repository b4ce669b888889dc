"""Writes the page of the command line, from the same declarations as `irp --help`."""

import re
from dataclasses import fields
from typing import Any

import typer
from sphinx.application import Sphinx

from irp_agents.cli import app as application
from irp_agents.cli.table_options import TableOptions

from .generated import GENERATED, write_pages

_TABLE_FLAGS = {field.name for field in fields(TableOptions)}
_INTRODUCTION = """\
# The command line

`irp COMMAND --help` prints the same, and `irp --version` the version. `python -m irp_agents` is
another way to write `irp`. A mistake in what you give it prints one message, with exit status 2.
"""


def command_page() -> str:
    """Each command with its flags in Markdown. The flags for tables stand once, at the end."""
    sections = [_INTRODUCTION]
    table_flags = {}
    for name, command in typer.main.get_command(application).commands.items():
        context = typer.Context(command, info_name=name)
        usage = " ".join(["irp", name, *command.collect_usage_pieces(context)])
        sections += [f"## irp {name}", _escaped(command.help), f"```text\n{usage}\n```"]
        entries = {flag.name: _entry(flag, context) for flag in command.params}
        takes_tables = entries.keys() >= _TABLE_FLAGS
        if takes_tables:
            table_flags = {flag: entries.pop(flag) for flag in [*entries] if flag in _TABLE_FLAGS}
        sections += entries.values()
        if takes_tables:
            sections.append("It also takes the [flags for tables](#flags-for-tables).")
    sections += [
        "## Flags for tables",
        "These name [your own spreadsheets](../../own-data.md), and say what they leave out.",
        *table_flags.values(),
    ]
    return "\n\n".join(sections) + "\n"


def _entry(flag: Any, context: typer.Context) -> str:
    """A flag or an argument, as an entry of a definition list."""
    usage, description = flag.get_help_record(context)
    if flag.param_type_name == "argument":
        usage = flag.metavar
    description, _, default = description.partition("[default: ")
    entry = f"`{usage}`\n: {_escaped(description.removesuffix('[required]').strip())}"
    return f"{entry} By default, `{default.removesuffix(']')}`." if default else entry


def _escaped(text: str) -> str:
    """Plain text as Markdown, with the flags and specs in it as code."""
    parts = re.split(r"(--[a-z][\w-]*|[\w.-]+:[\w=/,.-]*\w)", text)
    for index, part in enumerate(parts):
        is_code = index % 2 == 1
        parts[index] = f"`{part}`" if is_code else re.sub(r"([*_<\[$])", r"\\\1", part)
    return "".join(parts)


def _write_page(app: Sphinx) -> None:
    """Write the page."""
    write_pages(GENERATED / "commands", {"index.md": command_page()})


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.connect("builder-inited", _write_page)
    return {"parallel_read_safe": True}
