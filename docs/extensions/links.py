"""Gives the files outside `docs/` a page each, and turns the links to them into links to those.

So a page links to an example or to the README by its path in the repository, and the link works
both there and on the site.
"""

import ast
import os
import re
from pathlib import Path

from sphinx.application import Sphinx

from .generated import DOCS, GENERATED, ROOT, write_pages

EXAMPLES = ROOT / "examples"
COPIED = (ROOT / "CHANGELOG.md", ROOT / "CONTRIBUTING.md")
_EXAMPLE_PAGES = GENERATED / "examples"
_PROJECT_PAGES = GENERATED / "project"
# Code is matched first, so that what looks like a link inside it is left alone.
_CODE_OR_LINK = re.compile(
    r"```.*?```|`[^`\n]*`|\[(?P<text>[^][]*)\]\((?!\w+:)(?P<path>[^)#\s]+)(?P<anchor>#[^)]*)?\)",
    re.DOTALL,
)


def page_of(path: Path) -> Path:
    """The page that shows a file of the repository, or else the file, which is then a download."""
    if path == ROOT / "README.md":
        return DOCS / "index.md"
    if path in COPIED:
        return _PROJECT_PAGES / path.name.lower()
    if path == EXAMPLES:
        return _EXAMPLE_PAGES / "index.md"
    if path.parent == EXAMPLES and path.suffix == ".py":
        return _EXAMPLE_PAGES / f"{path.stem}.md"
    return path


def relinked(text: str, written_in: Path, shown_in: Path) -> str:
    """Markdown from one folder, with its links as a page in another folder needs them."""

    def relink(match: re.Match[str]) -> str:
        if match["path"] is None:
            return match[0]
        target = page_of(Path(os.path.normpath(written_in / match["path"])))
        if target.is_dir():  # the site has nothing to show for it
            return match["text"]
        path = Path(os.path.relpath(target, shown_in)).as_posix()
        return f"[{match['text']}]({path}{match['anchor'] or ''})"

    return _CODE_OR_LINK.sub(relink, text)


def _example_pages() -> dict[str, str]:
    """A page for each example, and one that lists them."""
    pages = {}
    rows = ["| Script | Shows |", "|---|---|"]
    for path in sorted(EXAMPLES.glob("*.py")):
        docstring = ast.get_docstring(ast.parse(path.read_text("utf-8"))) or ""
        summary = docstring.partition("\n")[0]
        rows.append(f"| [`{path.name}`]({path.stem}.md) | {summary} |")
        listing = f"```{{literalinclude}} /../examples/{path.name}\n```"
        download = f"[Download it](path:/../examples/{path.name})."
        pages[f"{path.stem}.md"] = f"# {path.name}\n\n{download}\n\n{listing}\n"
    table = "\n".join(rows)
    pages["index.md"] = f"# Examples\n\n{table}\n\n```{{toctree}}\n:hidden:\n:glob:\n\n*\n```\n"
    return pages


def _write_pages(app: Sphinx) -> None:
    """Write the pages that stand for files outside `docs/`."""
    write_pages(_EXAMPLE_PAGES, _example_pages())
    copies = {
        page_of(path).name: relinked(path.read_text("utf-8"), path.parent, _PROJECT_PAGES)
        for path in COPIED
    }
    write_pages(_PROJECT_PAGES, copies)


def _relink_page(app: Sphinx, docname: str, source: list[str]) -> None:
    """Mend the links of a page as it is read."""
    folder = (DOCS / docname).parent
    source[0] = relinked(source[0], folder, folder)


def _relink_included(app: Sphinx, path: Path, docname: str, source: list[str]) -> None:
    """Mend the links of the README, as the index includes it."""
    source[0] = relinked(source[0], (DOCS / path).parent, DOCS)


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.connect("builder-inited", _write_pages)
    app.connect("source-read", _relink_page)
    app.connect("include-read", _relink_included)
    return {"parallel_read_safe": True}
