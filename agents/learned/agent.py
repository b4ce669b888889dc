"""The agent `learned`."""

from pathlib import Path

from irp_env import Decision, State
from irp_env.envs import observe, to_decision
from irp_env.utils import PathLike

from .policy import Policy
from .zipped import ZippedPolicy, is_model_zip

SHIPPED_POLICY = Path(__file__).with_name("policy.npz")


class Learned:
    """A trained network: the shipped one, a file from `irp train`, or a Stable-Baselines3 zip.

    Loading a zip runs code from it, so give only one that you trust. The file is read at once, and not needed again.
    """

    def __init__(self, path: PathLike | None = None) -> None:
        path = SHIPPED_POLICY if path is None else path
        self.policy = ZippedPolicy(path) if is_model_zip(path) else Policy.load(path)

    def reset(self, seed: int) -> None:
        pass

    def act(self, state: State) -> Decision:
        if isinstance(self.policy, ZippedPolicy):
            return self.policy.decide(state)
        self.policy.check_fit(state.network, state.schedule is not None)
        return to_decision(self.policy(observe(state)), state.network)
