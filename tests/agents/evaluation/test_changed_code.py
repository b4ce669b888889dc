"""Workers and journals never stand in for the code that one job would run."""

import importlib
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from irp_agents import compare, make_agent
from irp_agents.evaluation import read_results
from irp_env import InputError
from support import tiny

HELPER = """
import time

IMPORTED_AT = time.time()
SHARE = 1.0

def share():
    return SHARE
"""

# Everything that a user can plug in, each with its behaviour in another module.
PLUG_INS = """
import threading
import numpy as np
import irp_helper
from irp_env import Decision
from irp_env.routing import Routing

LOCK = threading.Lock()

class Agent:
    def reset(self, seed):
        pass

    def act(self, state):
        return Decision(state.room * irp_helper.share())

class LateImporter(Agent):
    def act(self, state):
        from irp_helper import share
        return Decision(state.room * share())

class Locking(Agent):
    def act(self, state):
        with LOCK:
            return Decision(state.room * irp_helper.share())

class Router:
    def route(self, network, quantities, priorities):
        stops = (np.flatnonzero(quantities) + 1).tolist()
        if irp_helper.share() < 1:
            stops = stops[1:2] + stops[:1] + stops[2:]
        return Routing((tuple(stops),))

class Demand:
    def sample(self, rng, periods):
        return np.full((periods, 3), 10 * irp_helper.share())

class Rationing:
    def ration(self, network, requests, available):
        return requests * irp_helper.share(), requests

class Failing(Agent):
    def act(self, state):
        raise RuntimeError("this keeps the journal from being finished")
"""

KINDS = ["spec", "object", "late import", "unpicklable global", "router", "demand", "rationing"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "irp_helper.py").write_text(HELPER)
    (tmp_path / "irp_plug_ins.py").write_text(PLUG_INS)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path
    forget_modules()


def forget_modules():
    for name in ("irp_helper", "irp_plug_ins"):
        sys.modules.pop(name, None)


def edit_helper(folder, *, reload):
    (folder / "irp_helper.py").write_text(HELPER.replace("1.0", "0.50"))
    if reload:
        importlib.reload(sys.modules["irp_helper"])


def study(kind, **options):
    """A comparison in which the user's code plays the given part."""
    own = importlib.import_module("irp_plug_ins")
    rationed = make_agent("order-up-to")
    rationed.rationing = own.Rationing()
    agents = {
        "spec": "irp_plug_ins:Agent",
        "object": own.Agent(),
        "late import": own.LateImporter(),
        "unpicklable global": own.Locking(),
        "rationing": rationed,
    }
    line_up = {"tested": agents.get(kind, "order-up-to")}
    if "out" in options:
        line_up["failing"] = own.Failing()
    instance = tiny(holding_cost=1, **({"demand": own.Demand()} if kind == "demand" else {}))
    router = own.Router() if kind == "router" else "savings"
    return compare(instance, line_up, episodes=2, router=router, **options)


def costs(comparison):
    assert len(comparison.runs) == 2, comparison.failure_messages()
    return [run.cost.total for run in comparison.runs]


@pytest.mark.parametrize("kind", KINDS)
def test_workers_run_reloaded_code(folder, kind):
    before = costs(study(kind, jobs=2))
    edit_helper(folder, reload=True)
    assert costs(study(kind, jobs=2)) == costs(study(kind)) != before


@pytest.mark.parametrize("kind", ["spec", "router", "demand", "rationing"])
def test_workers_ignore_an_edit_that_was_not_reloaded(folder, kind):
    importlib.import_module("irp_helper").SHARE = 0.2  # which no file and no worker has
    before = costs(study(kind))
    edit_helper(folder, reload=False)
    assert costs(study(kind, jobs=2)) == before


@pytest.mark.parametrize("kind", ["late import", "unpicklable global"])
def test_code_that_must_come_from_an_edited_file_is_refused(folder, kind):
    study(kind)
    edit_helper(folder, reload=False)
    comparison = study(kind, jobs=2)
    assert not comparison.runs
    assert "Reload irp_helper" in comparison.failure_messages()[0]


def test_an_error_in_a_worker_names_the_users_file(folder):
    comparison = compare(tiny(), "irp_plug_ins:Failing", episodes=2, router="savings", jobs=2)
    assert "irp_plug_ins.py, line" in comparison.failures[0].message


