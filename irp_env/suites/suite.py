"""What a suite is, and how its networks and its demand are seeded."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ..instance import Instance
from ..utils import count, require_choice

Split = Literal["train", "validation", "test"]
"""A part of a suite: to learn on, to choose on, or to report on."""

SPLITS: tuple[Split, ...] = get_args(Split)
"""The names of a suite's splits."""

# Each split of each suite has its own block of network seeds, far from those that people type.
_SEEDS_PER_SUITE = 1_000_000
_SEEDS_PER_SPLIT = 100_000


@dataclass(frozen=True, kw_only=True)
class Suite:
    """A fixed set of generated instances, in three splits that share no network.

    Attributes:
        name: Its name in a spec.
        description: What sets it apart from the others.
        recipe: Builds the instance of a network seed.
        number: Chooses its block of network seeds. No two suites have the same.
        train_instances: The size of the train split.
        test_instances: The size of the test split, and of the validation split.
        episodes: How many episodes of each instance a comparison plays.
        solvable: Whether its instances are small enough for the exact optimum.
    """

    name: str
    description: str
    recipe: Callable[[int], Instance]
    number: int
    train_instances: int
    test_instances: int
    episodes: int
    solvable: bool = False

    def members(self, split: Split = "test") -> list["SuiteMember"]:
        """List a split's instances, without building them.

        Args:
            split: `train`, `validation` or `test`.

        Returns:
            The members, in order.

        Raises:
            InputError: There is no such split.
        """
        require_choice("split", split, SPLITS)
        size = self.train_instances if split == "train" else self.test_instances
        return [SuiteMember(self, split, position) for position in range(size)]


@dataclass(frozen=True)
class SuiteMember:
    """One instance of a suite, with the seeds of its demand.

    Attributes:
        suite: The suite.
        split: The split that it belongs to.
        position: Its place in the split, from 0.
    """

    suite: Suite
    split: Split
    position: int

    @property
    def spec(self) -> str:
        """The source that stands for this instance alone."""
        return f"suite:name={self.suite.name},split={self.split},instance={self.position}"

    @property
    def name(self) -> str:
        """The name of its instance, such as `tiny-test-3`."""
        return f"{self.suite.name}-{self.split}-{self.position}"

    @property
    def network_seed(self) -> int:
        """The seed that the suite's recipe is given."""
        block = self.suite.number * _SEEDS_PER_SUITE + SPLITS.index(self.split) * _SEEDS_PER_SPLIT
        return block + self.position

    def load(self) -> Instance:
        """Build the instance."""
        return self.suite.recipe(self.network_seed).replace(name=self.name)

    def demand_seed(self, episode: int, seed: int = 0) -> int:
        """The seed of an episode, for `env.reset` or `run_episode`.

        Each member has its own, so that the costs of two members are independent.

        Args:
            episode: The episode's number, from 0.
            seed: The comparison's seed. The suite's own demand is that of 0.

        Returns:
            A number of 31 bits, which every library takes as a seed.

        Raises:
            InputError: An argument is negative or no whole number.
        """
        entropy = [self.network_seed, count("episode", episode, low=0), count("seed", seed, low=0)]
        (word,) = np.random.SeedSequence(entropy).generate_state(1)
        return int(word >> 1)
