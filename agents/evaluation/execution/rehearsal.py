"""Compiling the planner's kernels on a second core, while the first compiles the environment's."""

from collections.abc import Iterable

from irp_env import Instance
from irp_env.routing import Router
from irp_env.utils import compile_meanwhile

from ..episode import play_period
from .tasks import Task

_MOST_CUSTOMERS = 500  # a larger instance takes too long to send, and too much memory
_PERIODS = 2  # the second starts from the first one's plan, which takes other kernels
_EFFORT = 0.01


def compile_planner_meanwhile(tasks: Iterable[Task]) -> None:
    """If kernels turn out to be missing, let another process begin the planner's first task."""
    for task in tasks:
        is_planner = type(task.agent).__module__ == "irp_agents.planner.agent"  # without importing
        if is_planner and task.instance.customers <= _MOST_CUSTOMERS and not task.plug_in_packages:
            compile_meanwhile(_plan_briefly, task.instance, task.router)
            return


def _plan_briefly(instance: Instance, router: str | Router) -> None:
    from irp_env import InventoryRoutingEnv

    from ...planner import Planner

    env = InventoryRoutingEnv(instance, router=router)
    env.reset(seed=0)
    planner = Planner(_EFFORT)
    for _ in range(min(_PERIODS, instance.periods)):
        play_period(env, planner)