def test_a_cluster_runs_reloaded_code(folder):
    from distributed import LocalCluster

    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **settings) as cluster:
        address = cluster.scheduler_address
        before = costs(study("late import", cluster=address))
        edit_helper(folder, reload=True)
        for kind in ("late import", "spec"):
            assert costs(study(kind, cluster=address)) == costs(study(kind)) != before


@pytest.mark.parametrize("kind", KINDS)
def test_a_journal_is_reused_until_an_imported_module_changes(folder, kind):
    first = study(kind, out="r.json")
    forget_modules()
    assert study(kind, out="r.json").runs == first.runs  # even the seconds
    edit_helper(folder, reload=True)
    assert costs(study(kind, out="r.json")) == costs(study(kind)) != costs(first)


def test_runs_are_not_filed_under_an_edit_that_was_not_reloaded(folder):
    importlib.import_module("irp_plug_ins")
    edit_helper(folder, reload=False)
    old = costs(study("spec", out="r.json"))
    forget_modules()
    assert costs(study("spec", out="r.json")) == costs(study("spec")) != old


@pytest.mark.parametrize("options", [{"jobs": 2}, {"out": "r.json"}], ids=["workers", "journal"])
def test_a_notebooks_cell_may_be_run_again(folder, options):
    cell = (
        "from irp_env import Decision\n"
        "class Cell:\n"
        "    def reset(self, seed): pass\n"
        "    def act(self, state): return Decision(state.room * share())\n"
        "    def __repr__(self): return 'Cell()'\n"
    )
    notebook = {"__name__": "__main__"}
    exec(cell, notebook)
    found = []
    for share in (1, 0):
        exec(f"def share(): return {share}", notebook)
        agents = [notebook["Cell"](), "irp_plug_ins:Failing"]
        found.append(costs(compare(tiny(), agents, episodes=2, router="savings", **options)))
    assert found == [[120, 120], [0, 0]]


def test_another_process_reuses_a_journal(folder):
    script = (
        "from irp_agents import compare\n"
        "compare('dsirp:customers=3,periods=2', ['irp_plug_ins:Agent', 'irp_plug_ins:Failing'],"
        " episodes=2, router='savings', out='r.json')"
    )
    subprocess.run([sys.executable, "-c", script], check=True, timeout=300)
    first = read_results("r.json")
    exec(script, {})
    assert len(first.runs) == 2
    assert read_results("r.json").runs == first.runs


def test_a_change_to_our_own_code_is_noticed(folder, monkeypatch):
    from irp_agents.evaluation.execution import modules

    # A package in the test's folder stands in for ours, which a test may not edit.
    (folder / "irp_stand_in").mkdir()
    (folder / "irp_stand_in" / "__init__.py").write_text("COST = 1")
    importlib.invalidate_caches()
    monkeypatch.setattr(modules, "OUR_PACKAGES", (*modules.OUR_PACKAGES, "irp_stand_in"))
    monkeypatch.setattr(modules, "OUR_CODE_AT_IMPORT", modules.our_code_digest())
    assert "other code of irp-env" in study("spec", jobs=2).failure_messages()[0]

    study("spec", out="r.json")
    (folder / "irp_stand_in" / "__init__.py").write_text("COST = 2")
    study("spec", out="r.json")
    assert len(Path("r.json.partial").read_text().splitlines()) == 4
    with pytest.raises(InputError, match="Restart Python"):
        study("spec", jobs=2)


# Version 1 cannot vouch for its code, so its runs stay unused even under the same settings.
@pytest.mark.parametrize(("version", "seed"), [(1, 0), (2, 1)])
def test_a_stored_journal_opens_and_loses_nothing(request, tmp_path, version, seed):
    stored = request.path.with_name(f"journal-v{version}.json.partial")
    journal = shutil.copy(stored, tmp_path / "r.json.partial")
    assert json.loads(stored.read_text().splitlines()[0])["format_version"] == version
    agents = ["none", "order-up-to"]
    comparison = compare(tiny(), agents, seed=seed, router="fast", out=tmp_path / "r.json")
    assert journal.read_text() == stored.read_text()
    assert [run.cost for run in read_results(journal).runs] == [run.cost for run in comparison.runs]
