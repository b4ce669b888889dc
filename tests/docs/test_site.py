"""The parts of the site whose faults would raise no warning in its build, which CI runs."""

import importlib
import re
from pathlib import Path

import pytest
import typer

import irp_env
from irp_agents.cli import app

pytest.importorskip("sphinx")
pytest.importorskip("myst_parser")

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"


@pytest.fixture
def extension(monkeypatch):
    monkeypatch.syspath_prepend(DOCS)
    return lambda name: importlib.import_module(f"extensions.{name}")


def test_each_public_name_has_one_entry_at_its_main_address(extension):
    entries = [
        f"{page.removesuffix('.rst')}.{name}"
        for page, text in extension("reference").reference_pages().items()
        for name in re.findall(r"^\.\. (?:auto(?!module)\w+|py:data):: (\w+)", text, re.MULTILINE)
    ]
    assert len(entries) == len(set(entries))
    lazy = {f"irp_env.{name}" for name in irp_env.__all__ if name != "wrappers"}
    assert lazy <= set(entries)
    assert {
        "irp_agents.compare",
        "irp_agents.evaluation.pictures.plot_costs",
        "irp_agents.learned.StableBaselinesVecEnv",
        "irp_agents.operations.DeliveryPlan",
        "irp_env.routing.search.best_insertion",
    } <= set(entries)
    assert {"irp_agents.evaluation.compare", "irp_agents.planner.forecast"}.isdisjoint(entries)


def test_the_page_of_commands_has_every_flag(extension):
    page = extension("commands").command_page()
    sections = dict(re.findall(r"^## (.+)\n((?:(?!## ).*\n)*)", page, re.MULTILINE))
    for name, command in typer.main.get_command(app).commands.items():
        text = sections[f"irp {name}"]
        if "#flags-for-tables" in text:
            text += sections["Flags for tables"]
        flags = [each.opts[0] for each in command.params if each.param_type_name == "option"]
        assert re.findall(r"^`(--[\w-]+)", text, re.MULTILINE) == flags
    assert (
        "`--router NAME`\n: Routes the agents that bring no routes. By default, `ortools`." in page
    )


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("[`a.py`](../examples/a.py)", "[`a.py`](generated/examples/a.md)"),
        ("[limits](../README.md#limits)", "[limits](index.md#limits)"),
        ("[the tests](../tests)", "the tests"),
        ("[MIT](../LICENSE)", "[MIT](../LICENSE)"),
        ("[web](https://example.org/a/../b)", "[web](https://example.org/a/../b)"),
        ("`table[key](../README.md)`", "`table[key](../README.md)`"),
    ],
)
def test_links_out_of_the_manual_lead_to_the_sites_pages(extension, written, shown):
    assert extension("links").relinked(written, DOCS, DOCS) == shown


def test_a_docstrings_markdown_is_converted(extension):
    lines = ["## Rows", "`State`s in `.csv`", "| a | b |", "|--|--|", "| 1 | x, |", "|   | y |"]
    assert extension("docstrings").restructured(lines) == [
        ".. rubric:: Rows",
        r":py:obj:`State`\ s in ``.csv``",
        ".. list-table::",
        "   :header-rows: 1",
        "",
        "   * - a",
        "     - b",
        "   * - 1",
        "     - x, y",
    ]
