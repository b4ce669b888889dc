from html.parser import HTMLParser

import pytest

from irp_agents.evaluation import Comparison, Run, compare
from irp_agents.evaluation.pictures import plot_costs, plot_pareto
from irp_agents.evaluation.report import write_report
from irp_env import Cost, InputError
from support import tiny


def comparison_of(**costs):
    """Two episodes of each agent, whose routing costs are 1 less and 1 more than the given one."""
    same = {
        "source": "s",
        "instance": "s",
        "seed": 0,
        "seconds": 0,
        "demand": 1,
        "lost": 0,
        "feasible": True,
    }
    runs = [
        Run(
            agent=agent,
            episode=episode,
            oracle=agent == "oracle",
            cost=Cost(
                routing + step + holding - margin, routing + step, holding=holding, margin=margin
            ),
            **same,
        )
        for agent, (routing, holding, margin) in costs.items()
        for episode, step in enumerate((-1, 1))
    ]
    return Comparison(runs=runs)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.text.append(text)


def test_costs_are_stacked_with_the_margin_below_zero():
    ax = plot_costs(comparison_of(dear=(30, 5, 0), cheap=(10, 20, 8)))
    *stacks, totals = ax.containers
    bars = {
        stack.get_label(): [(bar.get_x(), bar.get_width()) for bar in stack] for stack in stacks
    }
    assert [label.get_text() for label in ax.get_yticklabels()] == ["cheap", "dear"]
    assert (bars["Routing"], bars["Holding"], bars["Margin"][0]) == (
        [(0, 10), (0, 30)],
        [(10, 20), (30, 5)],
        (0, -8),
    )
    assert totals.lines[2][0].get_segments()[0][:, 0] == pytest.approx(
        [22 - 12.706, 22 + 12.706], abs=1e-3
    )


def test_a_bar_that_would_dwarf_the_rest_is_cut_and_labelled():
    ax = plot_costs(comparison_of(a=(100, 0, 0), b=(110, 0, 0), idle=(1, 8999, 0)))
    assert ax.get_xlim()[1] < 200
    assert [text.get_text() for text in ax.texts] == ["9,000 →"]


def test_the_front_leaves_out_the_beaten_and_the_oracles():
    ax = plot_pareto(
        comparison_of(
            a=(30, 5, 0), b=(10, 20, 0), beaten=(30, 6, 0), twin=(10, 20, 0), oracle=(2, 2, 0)
        )
    )
    front, *marks = ax.lines
    assert front.get_xydata().tolist() == [[10, 20], [10, 20], [30, 5]]
    assert {mark.get_label() for mark in marks if mark.get_fillstyle() == "full"} == {
        "a",
        "b",
        "twin",
    }


def test_the_report_stands_alone_and_keeps_names_as_text(tmp_path):
    name = "<script>$\\bad{ & $</script>"
    instance = tiny(names=["Depot", name, "b", "c"], shortage_cost=50)
    comparison = compare({name: instance}, {name: "order-up-to", "idle": "none"}, router="fast")
    write_report(comparison, tmp_path / "report.html", command=f"irp compare '{name}'")
    page = Page(tmp_path / "report.html")
    assert "script" not in page.tags
    assert [link[:22] for link in page.links] == ["data:image/png;base64,"] * 4
    wanted = {
        name,
        f"irp compare '{name}'",
        f"{comparison.summary[1].mean:,.2f}",
        comparison.versions["numpy"],
        "fast",
    }
    assert wanted <= set(page.text)


def test_results_from_a_file_are_reported_without_an_episode(tmp_path):
    write_report(comparison_of(only=(10, 0, 0)), tmp_path / "report.html")
    assert Page(tmp_path / "report.html").tags.count("img") == 2
    with pytest.raises(InputError, match="no finished run"):
        write_report(Comparison(runs=[]), tmp_path / "empty.html")
