"""A plan as one web page that needs no other file, and prints each vehicle on its own paper."""

from html import escape
from importlib import resources

from irp_env.pictures import data_uri, new_figure
from irp_env.utils import PathLike, write_text

from ..deliveries import NextDeliveries
from ..plan_pictures import draw_map, picture_key
from .contents import at_risk_page, overview_page, vehicle_pages
from .page import Page, PageColumn, PageGroup, PageRow, cell_text

_DOCUMENT = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
{body}
</body>
</html>
"""
_MAP_INCHES = (7.4, 6.0)  # the width of a printed page, and room for a few rows above
_MAP_DPI = 200


def write_web_page(plan: NextDeliveries, path: PathLike) -> None:
    """Write the overview with the map, each vehicle's page, and the customers at risk."""
    overview = overview_page(plan)
    sections = [_section(overview, _map(plan))]
    sections += map(_section, vehicle_pages(plan))
    if len(plan.left_at_risk):
        sections.append(_section(at_risk_page(plan)))
    style = resources.files(__package__).joinpath("plan.css").read_text(encoding="utf-8")
    title = escape(_full_title(overview))
    write_text(path, _DOCUMENT.format(title=title, style=style, body="\n".join(sections)))


def _full_title(page: Page) -> str:
    return f"{page.title}, {page.date}" if page.date else page.title


def _map(plan: NextDeliveries) -> str:
    """The map, with a key to any names that it could not draw. A browser finds fonts for those."""
    ax = draw_map(plan, new_figure(*_MAP_INCHES, dpi=_MAP_DPI).subplots())
    markup = f'<img alt="A map of the routes" src="{data_uri(ax)}">'
    key = [entry.split(" ", 1) for entry in picture_key(plan)]
    if key:
        items = "".join(f"<li>{number} <bdi>{escape(name)}</bdi></li>" for number, name in key)
        markup += f'\n<ul class="key">{items}</ul>'
    return markup


def _section(page: Page, picture: str = "") -> str:
    """A page, which starts on new paper."""
    parts = [f"<header><h1>{escape(page.title)}</h1><p>{escape(page.date)}</p></header>"]
    parts += [f'<p class="warning">{escape(warning)}</p>' for warning in page.warnings]
    if page.facts:
        facts = "".join(
            f"<div><dt>{escape(label)}</dt><dd>{escape(cell_text(value))}</dd></div>"
            for label, value in page.facts.items()
        )
        parts.append(f"<dl>{facts}</dl>")
    if picture:
        parts.append(picture)
    if page.groups:
        parts.append(_table(page))
    if page.notes:
        parts.append(f'<p class="note">{escape(" ".join(page.notes))}</p>')
    return "\n".join(["<section>", *parts, "</section>"])


def _table(page: Page) -> str:
    """A page's table. Its head repeats on further paper, so it says whose table it is."""
    whose = _wide_row(page, "whose", _full_title(page))
    headings = "".join(
        f'<th class="{column.kind}">{escape(column.heading)}</th>' for column in page.columns
    )
    groups = "\n".join(_group(page, group) for group in page.groups)
    return f"<table>\n<thead>{whose}<tr>{headings}</tr></thead>\n{groups}\n</table>"


def _group(page: Page, group: PageGroup) -> str:
    rows = [_wide_row(page, "instruction", group.heading)] if group.heading else []
    rows += [f"<tr>{_cells(page, row)}</tr>" for row in group.rows]
    if group.closing is not None:
        rows.append(f'<tr class="closing">{_cells(page, group.closing)}</tr>')
    return "\n".join(["<tbody>", *rows, "</tbody>"])


def _wide_row(page: Page, role: str, text: str) -> str:
    """A row of one cell across the whole table."""
    return f'<tr class="{role}"><th colspan="{len(page.columns)}">{escape(text)}</th></tr>'


def _cells(page: Page, row: PageRow) -> str:
    return "".join(_cell(column, row) for column in page.columns)


def _cell(column: PageColumn, row: PageRow) -> str:
    content = escape(cell_text(row.get(column.key, "")))
    if column.kind == "text":
        content = f"<bdi>{content}</bdi>"  # it may be written from right to left
    return f'<td class="{column.kind}">{content}</td>'
