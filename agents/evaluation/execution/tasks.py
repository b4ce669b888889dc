"""One run of a study, as a self-contained piece of work that any process or machine can do."""

import copy
import sys
import threading
import traceback
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import cache

from irp_env import Instance, IRPError
from irp_env.routing import Router, make_router

from ...protocol import Agent, Oracle
from ..episode import Episode, run_episode
from ..hindsight import run_in_hindsight
from ..runs import Failure, Run, plain_notes, trace_of


@dataclass(frozen=True, eq=False, kw_only=True)
class Task:
    source: str
    instance: Instance
    label: str
    agent: Agent | None
    """`None` plans in hindsight."""
    episode: int
    seed: int
    router: str | Router
    trace: bool

    def play(self) -> Episode:
        if self.agent is None:
            return run_in_hindsight(self.instance, seed=self.seed)
        router = (
            _shared_router(self.router, threading.get_ident())
            if isinstance(self.router, str)
            else self.router
        )
        return run_episode(self.instance, _fresh(self.agent), seed=self.seed, router=router)

    def execute(self) -> Run | Failure:
        try:
            with redirect_stdout(sys.stderr):  # what an agent prints must not end up in the results
                episode = self.play()
        except Exception as error:  # one agent's failure must not cost the others their results
            ours = isinstance(error, IRPError)
            message = str(error) if ours else _describe(error)
            return Failure(
                source=self.source,
                agent=self.label,
                episode=self.episode,
                message=message,
                user_error=ours,
            )
        return Run(
            source=self.source,
            instance=self.instance.name,
            agent=self.label,
            episode=self.episode,
            seed=self.seed,
            seconds=episode.seconds,
            cost=episode.cost,
            demand=episode.demand,
            lost=episode.lost,
            feasible=episode.feasible,
            oracle=self.agent is None or isinstance(self.agent, Oracle),
            notes=plain_notes(episode.notes),
            periods=[trace_of(outcome) for outcome in episode.outcomes] if self.trace else None,
        )


@cache
def _shared_router(spec: str, thread: int) -> Router:
    """One for each thread, so that its cache of tours serves every agent and episode."""
    return make_router(spec)


def _fresh(agent: Agent) -> Agent:
    """A copy, so that no run depends on which runs came before it in the same process."""
    try:
        return copy.deepcopy(agent)
    except (
        TypeError,
        RuntimeError,
        copy.Error,
    ):  # it holds a file or a connection; `reset` must do
        return agent


def _describe(error: Exception) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    frame = next(
        (frame for frame in reversed(frames) if "site-packages" not in frame.filename), frames[-1]
    )
    return f"{type(error).__name__}: {error} ({frame.filename}, line {frame.lineno})"
