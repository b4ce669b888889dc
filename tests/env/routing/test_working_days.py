"""The routers on working days, against the audit that is written from the rules alone."""

import numpy as np
import pytest

from support import started
from working_days import audit_outcome, mixed_working_day

DAY_ROUTERS = ["fast", "ils:iterations=10", "ortools", "pyvrp:iterations=20"]


@pytest.mark.parametrize("spec", DAY_ROUTERS)
def test_every_period_keeps_every_rule(spec):
    for seed in range(60):
        instance = mixed_working_day(seed)
        env = started(instance, spec)
        actions = np.random.default_rng(seed).uniform(-1, 1, (instance.periods, instance.customers))
        for period, action in enumerate(actions):
            env.step(action)
            audit_outcome(instance, period, env.outcome)
