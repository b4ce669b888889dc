"""From the seed of `reset` to each lane's stream of demand."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np

from ..errors import InputError
from ..utils import count

Seeds = int | Sequence[int | None] | None

DEMAND_SPAWN_KEY = (0x1D,)

_UNKNOWN_SEED = -1  # Gymnasium's, for a generator that the user has assigned


def demand_stream(seed: int | None) -> np.random.Generator:
    """The generator from which an environment draws demand after `reset(seed=seed)`.

    It differs from `default_rng(seed)`, so that a policy's own draws cannot echo the demand.

    Args:
        seed: The seed, or `None` for a random one.

    Returns:
        A new generator.
    """
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=DEMAND_SPAWN_KEY))


def lane_seeds(seed: Seeds, lanes: int) -> Sequence[int | None]:
    """Each lane's checked seed, from none, from one number, or from one for each."""
    if seed is None:
        return [None] * lanes
    if not isinstance(seed, Sequence | np.ndarray):
        first = count("seed", seed, low=0)  # a Python integer, which cannot overflow
        return range(first, first + lanes)
    if len(seed) != lanes:
        raise InputError(
            f"There are {len(seed)} seeds for {lanes} lanes. Give one number, or one for each."
        )
    return [None if own is None else count("seed", own, low=0) for own in seed]


class DemandStreams(ABC):
    """A generator for each lane, kept in step with the environment's `np_random`.

    A lane with no seed carries its stream on. If it has none yet, or if the user has assigned a
    new `np_random`, it starts from that generator's seed. So `np_random_seed` repeats the episode.
    """

    def __init__(self, lanes: int) -> None:
        self._has_stream = np.zeros(lanes, bool)
        self._np_random: np.random.Generator | None = None

    def seed(
        self,
        env: gymnasium.Env[Any, Any] | gymnasium.vector.VectorEnv,
        lanes: Sequence[int],
        seeds: Sequence[int | None],
    ) -> None:
        """Seed some lanes, after Gymnasium's own `reset` has seen to `env.np_random`."""
        is_new = env.np_random is not self._np_random
        self._np_random = env.np_random
        new_seeds = {}
        for lane in lanes:
            seed = seeds[lane]
            if seed is None and (is_new or not self._has_stream[lane]):
                first_seed = env.np_random_seed
                if first_seed is None or first_seed == _UNKNOWN_SEED:
                    seed = int(env.np_random.integers(2**62))
                else:
                    seed = first_seed + lane
            if seed is not None:
                new_seeds[lane] = seed
        if new_seeds:
            self._start(list(new_seeds), list(new_seeds.values()))
            self._has_stream[list(new_seeds)] = True

    @abstractmethod
    def _start(self, lanes: list[int], seeds: list[int]) -> None:
        """Give each of some lanes the `demand_stream` of its seed."""


class SeparateStreams(DemandStreams):
    """Streams that are NumPy's own generators, which any model can draw from."""

    def __init__(self, lanes: int) -> None:
        super().__init__(lanes)
        self.generators: dict[int, np.random.Generator] = {}

    def _start(self, lanes: list[int], seeds: list[int]) -> None:
        self.generators.update(zip(lanes, map(demand_stream, seeds), strict=True))
