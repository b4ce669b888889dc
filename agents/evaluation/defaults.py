"""The agents and the number of episodes that suit some instances, where the user names none."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from irp_env import Feature, Instance, UnsupportedError, check_support
from irp_env.demand import ExponentialDemand, RecordedDemand
from irp_env.suites import member_named

from ..registry import make_agent

DEFAULT_EPISODES = 10

_GENERAL_RULES = ("order-up-to", "reorder:alpha=0.5", "reorder-mean", "reorder-safety")


class PaperLineUp(NamedTuple):
    """A paper's method, the rules to set beside it, and the instances that it was made for."""

    method: str
    rules: tuple[str, ...]
    suits: Callable[[Instance], bool]


def _has_exponential_demand(instance: Instance) -> bool:
    """Whether an instance is like those of Ribeiro and Lourenço (2003)."""
    return isinstance(instance.distribution, ExponentialDemand)


def _is_profit_model(instance: Instance) -> bool:
    """Whether an instance is like those of Park, Yoo and Park (2016)."""
    features = instance.features
    has_margin_or_times = Feature.MARGIN in features or Feature.DUE_TIMES in features
    return Feature.KNOWN_DEMAND in features and has_margin_or_times


def _is_single_period_model(instance: Instance) -> bool:
    """Whether an instance is like those of Juan et al. (2014)."""
    return instance.periods == 1 and Feature.STOCKOUT_COST in instance.features


_PAPER_LINE_UPS = (
    PaperLineUp("weekly", ("reorder-safety", "decentralised"), _has_exponential_demand),
    PaperLineUp("genetic", ("order-up-to", "reorder-safety"), _is_profit_model),
    PaperLineUp("simheuristic", ("refill:level=0.75", "decentralised"), _is_single_period_model),
)


def default_agents(instances: Iterable[Instance]) -> list[str]:
    """A few rules, a paper's method if it suits every instance, and the planner.

    An agent that refuses an instance is left out. If all do, all stay, and their refusals say why.
    """
    instances = list(instances)
    specs = [*_GENERAL_RULES, "planner"]
    for paper in _PAPER_LINE_UPS:
        if all(map(paper.suits, instances)) and accepts(paper.method, instances):
            specs = [*paper.rules, paper.method, "planner"]
            break
    return [spec for spec in specs if accepts(spec, instances)] or specs


def default_episodes(instance: Instance) -> int:
    """A suite's own number; one if demand is recorded or known; or else enough for an interval."""
    member = member_named(instance.name)
    if member is not None:
        return member.suite.episodes
    if instance.demand_known or isinstance(instance.demand, RecordedDemand):
        return 1
    return DEFAULT_EPISODES


def accepts(spec: str, instances: Sequence[Instance]) -> bool:
    """Whether a built-in agent can run on every instance.

    One with limits that are no features, such as on size, tests them in its method `check`.
    """
    from irp_env import InventoryRoutingEnv  # it takes long to import

    agent = make_agent(spec)
    try:
        for instance in instances:
            check_support(agent, instance)
            if hasattr(agent, "check"):
                env = InventoryRoutingEnv(instance, router="fast")
                env.reset(seed=0)
                agent.check(env.state)
    except UnsupportedError:
        return False
    return True
