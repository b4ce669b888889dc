"""The pages that a build writes for itself, in a folder that git ignores."""

from collections.abc import Mapping
from pathlib import Path

DOCS = Path(__file__).parent.parent
ROOT = DOCS.parent
GENERATED = DOCS / "generated"


def write_pages(folder: Path, pages: Mapping[str, str]) -> None:
    """Make a folder hold just these files, and leave unchanged ones alone for a quick rebuild."""
    folder.mkdir(parents=True, exist_ok=True)
    for path in folder.iterdir():
        if path.name not in pages:
            path.unlink()
    for name, text in pages.items():
        path = folder / name
        if not path.exists() or path.read_text("utf-8") != text:
            path.write_text(text, "utf-8")
