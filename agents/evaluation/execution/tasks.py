"""One run of a comparison, as a piece of work that any process or machine can do."""

import copy
import sys
import threading
import traceback
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import cache

from irp_env import Instance, IRPError, check_support
from irp_env.routing import Router, make_router

from ...protocol import Agent, Oracle
from ..episode import Episode, run_episode
from ..hindsight import run_in_hindsight
from ..runs import Failure, Run, plain_notes, trace_of
from ..suites.regret import regret_notes
from . import modules


@dataclass(frozen=True, eq=False, kw_only=True)
class Task:
    """One episode of one agent on one instance.

    Attributes:
        source: The instance's label in the comparison.
        instance: The problem.
        label: The agent's label in the comparison.
        agent: The agent, or `None` to plan in hindsight.
        episode: The episode's number, from 0.
        seed: Seeds demand and the agent.
        router: Routes the decisions that bring no routes.
        trace: Whether the run keeps each period's deliveries and routes.
    """

    source: str
    instance: Instance
    label: str
    agent: Agent | None
    episode: int
    seed: int
    router: str | Router
    trace: bool

    @property
    def plug_ins(self) -> tuple[object, ...]:
        """The objects that may bring code of the user's. An agent holds its own rationing rule."""
        return (self.agent, self.router, self.instance.demand)

    @property
    def plug_in_packages(self) -> frozenset[str]:
        """The packages that define the plug-ins, which are the user's even if installed."""
        packages = {modules.package_of(type(part).__module__) for part in self.plug_ins}
        return frozenset(packages - {"builtins", *modules.OUR_PACKAGES})

    def play(self) -> Episode:
        """Run the episode, and let any error through."""
        if self.agent is None:
            return run_in_hindsight(self.instance, seed=self.seed)
        check_support(self.agent, self.instance, name=self.label)
        router = self.router
        if isinstance(router, str):
            router = _shared_router(router, threading.get_ident())
        return run_episode(self.instance, _fresh_copy(self.agent), seed=self.seed, router=router)

    def execute(self) -> Run | Failure:
        """Run the episode, and return the record of it or of its error."""
        try:
            with redirect_stdout(sys.stderr):  # what an agent prints must not end up in the results
                episode = self.play()
        except IRPError as error:
            return self.failure(str(error), user_error=True)
        except Exception as error:  # one agent's failure must not cost the others their results
            return self.failure(_describe_error(error), user_error=False)
        is_oracle = self.agent is None or isinstance(self.agent, Oracle)
        notes = plain_notes(episode.notes)
        if not is_oracle:  # regret judges a decision by what could be known when it was made
            notes |= regret_notes(episode)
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
            opening_stock=float(self.instance.initial_stock.sum()),
            closing_stock=episode.closing_stock,
            feasible=episode.feasible,
            oracle=is_oracle,
            notes=notes,
            periods=[trace_of(outcome) for outcome in episode.outcomes] if self.trace else None,
        )

    def failure(self, message: str, *, user_error: bool) -> Failure:
        """The record that this task failed."""
        return Failure(
            source=self.source,
            agent=self.label,
            episode=self.episode,
            message=message,
            user_error=user_error,
        )


@cache
def _shared_router(spec: str, thread: int) -> Router:
    """One router for each thread, so that its cache of tours serves every agent and episode."""
    return make_router(spec)


def _fresh_copy(agent: Agent) -> Agent:
    """A copy, so that no run depends on which runs came before it in the same process."""
    try:
        return copy.deepcopy(agent)
    except (TypeError, RuntimeError, copy.Error):
        return agent  # it holds a file or a connection, so its `reset` must be enough


def _describe_error(error: Exception) -> str:
    """An error with the last line that it passed outside an installed library."""
    # Code that was sent to a worker may have lost its file's name, which its globals still have.
    places = [
        f"{frame.f_globals.get('__file__') or frame.f_code.co_filename}, line {line}"
        for frame, line in traceback.walk_tb(error.__traceback__)
    ]
    outside_libraries = [place for place in places if "site-packages" not in place]
    return f"{type(error).__name__}: {error} ({(outside_libraries or places)[-1]})"
