"""The suites. Each is large enough for a paired comparison to resolve about 1% of the cost."""

from . import recipes
from .suite import Suite

_SUITES = (
    Suite(
        name="tiny",
        description="3 or 4 customers and a stated distribution, so that the optimum is known.",
        recipe=recipes.tiny,
        number=1,
        train_instances=240,
        test_instances=24,
        episodes=5,
        solvable=True,
    ),
    Suite(
        name="steady-20",
        description="20 customers, steady demand and one vehicle.",
        recipe=recipes.steady_20,
        number=2,
        train_instances=240,
        test_instances=30,
        episodes=1,
    ),
    Suite(
        name="steady-100",
        description="100 customers, steady demand and one vehicle.",
        recipe=recipes.steady_100,
        number=3,
        train_instances=240,
        test_instances=10,
        episodes=1,
    ),
    Suite(
        name="seasonal-50",
        description="50 customers, each with its own phase in a cycle of five periods.",
        recipe=recipes.seasonal_50,
        number=4,
        train_instances=240,
        test_instances=12,
        episodes=1,
    ),
    Suite(
        name="lumpy-20",
        description="20 customers who sell nothing in most periods, and a lot in some.",
        recipe=recipes.lumpy_20,
        number=5,
        train_instances=240,
        test_instances=80,
        episodes=1,
    ),
    Suite(
        name="fleet-50",
        description="50 customers, and four vehicles with a cost for each that goes out.",
        recipe=recipes.fleet_50,
        number=6,
        train_instances=240,
        test_instances=12,
        episodes=1,
    ),
    Suite(
        name="working-day-40",
        description="40 customers, lorries and vans, shifts, time windows and closed days.",
        recipe=recipes.working_day_40,
        number=7,
        train_instances=240,
        test_instances=16,
        episodes=1,
    ),
)

SUITES = {suite.name: suite for suite in _SUITES}
"""Each suite, by its name."""
