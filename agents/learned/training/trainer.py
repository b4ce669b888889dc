"""A training run.

1. Evaluate the untrained policy, or restore a checkpoint (`Trainer._begin`).
2. Run rounds of imitation, if any are asked for (`_imitate`).
3. Run rounds of reinforcement learning (`_reinforce`).

Each round ends with an evaluation, a checkpoint and the best policy so far (`_end_round`). It seeds
itself from its number, so a resumed run goes on as the first would have.
"""

import logging
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import torch

from irp_env import InputError, __version__

from ...progress import track
from ..policy import Policy
from ..traits import to_traits
from . import pricing, version1
from .algorithms import ROLLOUT_PERIODS, Learner
from .checkpoint import Checkpoint, read_checkpoint, write_checkpoint
from .curve import write_curve
from .evaluator import Evaluator
from .imitation import Imitation
from .multi_agent import MultiAgentEnv
from .results import Evaluation, Training, TrainingFiles
from .settings import TrainingSettings
from .sources import TrainingSet

_MOST_LABELS_PER_ROUND = 2_000
_LEAST_IMITATION_ROUNDS = 4

_DEFAULT_ROLLOUTS = 64
_REINFORCEMENT_ROUNDS = 16  # a long run has more, and one of few episodes has fewer

# After imitation, learning starts gently, so that an untrained critic does not undo it.
_CRITIC_WARM_UP_ROLLOUTS = 3
_RATE_AFTER_IMITATION = 0.5

# The costs of the first rules identify the sources, however those were named. These rules read only
# the stock, so their costs stay the same when estimates of demand are improved.
_IDENTIFYING_RULES = slice(2)

_log = logging.getLogger("irp_agents")


@contextmanager
def isolated_torch(threads: int) -> Iterator[None]:
    """Run torch on some threads, and then give the caller its own threads and random state back."""
    threads_before = torch.get_num_threads()
    torch.set_num_threads(threads)
    try:
        with torch.random.fork_rng(devices=[]):
            yield
    finally:
        torch.set_num_threads(threads_before)


