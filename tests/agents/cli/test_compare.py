import json
import subprocess
import sys

import pytest

from irp_agents.registry import AGENTS
from irp_env import Cost, Feature
from support import irp, tiny

SMALL = ("dsirp:customers=4,periods=3", "--episodes", "2")


def test_json_has_the_documented_shape(capsys):
    finished = irp(
        capsys,
        "compare",
        *SMALL,
        "--agent",
        "order-up-to",
        "--agent",
        "reorder:alpha=0.5",
        "--json",
        "--trace",
    )
    content = json.loads(finished.out)
    assert (finished.status, content["format_version"]) == (0, 1)
    assert [(run["agent"], run["episode"]) for run in content["runs"]] == [
        (agent, episode) for agent in ("order-up-to", "reorder:alpha=0.5") for episode in (0, 1)
    ]
    run = content["runs"][0]
    assert (run["source"], run["instance"], list(run["cost"])) == (
        SMALL[0],
        "dsirp",
        list(Cost._fields),
    )
    assert sorted(*run["periods"][0]["routes"]) == [1, 2, 3, 4]
    assert len(run["periods"][0]["deliveries"]) == 4
    low, high = content["summary"][0]["ci95"]
    assert low < content["summary"][0]["mean"] < high


def test_the_default_comparison_is_won_by_the_planner(capsys):
    finished = irp(capsys, "compare", "--episodes", "2")
    assert finished.status == 0
    assert finished.out.split("─\n")[1].startswith("planner")
    assert "Accounting: ledger" in finished.out


def test_a_folder_is_read_in_natural_order_and_names_stay_text(capsys, tmp_path):
    for name in ("[bold]10", "[bold]9"):
        tiny(name=name).save(tmp_path / f"{name}.json")
    (tmp_path / "notes.csv").write_text("a,b")
    shown = irp(capsys, "compare", tmp_path, "--agent", "none", "--trace").out
    assert shown.index("[bold]9.json") < shown.index("[bold]10.json")


def test_a_users_agent_runs_from_the_current_folder_and_may_print(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from irp_env import Decision\n"
        "print('loading')\n"
        "class Half:\n"
        "    def __init__(self, share=1): self.share = share\n"
        "    def reset(self, seed): print('chatter')\n"
        "    def act(self, state): return Decision(state.room * self.share)\n"
    )
    command = [
        sys.executable,
        "-P",
        "-m",
        "irp_agents",
        "compare",
        *SMALL,
        "--agent",
        "mine:Half:share=0/0.5",
        "--json",
    ]
    content = json.loads(
        subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    )
    assert [(entry["agent"], entry["cost"]["routing"] > 0) for entry in content["summary"]] == [
        ("mine:Half:share=0", False),
        ("mine:Half:share=0.5", True),
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--agent reoder", "Did you mean 'reorder'"),
        ("--agent reorder:beta=1", "Choose from: rationing, alpha"),
        ("--agent reorder:alpha=2", "alpha is 2.0"),
        ("--agent reorder:alpha=half", "must be a number"),
        ("--agent reorder:alpha", "reorder:alpha=VALUE"),
        ("--agent reorder:0.5", "name:key=value"),
        ("--agent none:rationing=fifo", "lsf, bof, eqd"),
        ("--agent reorder-safety:service=1", "below 1"),
        ("--agent absent.module:Agent", "No module named 'absent'"),
        ("--agent collections:Counter", "is no agent"),
        ("--agent genetic", "genetic failed on dsirp"),
        ("--router concorde", "Choose from: ortools"),
        ("profit --router lk", "cannot handle several vehicles"),
        ("--accounting cash", "ledger, roldan"),
        ("--episodes 0", "episodes is 0"),
        ("--episodes 1000000000", "above the limit"),
        ("--seed -1", "seed is -1"),
        ("--jobs 0", "jobs is 0"),
        ("--capacity-scale half", "takes numbers"),
        ("absent.dat", "Cannot read absent.dat"),
        ("--out results.txt", ".csv or .json"),
        ("--out absent/results.csv", "does not exist"),
        ("--report page.pdf", ".html"),
        ("own.json --out own.json", "also an input"),
    ],
)
def test_a_mistake_gets_one_message_and_status_2(capsys, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    tiny().save("own.json")
    status, out, err = irp(capsys, "compare", *arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_list_shows_every_agent_with_its_parameters(capsys):
    shown = irp(capsys, "compare", "--list").out
    assert all(f"\n{name} " in shown for name in AGENTS)
    assert "alpha=0.5" in shown
    _, support = shown.split("Who supports what")
    assert all(feature.value.split()[-1] in support for feature in Feature)


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "irp_agents", "--help"]
    finished = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in finished.stderr.splitlines()}
    assert "reproduce" in finished.stdout
    assert "typer" in imported
    assert not {"numpy", "numba", "gymnasium"} & imported
