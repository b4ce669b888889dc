"""Reading a batch of the environment's flat observations, and writing its actions."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from irp_env import InputError
from irp_env.envs import CUSTOMER_FEATURES, GLOBAL_FEATURES, Observation, split_observation
from irp_env.utils import FloatArray

Columns = dict[str, Any]
"""An observation's features by name: (lanes, customers), or (lanes, 1) for a global one."""


def count_customers(shape: tuple[int, ...]) -> int:
    """The number of customers in an observation, or a batch of them, of this shape."""
    if len(shape) in (1, 2):
        customers, remainder = divmod(shape[-1] - len(GLOBAL_FEATURES), len(CUSTOMER_FEATURES))
        if customers > 0 and remainder == 0:
            return customers
    raise InputError(
        f"No observation has shape {shape}. Give one from the environment, or a batch."
    )


def named_columns(observations: Observation) -> Columns:
    """The features of a batch of observations, and `periods_left`."""
    rows, overall = split_observation(np.asarray(observations, np.float32))
    by_feature = np.ascontiguousarray(rows.transpose(2, 0, 1))
    observed = dict(zip(CUSTOMER_FEATURES, by_feature, strict=True))
    observed.update(zip(GLOBAL_FEATURES, overall.T[:, :, None], strict=True))
    observed["periods_left"] = np.rint(1 / observed["inverse_periods_left"])
    return observed


def in_mean_stores(share: Any, customers: int) -> Any:
    """An amount q over the customers' mean storage, from the observation's q / (q + storage)."""
    return customers * (share + 1e-7) / (1 - share + 1e-7)


def as_shares(quantities: ArrayLike, storage: FloatArray) -> FloatArray:
    """The actions that request (lanes, customers) quantities: their shares of the storage."""
    return np.asarray(quantities) / np.where(storage > 0, storage, np.inf)
