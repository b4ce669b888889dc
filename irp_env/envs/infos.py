"""The infos of a reset and of a step. Both have the same keys, as recorders of data need.

A vector's are in Gymnasium's form: an array for each key, and a mask under `_key`. They are built
for all lanes at once, for Gymnasium's own `_add_info` would take longer than the step.
"""

from typing import Any

import numpy as np

from ..costs import Cost
from ..dynamics.lanes import FLOWS, StepResults
from ..utils import BoolArray
from .layouts import ObservationLayout


def single_info(results: StepResults) -> dict[str, Any]:
    """The info of a simulation with one lane."""
    cost = dict(zip(Cost._fields, results.costs.ravel().tolist(), strict=True))
    return dict(zip(FLOWS, results.flows[:, 0].copy(), strict=True), cost=cost)


def vector_infos(results: StepResults, stepped: BoolArray, shown: BoolArray) -> dict[str, Any]:
    """The infos of the lanes that are `shown`: the results if they have `stepped`, or zeros."""
    if not shown.any():
        return {}
    flows = results.flows
    costs = results.costs
    if not stepped.all():
        flows = np.where(stepped[:, None], flows, 0.0)
        costs = np.where(stepped, costs, 0.0)
    cost = _with_masks(dict(zip(Cost._fields, costs, strict=True)), shown)
    return _with_masks(dict(zip(FLOWS, flows, strict=True), cost=cost), shown)


def final_infos(
    results: StepResults, ended: BoolArray, layout: ObservationLayout
) -> dict[str, Any]:
    """The last observation and info of the lanes that have `ended`, and are reset in this step."""
    observations = np.full(len(ended), None, dtype=object)
    for lane, written in zip(np.flatnonzero(ended), results.observations[ended], strict=True):
        observations[lane] = layout.present(written)
    infos = vector_infos(results, ended, ended)
    return _with_masks({"final_obs": observations, "final_info": infos}, ended)


def _with_masks(values: dict[str, Any], mask: BoolArray) -> dict[str, Any]:
    return values | {f"_{key}": mask.copy() for key in values}
