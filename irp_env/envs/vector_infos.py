"""A vector step's infos in Gymnasium's form: an array for each key, and a mask under `_key`.

They are built for all lanes at once. Gymnasium's own `_add_info` goes lane by lane, which would
take longer than the step.
"""

from typing import Any

import numpy as np

from ..costs import Cost
from ..dynamics.lanes import FLOWS, StepResults
from ..utils import BoolArray


def step_infos(results: StepResults, mask: BoolArray) -> dict[str, Any]:
    """The infos of the lanes in `mask`, with zeros for the others."""
    if not mask.any():
        return {}
    flows = results.flows
    costs = results.costs
    if not mask.all():
        flows = np.where(mask[:, None], flows, 0.0)
        costs = np.where(mask, costs, 0.0)
    cost = _with_masks(dict(zip(Cost._fields, costs, strict=True)), mask)
    return _with_masks(dict(zip(FLOWS, flows, strict=True), cost=cost), mask)


def final_infos(results: StepResults, mask: BoolArray) -> dict[str, Any]:
    """The last observation and info of the lanes in `mask`, which are reset in the same step."""
    observations = np.full(len(mask), None, dtype=object)
    for lane, observation in zip(np.flatnonzero(mask), results.observations[mask], strict=True):
        observations[lane] = observation
    return _with_masks({"final_obs": observations, "final_info": step_infos(results, mask)}, mask)


def _with_masks(values: dict[str, Any], mask: BoolArray) -> dict[str, Any]:
    return values | {f"_{key}": mask.copy() for key in values}
