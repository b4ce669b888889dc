"""The examples and the manual's code run, and its links lead somewhere."""

import re
import runpy
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# The tests of training run the examples that train, for fewer steps.
EXAMPLES = [
    path
    for path in sorted(ROOT.glob("examples/*.py"))
    if "stable_baselines3" not in path.read_text("utf-8")
]
# By default these run for minutes.
BRIEF_ARGUMENTS = {
    "ppo_from_scratch.py": ["1", "dsirp:customers=4,periods=2"],
    "rollout_agent.py": ["dsirp:customers=4,periods=2"],
}
# A block of code that imports one of these is run only where it is installed.
OPTIONAL_LIBRARIES = {"minari", "tianshou", "torchrl"}
RUNNABLE_PAGES = [page for page in PAGES if "```python" in page.read_text("utf-8")]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_example_runs(path, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [str(path), *BRIEF_ARGUMENTS.get(path.name, [])])
    runpy.run_path(str(path), run_name="__main__")
    assert capsys.readouterr().out or list(tmp_path.iterdir())


@pytest.mark.parametrize("page", RUNNABLE_PAGES, ids=lambda path: path.name)
def test_a_pages_code_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    blocks = re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    assert blocks
    namespace = {"__name__": "__main__"}
    for block in blocks:
        imported = set(re.findall(r"^(?:from|import) (\w+)", block, re.MULTILINE))
        if all(map(find_spec, imported & OPTIONAL_LIBRARIES)):
            exec(block, namespace)


def test_links_lead_to_files():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text("utf-8"))
    ]
    assert links
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
