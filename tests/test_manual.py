"""The examples and the manual's code run, it shows their true output, and its links lead somewhere.

A `text` block straight after a block of code is that code's output, apart from times. If its last
line is `...`, it is the beginning of the output. A shell block is run only if it shows its output.

`IRP_RENEW_MANUAL=1 pytest tests/test_manual.py` writes today's output and pictures into the pages.
"""

import os
import re
import runpy
import shlex
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from irp_agents.cli import app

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
BLOCK = re.compile(
    r"```(?P<language>python|sh)\n(?P<code>.*?)```(?:\n\n```text\n(?P<output>.*?)```)?", re.DOTALL
)
# In a comparison's table, the seconds end the row, after the fill rate.
SECONDS = re.compile(r"(?<=%) +[\d.,]+$", re.MULTILINE)
ELLIPSIS = "...\n"
RUNNABLE_PAGES = [page for page in PAGES if "```python" in page.read_text("utf-8")]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_example_runs(path, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [str(path), *BRIEF_ARGUMENTS.get(path.name, [])])
    runpy.run_path(str(path), run_name="__main__")
    assert capsys.readouterr().out or list(tmp_path.iterdir())


def run_block(block, namespace):
    code = block["code"]
    if block["language"] == "python":
        imported = set(re.findall(r"^(?:from|import) (\w+)", code, re.MULTILINE))
        if all(map(find_spec, imported & OPTIONAL_LIBRARIES)):
            exec(code, namespace)
    elif block["output"]:
        for arguments in re.findall(r"^irp (.*)", code.replace("\\\n", ""), re.MULTILINE):
            assert not app(shlex.split(arguments, comments=True), standalone_mode=False)


def as_shown(printed, shown):
    """What was printed, cut off where the page cuts it off."""
    lines = [line.rstrip() + "\n" for line in printed.rstrip().splitlines()]
    if shown.endswith(ELLIPSIS):
        lines = [*lines[: shown.count("\n") - 1], ELLIPSIS]
    return "".join(lines)


@pytest.mark.parametrize("page", RUNNABLE_PAGES, ids=lambda path: path.name)
def test_a_pages_code_gives_the_output_shown(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    namespace = {"__name__": "__main__"}

    def with_true_output(block):
        run_block(block, namespace)
        printed = capsys.readouterr().out
        if block["output"] is None:
            return block[0]
        opening = block.string[block.start() : block.start("output")]
        return f"{opening}{as_shown(printed, block['output'])}```"

    shown = page.read_text("utf-8")
    true = BLOCK.sub(with_true_output, shown)
    pictures = re.findall(r"\]\(images/([^)]+)\)", shown)
    assert [name for name in pictures if not (tmp_path / name).exists()] == []
    if os.environ.get("IRP_RENEW_MANUAL"):
        page.write_text(true, "utf-8")
        for name in pictures:
            shutil.copyfile(tmp_path / name, page.parent / "images" / name)
    else:
        remedy = "Run: IRP_RENEW_MANUAL=1 pytest tests/test_manual.py"
        assert SECONDS.sub("", shown) == SECONDS.sub("", true), remedy


def test_links_lead_to_files():
    links = [
        (page, link)
        for page in {*PAGES, *ROOT.glob("*.md")}
        for link in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text("utf-8"))
    ]
    assert links
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
