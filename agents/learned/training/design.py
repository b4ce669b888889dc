"""What training needs to know of a design of policy."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike
from torch import Tensor

from irp_env import InventoryRoutingVectorEnv
from irp_env.envs import Observation

from ..policy import Policy
from .modules import RowModule


class SourceNodes(Protocol):
    """The nodes of one source's lanes, as agents. Their episodes begin and end together.

    Attributes:
        inputs: (lanes, nodes, inputs) What each node sees now.
    """

    inputs: Observation

    def reset(self, seed: int | None = None) -> None:
        """Start new episodes."""

    def step(self, actions: np.ndarray) -> tuple[np.ndarray, bool]:
        """Take (lanes, nodes, actions). Returns (lanes, nodes) rewards, and whether it ended."""


class Player(Protocol):
    """Plays any policy of a design in one vector environment, always from the same start."""

    def actions(self, policy: Policy, period: int, observations: Observation) -> ArrayLike:
        """A policy's actions. Periods must come in order, from 0."""


class Setup(NamedTuple):
    """An algorithm's class, its policy's class, and its hyperparameters."""

    algorithm: Any
    policy: Any
    learning_rate: float
    options: dict[str, Any]


class Design(NamedTuple):
    """The parts of training that differ between designs.

    Attributes:
        version: That of its policies' and checkpoints' files.
        inputs: The numbers that a node sees.
        actions: The numbers in a node's action, each from -1 to 1.
        nodes: Makes the nodes of an environment, given whether it draws new networks.
        player: Makes a player for an environment.
        setups: The set-up of each algorithm.
        longest_round: The most rollouts between two evaluations.
        least_episodes: The fewest of each source in an evaluation.
        labelled_episode: Plays an episode of one lane, and yields each state's inputs with the
            planner's labels beside them. It takes the environment, the learner's policy, whether
            that plays or the planner does, and the seed.
        imitation_loss: An actor's loss on a batch of those.
    """

    version: int
    inputs: int
    actions: int
    nodes: Callable[[InventoryRoutingVectorEnv, bool], SourceNodes]
    player: Callable[[InventoryRoutingVectorEnv], Player]
    setups: Mapping[str, Setup]
    longest_round: int
    least_episodes: int
    labelled_episode: Callable[[InventoryRoutingVectorEnv, Policy, bool, int], Iterator[Tensor]]
    imitation_loss: Callable[[RowModule, Tensor], Tensor]
