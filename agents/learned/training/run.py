"""A training run: rounds of imitation, then of reinforcement learning, each ending in an evaluation and a checkpoint.

Each round seeds itself from its number, so a resumed run goes on as the first would have.
"""

import logging
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import torch

from irp_env import InputError, __version__

from ...progress import track
from ..policy import Policy, traits
from .algorithms import ROLLOUT, Learner
from .checkpoint import read_checkpoint, write_checkpoint
from .curve import write_curve
from .examination import Examination
from .imitation import Imitation
from .record import Evaluation, Outputs, Settings, Training
from .sources import TrainingSet
from .team import TeamEnv

_DEFAULT_ROLLOUTS = 64
_ROUND_ROLLOUTS = 8
_ROUND_LABELS = 2_000
_CRITIC_ROLLOUTS = 3  # after imitation, so that an untrained critic does not undo it
_PACE_AFTER_IMITATION = 0.5

_log = logging.getLogger("irp_agents")


@contextmanager
def torch_threads(threads: int) -> Iterator[None]:
    """Leave the caller's torch as it was, in threads and in random state."""
    before = torch.get_num_threads()
    torch.set_num_threads(threads)
    try:
        with torch.random.fork_rng(devices=[]):
            yield
    finally:
        torch.set_num_threads(before)


