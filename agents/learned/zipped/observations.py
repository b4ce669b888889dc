"""The observations that a saved model was trained on.

Most wrappers change the observation space, which the zip shows. `VecNormalize` does not. But the
zip also keeps the last observations of training, and those show whether they were transformed.
"""

import pickle
from typing import Any, NamedTuple

import numpy as np
from gymnasium.spaces import Space

from irp_env import InputError, UnsupportedError
from irp_env.envs import (
    CUSTOMER_FEATURES,
    GLOBAL_FEATURES,
    Observation,
    observation_space,
    split_observation,
)
from irp_env.utils import PathLike, import_extra, read_bytes

_LAYOUTS = ("flat", "working-day")
# The working day's layout begins with these same columns and global features.
_UNSIGNED_COLUMNS = [
    index for index, name in enumerate(CUSTOMER_FEATURES) if name not in ("x", "y")
]
_INVERSE_CUSTOMERS = GLOBAL_FEATURES.index("inverse_customers")


class Normaliser(NamedTuple):
    """The statistics of a `VecNormalize`, which itself cannot be pickled again once loaded."""

    mean: np.ndarray
    deviation: np.ndarray
    bound: float

    def normalise(self, observation: Observation) -> Observation:
        """The observation as `VecNormalize` would have shown it to the model."""
        standardised = (observation - self.mean) / self.deviation
        return standardised.clip(-self.bound, self.bound).astype(np.float32)


def layout_of(name: str, space: Space[Any], customers: int) -> str:
    """The layout that has this observation space. One that is not the environment's is refused."""
    own_spaces = {layout: observation_space(customers, layout) for layout in _LAYOUTS}
    for layout, own in own_spaces.items():
        if space == own:
            return layout
    for own in own_spaces.values():
        frames, remainder = divmod(np.prod(space.shape or 0), np.prod(own.shape or 0))
        if frames > 1 and not remainder:
            raise UnsupportedError(
                f"{name} was trained on stacks of {frames} observations, and does not show how "
                "they were stacked. Train it with no frame stack: an observation holds the recent "
                "demand."
            )
    raise UnsupportedError(
        f"{name} was trained on observations {space}, which are not this environment's layout for "
        f"{customers} customers. Train it on an irp_env environment, with no wrapper on the "
        "observations other than VecNormalize."
    )


def load_normaliser(path: PathLike, customers: int, layout: str) -> Normaliser | None:
    """Read the pickle of `VecNormalize.save`. The result is `None` if it scaled only rewards."""
    vec_env = import_extra("stable_baselines3.common.vec_env", "learn")
    content = read_bytes(path)
    remedy = "Give the file that VecNormalize.save wrote for this model."
    try:
        saved = pickle.loads(content)
    except Exception as error:  # a pickle can raise anything
        raise InputError(f"Cannot load {path}: {type(error).__name__}: {error}. {remedy}") from None
    if not isinstance(saved, vec_env.VecNormalize):
        raise InputError(f"{path} holds a {type(saved).__name__}. {remedy}")
    if saved.observation_space != observation_space(customers, layout):
        raise InputError(
            f"{path} holds statistics of {saved.observation_space}, which are not the "
            f"observations of {customers} customers. {remedy}"
        )
    if not saved.norm_obs:
        return None
    deviation = np.sqrt(saved.obs_rms.var + saved.epsilon)
    return Normaliser(saved.obs_rms.mean, deviation, saved.clip_obs)


def check_normalisation(
    name: str, last_seen: Observation | None, normalised: bool, layout: str
) -> str | None:
    """Refuse to normalise a model's observations, or not to, if training did otherwise.

    Args:
        name: How messages refer to the model.
        last_seen: The last batch of observations that it saw in training, if the zip has one.
        normalised: Whether the user has given statistics that normalise observations.
        layout: The layout of its observations.

    Returns:
        A message that says what was assumed, or `None` if nothing was.
    """
    if last_seen is None:
        if normalised:
            return None
        return (
            f"{name} keeps no observation from its training. Assumed: they were not normalised. "
            "If they were, give the file of VecNormalize.save as vec_normalize=FILE."
        )
    as_given = _look_untransformed(last_seen, layout)
    if as_given and normalised:
        raise InputError(
            f"{name} was trained on observations that were not normalised. Leave out vec_normalize."
        )
    if not as_given and not normalised:
        raise UnsupportedError(
            f"{name} was trained on normalised or otherwise transformed observations, and a zip "
            "does not hold the statistics. Save them with VecNormalize.save and give that file as "
            "vec_normalize=FILE, or train on the observations as they are (norm_obs=False)."
        )
    return None


def _look_untransformed(observations: Observation, layout: str) -> bool:
    """Whether a batch has the signs, and the one known constant, of the environment's own."""
    rows, overall = split_observation(observations, layout)
    customers = rows.shape[-2]
    constant_kept = np.allclose(overall[..., _INVERSE_CUSTOMERS], 1 / customers, rtol=1e-6, atol=0)
    signs_kept = (rows[..., _UNSIGNED_COLUMNS] >= 0).all() and (overall >= 0).all()
    return bool(constant_kept and signs_kept)
