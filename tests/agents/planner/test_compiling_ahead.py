"""What is compiled ahead, or on a second core, is what the planner then calls."""

import pickle

import numba
import pytest

from irp_agents import compare, run_episode
from irp_agents.evaluation.execution import rehearsal
from irp_agents.planner import Planner
from irp_agents.planner.search import annealing, recourse
from irp_env.envs import rehearsal as step_rehearsal

KERNELS = [(annealing, "_anneal"), (annealing, "reorder_routes"), (recourse, "_reconsider_each")]


@pytest.mark.parametrize("source", ["dsirp:customers=4,periods=2", "profit:customers=4,periods=2"])
def test_kernels_are_compiled_ahead_for_the_types_they_get(source, monkeypatch):
    run_episode(source, Planner(0.01))  # compiles the callers, before their globals are replaced
    foreseen = set()
    called = set()

    def foresee(kernel, arguments):
        foreseen.add((kernel, numba.typeof(arguments())))

    def watched(kernel):
        def call(*arguments):
            called.add((call, numba.typeof(arguments)))
            return kernel(*arguments)

        return call

    for module, name in KERNELS:
        monkeypatch.setattr(module, "compile_ahead", foresee)
        monkeypatch.setattr(module, name, watched(getattr(module, name)))
    run_episode(source, Planner(0.01))
    assert len(called) >= 2
    assert foreseen == called


def test_a_comparisons_rehearsals_can_be_sent_and_run(monkeypatch):
    """Nobody would see the error of a second process."""
    calls = {}
    for module in (rehearsal, step_rehearsal):
        monkeypatch.setattr(
            module, "compile_meanwhile", lambda call, *rest: calls.update({call: rest})
        )
    compare("dsirp:customers=4,periods=2", ["order-up-to", "planner:effort=0.01"], episodes=1)
    assert len(calls) == 2
    for call, arguments in pickle.loads(pickle.dumps(calls)).items():
        call(*arguments)


def test_settling_is_rehearsed_for_the_types_that_a_step_has():
    run_episode("dsirp:customers=4,periods=2", "order-up-to")
    types = tuple(map(numba.typeof, step_rehearsal._settle_arguments()))
    assert types in step_rehearsal.settle.signatures
