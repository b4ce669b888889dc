"""The agent `learned`."""

import logging
import uuid
from pathlib import Path
from typing import get_args

from irp_env import Decision, InputError, State, check_support
from irp_env.envs import observe, to_decision
from irp_env.utils import PathLike, require_choice

from .closed_roads import avoid_closed_roads
from .policy import Policy
from .pricing.deciding import Assessment, assess, policy_quantities
from .pricing.situation import situation_of
from .ranges import far_outside
from .traits import TRAIN_ON_IT
from .zipped import ActionMeaning, ZippedPolicy, is_model_zip

SHIPPED_POLICY = Path(__file__).with_name("policy.npz")

_log = logging.getLogger("irp_agents")

# What each agent has warned of. It is kept here, as a comparison copies the agent for each run.
_warnings_given: set[tuple[uuid.UUID, tuple[str, ...]]] = set()


class Learned:
    """A trained network: the shipped one, a file from `irp train`, or a Stable-Baselines3 zip.

    Files are read at once, and not needed again. Loading a zip or its `vec_normalize` runs code
    from the file, so give only those that you trust.

    If an instance is far from those that the policy was trained on, the agent logs one warning.

    Args:
        path: The policy's file. By default, the shipped policy.
        vec_normalize: For a zip that was trained on normalised observations, the file that
            `VecNormalize.save` wrote.
        actions: For a zip, what it was trained through: `shares` for the environment's own
            actions, rescaled or not; `units` for `RawUnits`; `rescaled-units` for `RescaleAction`
            over `RawUnits`. By default it is guessed from the bounds, with a logged warning.

    Attributes:
        policy: A `Policy`, unless the file was a zip.
        supports: The features that the policy handles: for a `Policy`, those it met in training.
        notes: Under `assumed`, what a zip did not show about its training. Under `unfamiliar`,
            how this episode's instance differs from those of training, if it does by far.
        remedy: The advice that ends a refusal.

    Raises:
        InputError: If a file is missing or damaged, or an argument does not suit it.
        UnsupportedError: If the policy cannot be run as it was trained.
    """

    remedy = TRAIN_ON_IT

    def __init__(
        self,
        path: PathLike | None = None,
        *,
        vec_normalize: PathLike | None = None,
        actions: ActionMeaning | None = None,
    ) -> None:
        if path is None:
            path = SHIPPED_POLICY
        if actions is not None:
            require_choice("actions", actions, get_args(ActionMeaning))

        self.policy: Policy | ZippedPolicy
        self.notes: dict[str, str] = {}
        if is_model_zip(path):
            self.policy = ZippedPolicy(path, vec_normalize, actions)
            if self.policy.assumptions:
                self.notes["assumed"] = " ".join(self.policy.assumptions)
                _log.warning(self.notes["assumed"])
        else:
            self.policy = Policy.load(path)
            if vec_normalize is not None or actions is not None:
                raise InputError(
                    f"vec_normalize and actions describe a Stable-Baselines3 zip, which {path} is "
                    "not. Leave them out."
                )
        self.supports = self.policy.supports
        self._identity = uuid.uuid4()
        self._has_checked_ranges = False

    def reset(self, seed: int) -> None:
        """Forget the last episode.

        Args:
            seed: Unused, as the policy draws no random numbers.
        """
        self.notes.pop("unfamiliar", None)
        self._has_checked_ranges = False
        if isinstance(self.policy, ZippedPolicy):
            self.policy.reset()

    def act(self, state: State) -> Decision:
        """Decide a period.

        Args:
            state: What is known at its start.

        Returns:
            The quantities to request. The environment routes them.

        Raises:
            UnsupportedError: If the instance has a feature or a size that the policy cannot handle.
        """
        check_support(self, state, name="This policy", remedy=self.remedy)
        if isinstance(self.policy, ZippedPolicy):
            return self.policy.decide(state)
        if self.policy.version == 1:
            decision = to_decision(self.policy(observe(state)), state.network)
        else:
            assessment = assess(situation_of([state]))
            if not self._has_checked_ranges:
                self._check_ranges(self.policy, state.name, assessment)
            decision = Decision(policy_quantities(self.policy.weights, assessment)[0])
        return avoid_closed_roads(state, decision)

    def _check_ranges(self, policy: Policy, name: str, assessment: Assessment) -> None:
        """Note an instance that is far from those of training, and warn once of each such kind."""
        self._has_checked_ranges = True
        clauses = far_outside(policy.training.get("ranges", {}), assessment)
        if not clauses:
            return
        self.notes["unfamiliar"] = "; ".join(clauses.values())
        warning = (self._identity, tuple(clauses))
        if warning not in _warnings_given:
            _warnings_given.add(warning)
            _log.warning(
                "%s is far outside what this policy was trained on: %s. It may decide poorly. "
                "Compare it with planner, or train one on such instances with `irp train`.",
                name,
                self.notes["unfamiliar"],
            )
