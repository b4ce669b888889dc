"""Seeded demand, networks and observations of the `-v0` ids, held to those of commit 3173f6c.

If a test fails here, mend the code. Run as a script with that commit's `irp_env`, this file prints
`released-episodes.json`.
"""

import json
from itertools import product
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest

import irp_env  # noqa: F401

IDS = ("IRP-v0", "Weekly-v0", "Profit-v0", "SinglePeriod-v0")
# A single environment, lanes that are reset one by one, and lanes that are reset in a batch.
CASES = list(product(IDS, ("fixed", "resample"), (0, 2, 16)))
FIELDS = ("coordinates", "distances", "capacity", "initial_stock", "history", "fixed_orders")
PRICES = ("holding_cost", "shortage_cost", "margin", "vehicle_capacity", "production")


def digest(arrays):
    """A weighted sum. Unlike a hash, it forgives the last bit of another processor's logarithm."""
    values = np.concatenate([np.ravel(each) for each in arrays])
    return round(float(values @ np.sin(1.0 + np.arange(len(values)))), 6)


def digests(name, networks, lanes):
    options = {"router": "fast", "resample": networks == "resample"}
    if lanes:
        env = gym.make_vec(f"irp_env/{name}", lanes, autoreset_mode="SameStep", **options)
    else:
        env = gym.make(f"irp_env/{name}", **options)
    rng = np.random.default_rng(0)
    seen = {"observations": [env.reset(seed=7)[0]], "demand": [], "networks": []}
    for step in range(23):  # into a second episode, at the least
        observation, _, ended, _, info = env.step(rng.uniform(-1, 1, env.action_space.shape))
        seen["observations"].append(observation)
        seen["demand"].append(info.get("final_info", info)["demand"])
        if not lanes and ended:
            seen["observations"].append(env.reset()[0])
        if step % 11 == 0:
            state = env.unwrapped.state(lanes - 1) if lanes else env.unwrapped.state
            seen["networks"] += [getattr(state.network, field) for field in FIELDS + PRICES]
    return {kind: digest(arrays) for kind, arrays in seen.items()}


@pytest.mark.parametrize("case", CASES, ids=str)
def test_seeded_episodes_are_the_released_ones(case):
    released = json.loads(Path(__file__).with_name("released-episodes.json").read_text())
    assert digests(*case) == pytest.approx(released[str(case)], rel=0, abs=1e-4)


if __name__ == "__main__":
    lines = [f'  "{case}": {json.dumps(digests(*case))}' for case in CASES]
    print("{\n" + ",\n".join(lines) + "\n}")
