"""A comparison as one web page that needs no other file."""

import base64
import io
from collections.abc import Iterator, Mapping
from html import escape
from importlib import resources
from typing import Any

from matplotlib.axes import Axes

from irp_env import InputError
from irp_env.pictures import any_script, busiest_period, plot_routes, plot_stock
from irp_env.utils import PathLike, check_output, write_text

from ..comparison import Comparison
from .pictures import plot_costs, plot_pareto
from .table import Table

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>irp-env: comparison of agents</title>
<style>
{style}</style>
</head>
<body>
<h1>Comparison of agents</h1>
{body}
</body>
</html>
"""


def write_report(comparison: Comparison, path: PathLike, *, command: str = "") -> None:
    """Write the tables, pictures, settings and versions, and the `command` that repeats the study."""
    check_output(path)
    if not comparison.runs:
        raise InputError("The comparison has no finished run to report. See its failures.")
    ranking, *details = comparison.tables()
    parts = [
        *(f'<p class="failure">{escape(message)}</p>' for message in comparison.failure_messages()),
        _table(ranking),
        _picture(plot_costs(comparison), "Each agent's mean cost, by its terms."),
        _picture(
            plot_pareto(comparison),
            "No agent beats one on the front in both transport and inventory cost.",
        ),
        *map(_table, details),
        *_example(comparison),
        _facts("Settings", comparison.settings),
        _facts("Versions", comparison.versions),
        f"<h2>To repeat it</h2>\n<pre>{escape(command)}</pre>" if command else "",
    ]
    style = resources.files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    page = _PAGE.format(style=style, body="\n".join(filter(None, parts)))
    write_text(
        path, page.encode(errors="replace").decode()
    )  # a file's name need not be valid Unicode


def _example(comparison: Comparison) -> Iterator[str]:
    if (episode := comparison.example) is None:
        return
    agent = next(entry.agent for entry in comparison.summary if entry.best)
    source = next(run.source for run in comparison.runs if run.agent == agent)
    network, period = episode.instance, busiest_period(episode.outcomes)
    outcome = episode.outcomes[period - 1]
    yield f"<h2>An episode of {escape(agent)} on {escape(source)}</h2>"
    routes = plot_routes(
        network, outcome.routes, lost=outcome.lost, title=f"Routes in period {period}"
    )
    yield _picture(routes, "The period with the most stops.")
    yield _picture(
        plot_stock(network, episode.outcomes),
        "Deliveries arrive at the start of a period, before sales.",
    )


def _picture(ax: Axes, caption: str) -> str:
    image = io.BytesIO()
    with any_script():
        ax.figure.savefig(image, format="png", metadata={"Software": None})  # type: ignore[union-attr]
    source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
    title = escape(ax.get_title("left"))
    return f'<figure><img alt="{title}" src="{source}"><figcaption>{escape(caption)}</figcaption></figure>'


def _table(table: Table) -> str:
    classes = [' class="number"' * table.is_numeric(column) for column in range(len(table.columns))]
    head, *body = (
        "".join(
            f"<{tag}{kind}>{escape(cell)}</{tag}>" for cell, kind in zip(row, classes, strict=True)
        )
        for tag, row in [("th", table.columns), *(("td", row) for row in table.text_rows())]
    )
    rows = "".join(f"<tr>{row}</tr>\n" for row in body)
    notes = f'<p class="note">{escape(" ".join(table.notes))}</p>' if table.notes else ""
    markup = f"<table><thead><tr>{head}</tr></thead><tbody>\n{rows}</tbody></table>"
    return f'<h2>{escape(table.title)}</h2>\n<div class="scroll">{markup}</div>{notes}'


def _facts(title: str, facts: Mapping[str, Any]) -> str:
    texts = {
        name: "; ".join(map(str, fact)) if isinstance(fact, list) else str(fact)
        for name, fact in facts.items()
    }
    items = "".join(
        f"<dt>{escape(name)}</dt><dd>{escape(text)}</dd>\n" for name, text in texts.items()
    )
    return f"<h2>{title}</h2>\n<dl>\n{items}</dl>" if facts else ""
