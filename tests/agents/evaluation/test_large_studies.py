"""Parallel, interrupted and distributed studies give the figures of a plain one."""

import os
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

from irp_agents import compare
from irp_agents.evaluation import read_results
from irp_agents.evaluation.execution.tasks import Task

SOURCE = "dsirp:customers=6,periods=4,network_seed=1/2"
AGENTS = ["reorder:alpha=0.25/0.5", "fragile:Fragile"]

# It kills its own process at the episode that a file names, once.
FRAGILE = """
import os, signal
import numpy as np
from irp_env import Decision

class Fragile:
    def __init__(self):
        self.trigger = os.path.abspath("trigger")

    def reset(self, seed):
        self.rng = np.random.default_rng(seed)
        if seed:
            try:
                os.remove(self.trigger)
            except FileNotFoundError:
                return
            os.kill(os.getpid(), signal.SIGKILL)

    def act(self, state):
        return Decision(state.room * self.rng.random(len(state.room)))
"""


def figures(comparison):
    assert not comparison.failures
    return [replace(run, seconds=0) for run in comparison.runs]


def study(**options):
    return compare(SOURCE, AGENTS, **{"episodes": 3, "router": "fast"} | options)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "fragile.py").write_text(FRAGILE)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path
    sys.modules.pop("fragile", None)


def kill_halfway(folder):
    (folder / "trigger").touch()
    agents = [word for agent in AGENTS for word in ("--agent", agent)]
    command = ["compare", SOURCE, *agents, "--episodes", "3", "--router", "fast", "--out", "r.json"]
    finished = subprocess.run([sys.executable, "-m", "irp_agents", *command], timeout=300)
    assert finished.returncode == -signal.SIGKILL
    assert not (folder / "r.json").exists()


def test_two_jobs_equal_one(folder):
    assert figures(study(jobs=2)) == figures(study())


def test_a_killed_study_resumes_and_other_settings_are_not_mixed_in(folder, monkeypatch):
    kill_halfway(folder)
    with open("r.json.partial", "a") as journal:
        journal.write('{"digest": "cut sho')
    assert figures(study(out="r.json", rounding="none")) == figures(study(rounding="none"))

    expected = figures(study())
    executed = []
    execute = Task.execute

    def counted_execute(task):
        executed.append(task)
        return execute(task)

    monkeypatch.setattr(Task, "execute", counted_execute)
    assert figures(study(out="r.json")) == figures(read_results("r.json")) == expected
    assert len(executed) == len(expected) - 7
    assert not (folder / "r.json.partial").exists()


def test_runs_of_an_edited_agent_are_not_reused(folder):
    kill_halfway(folder)
    before = figures(study())
    (folder / "fragile.py").write_text(FRAGILE.replace("state.room *", "0.5 * state.room *"))
    del sys.modules["fragile"]
    assert figures(study(out="r.json")) == figures(study()) != before


def test_a_cluster_equals_one_job_even_if_it_loses_a_worker(folder, tmp_path_factory):
    from distributed import LocalCluster

    expected = figures(study())
    # As on another machine, the workers start elsewhere and cannot find the agent's module.
    os.chdir(tmp_path_factory.mktemp("elsewhere"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "path", [entry for entry in sys.path if entry != str(folder)])
        cluster = LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        )
    os.chdir(folder)
    with cluster:
        assert figures(study(cluster=cluster.scheduler_address)) == expected
        (folder / "trigger").touch()
        assert figures(study(cluster=cluster.scheduler_address)) == expected
    assert not (folder / "trigger").exists()
