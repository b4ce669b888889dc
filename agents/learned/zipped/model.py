"""Loading the policy in a Stable-Baselines3 zip, and deciding with it."""

import inspect
import io
import zipfile
from functools import cached_property
from typing import Any, NamedTuple

from irp_env import ROUTING_FEATURES, Decision, Feature, InputError, State, UnsupportedError
from irp_env.envs import Observation, observe
from irp_env.utils import PathLike, import_extra, read_bytes

from ..policy_file import ARCHIVE_ERRORS
from .actions import ActionDecoder, ActionMeaning
from .observations import check_normalisation, layout_of, load_normaliser


def is_model_zip(path: PathLike) -> bool:
    """Tell a Stable-Baselines3 zip from other files, without running code from it.

    Args:
        path: Any file.

    Returns:
        Whether it has the members that `model.save` writes.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            return {"data", "policy.pth"} <= set(archive.namelist())
    except ARCHIVE_ERRORS:
        return False


class _Unzipped(NamedTuple):
    """A model's torch policy, and the last observations that it saw in training, if any."""

    policy: Any
    last_seen: Observation | None


class ZippedPolicy:
    """The policy of a model that Stable-Baselines3 or sb3-contrib saved, without exploration.

    Args:
        path: The zip.
        vec_normalize: The file of `VecNormalize.save`, if the observations were normalised.
        actions: What the model's actions mean. By default it is guessed from their bounds.

    Attributes:
        assumptions: A message for each thing that the zip does not show and that was assumed.
        customers: The number of customers that it was trained for.
        supports: The features that its observation shows, and those that only routing meets.

    Raises:
        InputError: If a file cannot be loaded, or an argument contradicts the zip.
        UnsupportedError: If the model cannot be run as it was trained.
    """

    supports = frozenset(
        {
            *ROUTING_FEATURES,
            Feature.LIMITED_DEPOT,
            Feature.FIXED_ORDERS,
            Feature.REQUIRED_VISITS,
            Feature.STOCKOUT_COST,
            Feature.MARGIN,
            Feature.KNOWN_DEMAND,
            Feature.UNCERTAIN_DEMAND,
        }
    )

    def __init__(
        self,
        path: PathLike,
        vec_normalize: PathLike | None = None,
        actions: ActionMeaning | None = None,
    ) -> None:
        self._name = str(path)
        self._content = read_bytes(path)
        policy, last_seen = self._unzipped
        if "action_masks" in inspect.signature(policy.predict).parameters:
            raise UnsupportedError(
                f"{path} was trained with action masks, which a zip does not hold. Write an agent "
                "whose act calls model.predict with your masks, or train it with PPO."
            )

        self._decoder = ActionDecoder(self._name, policy.action_space, actions)
        self.customers = self._decoder.customers
        self._layout = layout_of(self._name, policy.observation_space, self.customers)
        if self._layout == "working-day":
            self.supports = self.supports | {Feature.CLOSED_DAYS}

        self._normaliser = None
        if vec_normalize is not None:
            self._normaliser = load_normaliser(vec_normalize, self.customers, self._layout)
        normalised = self._normaliser is not None
        about_observations = check_normalisation(self._name, last_seen, normalised, self._layout)

        messages = (self._decoder.assumption, about_observations)
        self.assumptions = [message for message in messages if message is not None]
        self._recurrent = hasattr(policy, "lstm_actor")
        self.reset()

    def reset(self) -> None:
        """Forget the last episode."""
        # A recurrent policy's hidden state at the start of each period that it can decide.
        self._memory: dict[int, Any] = {}

    def decide(self, state: State) -> Decision:
        """Decide a period.

        Args:
            state: The state. A recurrent model must be given an episode's states in order.

        Returns:
            The quantities to request.

        Raises:
            UnsupportedError: If the network has another size, or a recurrent model missed a period.
        """
        if state.network.customers != self.customers:
            raise UnsupportedError(
                f"{self._name} was trained for {self.customers} customers, and {state.name} has "
                f"{state.network.customers}. Train one of that size, or use `irp train`, whose "
                "policies fit any."
            )
        observation = observe(state, self._layout)
        if self._normaliser is not None:
            observation = self._normaliser.normalise(observation)

        before = self._memory_before(state.period)
        action, after = self._unzipped.policy.predict(observation, before, deterministic=True)
        # The earlier memory stays, so that asking about a state twice gives the same answer.
        self._memory = {state.period: before, state.period + 1: after}
        return self._decoder.decision(action, state.network)

    def _memory_before(self, period: int) -> Any:
        """The hidden state that a period starts with. `None` is a blank one."""
        if period > 0 and self._recurrent and period not in self._memory:
            raise UnsupportedError(
                f"{self._name} is recurrent, and has not seen the periods before period "
                f"{period + 1}. Give it every state of the episode, in order."
            )
        return self._memory.get(period) if period > 0 else None

    def __getstate__(self) -> dict[str, Any]:
        # A user's network may be of a class that only the zip's own pickles can bring back.
        return {name: value for name, value in vars(self).items() if name != "_unzipped"}

    @cached_property
    def _unzipped(self) -> _Unzipped:
        """The content of the zip, loaded once in each process."""
        saving = import_extra("stable_baselines3.common.save_util", "learn")
        try:
            data, parameters, _ = saving.load_from_zip_file(io.BytesIO(self._content), device="cpu")
            policy = _blank_policy(data)
            policy.load_state_dict(parameters["policy"])
        except Exception as error:  # a pickle can raise anything
            raise InputError(
                f"Cannot load {self._name}: {type(error).__name__}: {error}. Give a zip from "
                "model.save, and install whatever its network imports."
            ) from error
        return _Unzipped(policy, data.get("_last_obs"))


def _blank_policy(data: dict[str, Any]) -> Any:
    """Build the policy as its algorithm did. The zip does not name the algorithm itself."""
    arguments = [data["observation_space"], data["action_space"]]
    if "n_delta" not in data:  # only ARS has this setting, and its policies have no optimiser
        arguments.append(_no_learning_rate)
    options = dict(data["policy_kwargs"])
    if data.get("use_sde"):
        options["use_sde"] = True
    return data["policy_class"](*arguments, **options)


def _no_learning_rate(progress: float) -> float:
    """The schedule of a policy that only acts."""
    return 0.0
