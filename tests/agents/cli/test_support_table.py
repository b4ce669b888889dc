"""The table of who supports what follows from the declarations, and the manual has it."""

from pathlib import Path

import pytest

from irp_agents.cli.support_table import support_markdown, support_table, update_page
from irp_agents.registry import agent_class
from irp_env import Feature, InputError

MANUAL = Path(__file__).parents[3] / "docs" / "agents.md"


def test_the_manual_has_the_current_table():
    remedy = "Run: python -m irp_agents.cli.support_table docs/agents.md"
    assert f"\n\n{support_markdown()}\n" in MANUAL.read_text("utf-8"), remedy


def test_a_declaration_changes_the_table(monkeypatch):
    def agents_with_due_times():
        return next(agents for name, agents, _ in support_table().rows if name == "due times")

    assert "order-up-to" not in agents_with_due_times()
    untimed = frozenset(Feature) - {Feature.DUE_TIMES}
    monkeypatch.setattr(agent_class("order-up-to"), "supports", untimed, raising=False)
    assert agents_with_due_times().startswith("all but order-up-to")


def test_only_the_table_of_a_page_is_replaced(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("Before\n\n| Feature | Agents | Routers |\n| old | old | old |\n\n| other |\n")
    update_page(page)
    assert page.read_text() == f"Before\n\n{support_markdown()}\n| other |\n"
    page.write_text("No table\n")
    with pytest.raises(InputError, match="no table to replace"):
        update_page(page)
