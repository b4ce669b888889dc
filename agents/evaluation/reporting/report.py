"""A comparison as one web page that needs no other file."""

from collections.abc import Mapping, Sequence
from html import escape
from importlib import resources
from typing import Any

from matplotlib.axes import Axes

from irp_env import InputError
from irp_env.pictures import busiest_period, data_uri, plot_routes, plot_stock, plot_timeline
from irp_env.utils import PathLike, check_output, write_text

from ..results import ComparisonResults
from .comparison_tables import comparison_tables
from .pictures import plot_costs, plot_pareto
from .table import Table

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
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
_COSTS_CAPTION = "Each agent's mean cost, by its terms."
_PARETO_CAPTION = "No agent beats one on the front in both transport and inventory cost."
_TIMELINE_CAPTION = "The same routes in time. A stop with a time window has it drawn below."


def write_report(comparison: ComparisonResults, path: PathLike, *, command: str = "") -> None:
    """Write a web page with a comparison's failures, tables, pictures, settings and versions.

    Args:
        comparison: What `compare` or `read_results` returned.
        path: The HTML file to write.
        command: The command that repeats the comparison, to show at the end.

    Raises:
        InputError: The file cannot be written, or the comparison has no finished run.
    """
    check_output(path)
    if not comparison.runs:
        raise InputError("The comparison has no finished run to report. See its failures.")
    ranking, *details = comparison_tables(comparison)
    parts = [f'<p class="failure">{escape(text)}</p>' for text in comparison.failure_messages()]
    parts.append(_table(ranking))
    parts.append(_picture(plot_costs(comparison), _COSTS_CAPTION))
    parts.append(_picture(plot_pareto(comparison), _PARETO_CAPTION))
    parts += map(_table, details)
    parts += _example_episode(comparison)
    if comparison.settings:
        parts.append(_definition_list("Settings", comparison.settings))
    if comparison.versions:
        parts.append(_definition_list("Versions", comparison.versions))
    if command:
        parts.append(f"<h2>To repeat it</h2>\n<pre>{escape(command)}</pre>")

    style = resources.files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    page = _PAGE.format(style=style, body="\n".join(parts))
    # The name of a source's file need not be valid Unicode.
    write_text(path, page.encode(errors="replace").decode())


def _example_episode(comparison: ComparisonResults) -> list[str]:
    """The section with one episode's routes, times and stock, if a run can be played again."""
    run = comparison.example_run
    episode = comparison.example
    if run is None or episode is None:
        return []
    period = busiest_period(episode.outcomes)
    outcome = episode.outcomes[period - 1]
    instance = episode.instance
    routes = plot_routes(
        instance,
        outcome.routes,
        vehicles=outcome.vehicles,
        period=period,
        lost=outcome.lost,
        title=f"Routes in period {period}",
    )
    parts = [
        f"<h2>An episode of {escape(run.agent)} on {escape(run.source)}</h2>",
        _picture(routes, "The period with the most stops."),
    ]
    if instance.has_timetable:
        title = f"The vehicles' day in period {period}"
        timeline = plot_timeline(instance, outcome.routes, vehicles=outcome.vehicles, title=title)
        parts.append(_picture(timeline, _TIMELINE_CAPTION))
    stock = plot_stock(instance, episode.outcomes)
    parts.append(_picture(stock, "Deliveries arrive at the start of a period, before sales."))
    return parts


def _picture(ax: Axes, caption: str) -> str:
    """A figure, with its image held in the page itself."""
    image = f'<img alt="{escape(ax.get_title("left"))}" src="{data_uri(ax)}">'
    return f"<figure>{image}<figcaption>{escape(caption)}</figcaption></figure>"


def _table(table: Table) -> str:
    """A table with its title and notes."""
    numeric = [table.is_numeric(column) for column in range(len(table.columns))]
    head = _table_row("th", table.columns, numeric)
    body = "\n".join(_table_row("td", row, numeric) for row in table.text_rows())
    markup = (
        f"<h2>{escape(table.title)}</h2>\n"
        f'<div class="scroll"><table><thead>{head}</thead><tbody>\n{body}\n</tbody></table></div>'
    )
    if table.notes:
        markup += f'<p class="note">{escape(" ".join(table.notes))}</p>'
    return markup


def _table_row(tag: str, cells: Sequence[str], numeric: Sequence[bool]) -> str:
    """A row whose cells have the given tag."""
    markup = ""
    for cell, is_number in zip(cells, numeric, strict=True):
        attributes = ' class="number"' if is_number else ""
        markup += f"<{tag}{attributes}>{escape(cell)}</{tag}>"
    return f"<tr>{markup}</tr>"


def _definition_list(title: str, facts: Mapping[str, Any]) -> str:
    """A section of names with their values."""
    items = ""
    for name, fact in facts.items():
        text = "; ".join(map(str, fact)) if isinstance(fact, list) else str(fact)
        items += f"<dt>{escape(name)}</dt><dd>{escape(text)}</dd>\n"
    return f"<h2>{title}</h2>\n<dl>\n{items}</dl>"
