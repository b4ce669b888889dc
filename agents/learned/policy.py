"""A trained policy."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from irp_env import Feature, Network, check_support
from irp_env.envs import Observation
from irp_env.utils import PathLike

from .observations import count_customers
from .policy_file import StoredPolicy, format_of, read_policy, write_policy
from .pricing.deciding import assess, policy_quantities
from .pricing.observed import observed_situation
from .traits import TRAIN_ON_IT, supported_features
from .version1 import policy_actions


@dataclass(frozen=True, eq=False)
class Policy:
    """A function from observations to actions, for any number of customers.

    Attributes:
        weights: The network's arrays, by name.
        traits: The names of the optional features of the problems that it was trained on.
        training: The settings that made it, its cost in evaluation, and under `ranges` the kinds
            of instance that it met.
    """

    weights: Mapping[str, Observation] = field(repr=False)
    traits: frozenset[str] = frozenset()
    training: Mapping[str, Any] = field(default_factory=dict)

    def __call__(self, observations: ArrayLike) -> Observation:
        """Choose actions.

        An observation has no road distances, closed days or delivery rule, and only a week of the
        history. Where those matter, use the agent `learned`, which decides from the state.

        Args:
            observations: One observation of the environment, or a batch of them.

        Returns:
            One action, or a batch of them.

        Raises:
            InputError: If no observation has that shape.
        """
        batch = np.asarray(observations, np.float32)
        customers = count_customers(batch.shape)
        if self.version == 1:
            actions = policy_actions(self.weights, np.atleast_2d(batch))
        else:
            situation = observed_situation(np.atleast_2d(batch))
            quantities = policy_quantities(self.weights, assess(situation))
            actions = situation.to_actions(quantities).astype(np.float32)
        return actions.reshape(*batch.shape[:-1], customers)

    @property
    def version(self) -> int:
        """The version of its file's format. Each version has a design of its own."""
        return format_of(self.weights)

    @property
    def supports(self) -> frozenset[Feature]:
        """The features of a problem that the policy handles, as its `traits` show."""
        return supported_features(self.traits)

    def check_fit(self, site: Network, demand_known: bool) -> None:
        """Refuse a problem with a feature that the policy never met in training.

        Args:
            site: The problem's network.
            demand_known: Whether its demand is known in advance.

        Raises:
            UnsupportedError: It names the features.
        """
        features = set(site.features)
        if demand_known:
            features.add(Feature.KNOWN_DEMAND)
        else:
            features.discard(Feature.KNOWN_DEMAND)  # `site` may be a whole instance
        problem = SimpleNamespace(name=site.name, features=features)
        check_support(self, problem, name="This policy", remedy=TRAIN_ON_IT)

    def save(self, path: PathLike) -> None:
        """Write the policy to a file.

        Args:
            path: The file, which is replaced whole or not at all.

        Raises:
            InputError: If it cannot be written.
        """
        write_policy(path, StoredPolicy(self.weights, self.traits, self.training))

    @classmethod
    def load(cls, path: PathLike) -> "Policy":
        """Read a policy from a file. This runs no code from it.

        Args:
            path: A file from `irp train` or from `save`.

        Returns:
            The policy.

        Raises:
            InputError: If the file is missing or damaged.
            UnsupportedError: If it was made for another version of the format or the observation.
        """
        return cls(*read_policy(path))
