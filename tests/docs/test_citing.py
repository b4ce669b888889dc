"""Every cited work is in the bibliography, and the package states one version."""

import re
import tomllib
from pathlib import Path

import irp_env

ROOT = Path(__file__).parents[2]
BIBLIOGRAPHY = ROOT / "docs" / "bibliography.md"
CITING = ["*.md", "docs/*.md", "irp_env/**/*.py", "agents/**/*.py", "benchmarks/*.py", "examples/*"]
# "Author (2000)" or "(Author, 2000)", perhaps with more years. It begins at the last name.
CITATION = re.compile(
    r"(?P<name>\b[A-Z][\w'-]+|et al\.)(?: \(|, )(?P<years>(?:(?:19|20)\d\d(?:, )?)+)[);]"
)


def listed():
    """Each way to cite each entry, as (authors, year)."""
    entries = re.findall(r"^- (.+?) \((\d{4})\)\.", BIBLIOGRAPHY.read_text("utf-8"), re.MULTILINE)
    short = [(f"{authors.split(',')[0]} et al.", year) for authors, year in entries]
    return [*entries, *short]


def unlisted(text):
    """The citations in a text that have no entry."""
    text = re.sub(r"\s*\n\s*(# )?", " ", text)
    missing = []
    for citation in CITATION.finditer(text):
        before = text[: citation.end("name")].removesuffix("'s")
        for year in citation["years"].split(", "):
            if not any(year == known and before.endswith(authors) for authors, known in listed()):
                missing.append(f"{before[-40:]} ({year})")
    return missing


def test_every_cited_work_has_an_entry():
    paths = [path for pattern in CITING for path in ROOT.glob(pattern) if path.is_file()]
    assert len(paths) > 100
    missing = {path.name: unlisted(path.read_text("utf-8")) for path in paths}
    assert {name: works for name, works in missing.items() if works} == {}


def test_a_wrong_author_or_year_is_noticed():
    assert unlisted("Wagner\n# and Whitin (1958), O'Neill's (2014) and (Juan et al., 2014)") == []
    for wrong in ["Wagner and Whitin (1959)", "(Whitin, 1958)", "Archetti et al. (2007, 2011)"]:
        assert len(unlisted(wrong)) == 1


def test_the_version_is_the_same_everywhere():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    cited = re.search(r"^version: (.+)", (ROOT / "CITATION.cff").read_text("utf-8"), re.MULTILINE)
    latest = re.search(r"^## (\d.*)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.MULTILINE)
    assert {project["version"], cited[1], latest[1]} == {irp_env.__version__}