class Run:
    def __init__(
        self, sources: TrainingSet, settings: Settings, steps: int | None, outputs: Outputs
    ) -> None:
        self._started = time.perf_counter()
        self._sources, self._settings, self._outputs = sources, settings, outputs
        self._rollout_steps = ROLLOUT * sum(sources.lanes)
        self._rollouts = (
            _DEFAULT_ROLLOUTS if steps is None else math.ceil(steps / self._rollout_steps)
        )
        self._traits = frozenset().union(
            *(traits(each, each.demand_known) for each in sources.examples)
        )
        torch.manual_seed(settings.seed_for("weights"))
        self._env = TeamEnv(sources.environments(sources.lanes))
        self._learner, self._imitation = Learner(settings.algo, self._env), Imitation(sources)
        self._examination = Examination(sources, settings.seed_for("evaluation"))
        self._baselines = self._examination.baselines()
        self._curve: list[Evaluation] = []
        self._best = self._policy()
        self._labels = self._rollouts_done = 0

    def complete(self, *, resume: bool) -> Training:
        self._begin(resume)
        try:
            for work, left, description in (
                (self._imitate(), self._settings.imitate - self._labels, "Labelling states"),
                (
                    self._reinforce(),
                    self._rollouts - self._rollouts_done,
                    f"Rollouts of {self._rollout_steps:,} steps",
                ),
            ):
                for _ in track(work, total=left, description=description):
                    pass
        except KeyboardInterrupt:
            _log.warning(
                "Interrupted. %s has the best policy so far. Add --resume to go on.",
                self._outputs.policy,
            )
            raise
        return self._write_results()

    def _begin(self, resume: bool) -> None:
        policy, checkpoint = self._outputs.policy, self._outputs.checkpoint
        if checkpoint.exists():
            state = read_checkpoint(checkpoint)
            if resume:
                return self._restore(state)
            if not state["finished"] and len(state["curve"]) > 1:
                raise InputError(
                    f"{checkpoint} holds an unfinished run. Add --resume to go on with it, or delete it."
                )
        elif resume and policy.exists():
            raise InputError(
                f"There is no {checkpoint} to resume from. Leave out --resume to replace {policy}."
            )
        elif resume:
            _log.warning("There is no checkpoint yet, so training starts from the beginning.")
        # Nothing is written yet, so an earlier policy stays until a round has made one to replace it.
        self._evaluate()

    def _imitate(self) -> Iterator[None]:
        wanted = self._settings.imitate
        rounds = max(math.ceil(wanted / _ROUND_LABELS), 4)
        while self._labels < wanted:
            states = min(math.ceil(wanted / rounds), wanted - self._labels)
            driver = self._policy() if self._labels else None
            yield from self._imitation.collect(states, driver, self._seed_round())
            self._imitation.teach(self._learner.chooser)
            self._labels += states
            self._end_round()
        self._imitation.lessons = {}
        self._learner.adopt_chooser()

    def _reinforce(self) -> Iterator[None]:
        warm = self._settings.imitate > 0
        episode = math.ceil(max(each.periods for each in self._sources.examples) / ROLLOUT)
        length = episode * math.ceil(min(_ROUND_ROLLOUTS, self._rollouts / 16) / episode)
        while self._rollouts_done < self._rollouts:
            self._learner.restart(self._seed_round())
            for done in range(
                self._rollouts_done, min(self._rollouts_done + length, self._rollouts)
            ):
                critic_only = warm and done < min(_CRITIC_ROLLOUTS, self._rollouts // 2)
                pace = (1 - done / self._rollouts) * (
                    _PACE_AFTER_IMITATION if warm and not critic_only else 1
                )
                self._learner.learn_rollout(pace, critic_only=critic_only)
                self._rollouts_done += 1
                yield
            self._end_round()

    def _seed_round(self) -> int:
        seed = self._settings.seed_for("training", len(self._curve))
        torch.manual_seed(seed)
        return seed

    def _end_round(self) -> None:
        self._evaluate()
        write_checkpoint(self._outputs.checkpoint, self._state())
        training = self._write_results()
        rule = min(self._baselines, key=self._baselines.__getitem__)
        last = self._curve[-1]
        work = f"{last.steps:,} steps" if last.steps else f"{last.labels:,} labels"
        baseline = f"{rule}: {self._baselines[rule]:,.1f}"
        _log.warning(
            f"After {work}: cost {last.cost:,.1f}, best {training.best.cost:,.1f} ({baseline})"
        )

    def _evaluate(self) -> None:
        cost = self._examination.cost(self._policy())
        point = Evaluation(
            self._labels, self._rollouts_done * self._rollout_steps, cost, self._seconds()
        )
        if all(cost < earlier.cost for earlier in self._curve):
            self._best = self._policy(labels=point.labels, steps=point.steps, cost=cost)
        self._curve.append(point)

    def _policy(self, **progress: float) -> Policy:
        made_by = {
            "irp_env": __version__,
            "sources": self._sources.labels,
            **self._settings._asdict(),
            **progress,
        }
        return Policy(self._learner.chooser.weights(), self._traits, made_by)

    def _write_results(self) -> Training:
        training = Training(
            policy=self._best,
            curve=tuple(self._curve),
            baselines=self._baselines,
            outputs=self._outputs,
            environment_seconds=self._env.seconds,
        )
        self._best.save(self._outputs.policy)
        write_curve(training)
        return training

    def _seconds(self) -> float:
        return time.perf_counter() - self._started

    def _state(self) -> dict[str, Any]:
        imitating = self._labels < self._settings.imitate
        return {
            "settings": self._settings._asdict(),
            "baselines": list(self._baselines.values()),
            "finished": not imitating and self._rollouts_done >= self._rollouts,
            "curve": [tuple(point) for point in self._curve],
            "environment_seconds": self._env.seconds,
            "model": self._learner.model.get_parameters(),
            "lessons": self._imitation.lessons if imitating else {},
            "best": {name: torch.from_numpy(values) for name, values in self._best.weights.items()},
            "best_training": dict(self._best.training),
        }

    def _restore(self, state: dict[str, Any]) -> None:
        checkpoint = self._outputs.checkpoint
        for name, value in self._settings._asdict().items():
            if (earlier := state["settings"][name]) != value:
                raise InputError(
                    f"{checkpoint} was made with {name}={earlier}, not {value}. Resume with the same."
                )
        # The rules' costs are a fingerprint of the sources, however they were named.
        if not np.allclose(state["baselines"], list(self._baselines.values()), rtol=1e-6):
            sources = " ".join(state["best_training"]["sources"])
            raise InputError(
                f"{checkpoint} was made on other instances ({sources}). Resume with the same."
            )
        self._learner.model.set_parameters(state["model"])
        self._imitation.lessons = state["lessons"]
        weights = {name: values.numpy() for name, values in state["best"].items()}
        self._best = Policy(weights, self._traits, state["best_training"])
        self._curve = [Evaluation(*point) for point in state["curve"]]
        last = self._curve[-1]
        self._labels, self._rollouts_done = last.labels, last.steps // self._rollout_steps
        self._started -= last.seconds
        self._env.seconds = state["environment_seconds"]
