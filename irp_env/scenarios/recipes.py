"""The parts of scenarios that depend on `network_seed`, for drawing many networks at once.

A recipe takes a generator and some of its scenario's arguments, and returns the fields that it
draws. With a `GeneratorBatch`, each has a first axis of lanes. All other fields are the same
whatever the seed.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ..fields import Fields
from ..utils import parameters_of
from .demand_patterns import UNSTACKABLE_PATTERNS
from .dsirp import draw_dsirp, dsirp
from .profit import draw_profit, profit
from .single_period import draw_single_period, single_period
from .weekly import draw_weekly, weekly

Recipe = Callable[..., Fields]

_RECIPES: dict[Callable[..., Any], Recipe] = {
    dsirp: draw_dsirp,
    weekly: draw_weekly,
    profit: draw_profit,
    single_period: draw_single_period,
}


def recipe_of(scenario: Callable[..., Any], arguments: Mapping[str, Any]) -> Recipe | None:
    """A scenario's recipe as a function of the generator alone, or `None` if it has none."""
    # A user's callable need not be hashable.
    recipe = next((each for known, each in _RECIPES.items() if known is scenario), None)
    if recipe is None or arguments.get("file") is not None:
        return None
    if arguments.get("demand") in UNSTACKABLE_PATTERNS:
        return None
    taken = parameters_of(recipe)
    values = {
        name: arguments.get(name, parameter.default)
        for name, parameter in parameters_of(scenario).items()
        if name in taken
    }
    return partial(recipe, **values)
