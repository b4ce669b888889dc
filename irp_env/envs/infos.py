"""The infos of a reset and of a step. Both have the same keys, as recorders of data need.

A vector's are in Gymnasium's form: an array for each key, and a mask under `_key`. They are built
for all lanes at once, for Gymnasium's own `_add_info` would take longer than the step.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..costs import Cost
from ..dynamics.lanes import FLOWS, StepResults
from ..utils import BoolArray

_COST_MASKS = [f"_{key}" for key in Cost._fields]
_INFO_MASKS = [f"_{key}" for key in (*FLOWS, "cost")]
_FINAL_MASKS = ["_final_obs", "_final_info"]


def single_info(results: StepResults) -> dict[str, Any]:
    """The info of a simulation with one lane."""
    info = _by_name(FLOWS, results.flows[:, 0].copy())
    info["cost"] = _by_name(Cost._fields, results.costs.ravel().tolist())
    return info


def vector_infos(results: StepResults, stepped: BoolArray, shown: BoolArray) -> dict[str, Any]:
    """The infos of the lanes that are `shown`: the results if they have `stepped`, or zeros.

    If all have stepped, they are views of `results`, which need not have been written yet.
    """
    flows = results.flows
    costs = results.costs
    steps = np.count_nonzero(stepped)
    if not steps:
        flows = np.zeros(flows.shape)
        costs = np.zeros(costs.shape)
    elif steps < len(stepped):
        flows = np.where(stepped[:, None], flows, 0.0)
        costs = np.where(stepped, costs, 0.0)
    infos = _by_name(FLOWS, flows)
    infos["cost"] = _with_masks(_by_name(Cost._fields, costs), _COST_MASKS, shown)
    return _with_masks(infos, _INFO_MASKS, shown)


def final_infos(
    results: StepResults, ended: BoolArray, last_observations: Iterable[Any]
) -> dict[str, Any]:
    """The last observation and info of the lanes that have `ended`, and are reset in this step."""
    observations = np.full(len(ended), None, dtype=object)
    observations[ended] = np.fromiter(last_observations, dtype=object)
    infos = {"final_obs": observations, "final_info": vector_infos(results, ended, ended)}
    return _with_masks(infos, _FINAL_MASKS, ended)


def _with_masks(values: dict[str, Any], keys: list[str], mask: BoolArray) -> dict[str, Any]:
    """Add a copy of the mask under each key."""
    copies = np.empty((len(keys), len(mask)), bool)
    copies[:] = mask
    values.update(_by_name(keys, copies))
    return values


def _by_name(names: Sequence[str], rows: Iterable[Any]) -> dict[str, Any]:
    # Testing that an array has no more rows would take as long as all the rest.
    return dict(zip(names, rows))  # noqa: B905