class Trainer:
    """One run, from its first evaluation to its files. `train` describes the arguments."""

    def __init__(
        self,
        sources: TrainingSet,
        settings: TrainingSettings,
        steps: int | None,
        files: TrainingFiles,
        resume: bool,
    ) -> None:
        self._started = time.perf_counter()
        self._sources = sources
        self._settings = settings
        self._files = files
        self._resumed = _checkpoint_to_resume(files, resume)
        # A run goes on in the design in which it began.
        is_version1 = self._resumed is not None and self._resumed.version == 1
        self._design = design = version1.DESIGN if is_version1 else pricing.DESIGN

        self._steps_per_rollout = ROLLOUT_PERIODS * sum(sources.env_counts)
        if steps is None:
            self._rollouts = _DEFAULT_ROLLOUTS
        else:
            self._rollouts = math.ceil(steps / self._steps_per_rollout)

        torch.manual_seed(settings.seed_for("weights"))
        self._env = MultiAgentEnv(sources, design)
        self._learner = Learner(design.setups[settings.algo], self._env)
        self._imitation = Imitation(sources, design)
        self._evaluator = Evaluator(sources, design, settings.seed_for("evaluation"))
        self._baselines = self._evaluator.baselines()
        self._traits = to_traits(self._evaluator.features)

        self._curve: list[Evaluation] = []
        self._best = self._current_policy()
        self._labels_done = 0
        self._rollouts_done = 0

    def run(self) -> Training:
        """Do all the rounds that are left, with a progress bar, and write the results."""
        self._begin()
        labels_left = self._settings.imitate - self._labels_done
        rollouts_left = self._rollouts - self._rollouts_done
        rollouts_title = f"Rollouts of {self._steps_per_rollout:,} steps"
        try:
            for _ in track(self._imitate(), total=labels_left, description="Labelling states"):
                pass
            for _ in track(self._reinforce(), total=rollouts_left, description=rollouts_title):
                pass
        except KeyboardInterrupt:
            _log.warning(
                "Interrupted. %s has the best policy so far. Add --resume to go on.",
                self._files.policy,
            )
            raise
        return self._write_results()

    def _begin(self) -> None:
        """Restore the checkpoint, or evaluate the untrained policy."""
        if self._resumed is None:
            # Nothing is written yet, so an earlier policy stays until a round has made a new one.
            self._evaluate()
        else:
            self._check_same_run(self._resumed)
            self._restore(self._resumed)

    def _imitate(self) -> Iterator[None]:
        """Run the rounds of imitation, and yield after each label."""
        labels = self._settings.imitate
        rounds = max(math.ceil(labels / _MOST_LABELS_PER_ROUND), _LEAST_IMITATION_ROUNDS)
        while self._labels_done < labels:
            states = min(math.ceil(labels / rounds), labels - self._labels_done)
            yield from self._imitation.collect(states, self._current_policy(), self._seed_round())
            self._imitation.fit(self._learner.actor_network)
            self._labels_done += states
            self._end_round()
        self._imitation.dataset = {}
        self._learner.sync_target_actor()

    def _reinforce(self) -> Iterator[None]:
        """Run the rounds of reinforcement learning, and yield after each rollout."""
        while self._rollouts_done < self._rollouts:
            self._learner.restart(self._seed_round())
            round_end = min(self._rollouts_done + self._rollouts_per_round(), self._rollouts)
            while self._rollouts_done < round_end:
                self._learn_rollout()
                self._rollouts_done += 1
                yield
            self._end_round()

    def _rollouts_per_round(self) -> int:
        """A round's length, in whole episodes, since each round starts new ones."""
        longest_horizon = max(instance.periods for instance in self._sources.examples)
        per_episode = math.ceil(longest_horizon / ROLLOUT_PERIODS)
        wanted = min(self._design.longest_round, self._rollouts / _REINFORCEMENT_ROUNDS)
        return per_episode * math.ceil(wanted / per_episode)

    def _learn_rollout(self) -> None:
        """Learn from one rollout, at a rate that falls to zero over the run."""
        rate_share = 1 - self._rollouts_done / self._rollouts
        critic_only = False
        if self._settings.imitate:
            critic_only = self._rollouts_done < min(_CRITIC_WARM_UP_ROLLOUTS, self._rollouts // 2)
            if not critic_only:
                rate_share *= _RATE_AFTER_IMITATION
        self._learner.learn_rollout(rate_share, critic_only=critic_only)

    def _seed_round(self) -> int:
        """Seed torch for the coming round, and return the seed for its episodes."""
        seed = self._settings.seed_for("training", len(self._curve))
        torch.manual_seed(seed)
        return seed

    def _end_round(self) -> None:
        """Evaluate the policy, write every file, and log a line."""
        self._evaluate()
        write_checkpoint(self._files.checkpoint, self._checkpoint())
        training = self._write_results()

        last = self._curve[-1]
        work = f"{last.steps:,} steps" if last.steps else f"{last.labels:,} labels"
        rule, rule_cost = min(self._baselines.items(), key=lambda item: item[1])
        _log.warning(
            f"After {work}: cost {last.cost:,.1f}, best {training.best.cost:,.1f} "
            f"({rule}: {rule_cost:,.1f})"
        )

    def _evaluate(self) -> None:
        """Add a point to the curve, and keep the policy if it is the best so far."""
        cost = self._evaluator.cost(self._current_policy())
        point = Evaluation(
            labels=self._labels_done,
            steps=self._rollouts_done * self._steps_per_rollout,
            cost=cost,
            seconds=time.perf_counter() - self._started,
        )
        if all(cost < earlier.cost for earlier in self._curve):
            self._best = self._current_policy(labels=point.labels, steps=point.steps, cost=cost)
        self._curve.append(point)

    def _current_policy(self, **progress: float) -> Policy:
        """A copy of the actor as it is, with a record of how it was made."""
        training = {
            "irp_env": __version__,
            "sources": self._sources.names,
            "ranges": self._evaluator.ranges,
            **self._settings._asdict(),
            **progress,
        }
        return Policy(self._learner.actor_network.weights(), self._traits, training)

    def _write_results(self) -> Training:
        """Write the best policy and the learning curve."""
        training = Training(
            policy=self._best,
            curve=tuple(self._curve),
            baselines=self._baselines,
            outputs=self._files,
            environment_seconds=self._env.seconds,
        )
        self._best.save(self._files.policy)
        write_curve(training)
        return training

    def _checkpoint(self) -> Checkpoint:
        """The state of the run."""
        imitating = self._labels_done < self._settings.imitate
        return Checkpoint(
            version=self._design.version,
            settings=self._settings,
            baseline_costs=list(self._baselines.values()),
            finished=not imitating and self._rollouts_done >= self._rollouts,
            curve=self._curve,
            environment_seconds=self._env.seconds,
            model=self._learner.model.get_parameters(),
            dataset=self._imitation.dataset if imitating else {},
            best_weights=self._best.weights,
            best_training=self._best.training,
        )

    def _check_same_run(self, checkpoint: Checkpoint) -> None:
        """Refuse a checkpoint that was made with other settings or on other instances."""
        path = self._files.checkpoint
        for name, value in self._settings._asdict().items():
            earlier = getattr(checkpoint.settings, name)
            if earlier != value:
                raise InputError(
                    f"{path} was made with {name}={earlier}, not {value}. Resume with the same."
                )
        costs = list(self._baselines.values())[_IDENTIFYING_RULES]
        if not np.allclose(checkpoint.baseline_costs[_IDENTIFYING_RULES], costs, rtol=1e-6):
            sources = " ".join(checkpoint.best_training["sources"])
            raise InputError(
                f"{path} was made on other instances ({sources}). Resume with the same."
            )

    def _restore(self, checkpoint: Checkpoint) -> None:
        """Put the run where the checkpoint left it."""
        self._learner.model.set_parameters(checkpoint.model)
        self._imitation.dataset = checkpoint.dataset
        self._best = Policy(checkpoint.best_weights, self._traits, checkpoint.best_training)
        self._curve = checkpoint.curve
        self._env.seconds = checkpoint.environment_seconds

        last = self._curve[-1]
        self._labels_done = last.labels
        self._rollouts_done = last.steps // self._steps_per_rollout
        self._started -= last.seconds


def _checkpoint_to_resume(files: TrainingFiles, resume: bool) -> Checkpoint | None:
    """The checkpoint to go on from, or `None` to start afresh if that loses no work."""
    path = files.checkpoint
    if path.exists():
        checkpoint = read_checkpoint(path)
        if resume:
            return checkpoint
        if not checkpoint.finished and len(checkpoint.curve) > 1:
            raise InputError(
                f"{path} holds an unfinished run. Add --resume to go on with it, or delete it."
            )
    elif resume and files.policy.exists():
        raise InputError(
            f"There is no {path} to resume from. Leave out --resume to replace {files.policy}."
        )
    elif resume:
        _log.warning("There is no checkpoint yet, so training starts from the beginning.")
    return None
