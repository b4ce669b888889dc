"""The planner's decisions as labels for the network's outputs.

The planner names quantities and the network names prices, with a search between them that has no
gradient. So each state tries random prices around the policy's own. A row's label is their mean,
weighted by how near each brought it to the planner: reward-weighted regression (Peters and Schaal,
2007).
"""

from collections.abc import Iterator

import numpy as np
import torch
from scipy.special import softmax
from torch import Tensor

from irp_env import InventoryRoutingVectorEnv
from irp_env.utils import FloatArray

from ...backend import NUMPY
from ...policy import Policy
from ...pricing.deciding import Assessment, assess
from ...pricing.inputs import INPUTS
from ...pricing.network import run_network
from ...pricing.situation import situation_of
from ..expert import new_expert
from ..modules import RowModule

_TRIALS = 24
_TRIAL_NOISE = 0.6
_SELECTIVITY = 1.5  # on mismatches in standard deviations


def labelled_episode(
    env: InventoryRoutingVectorEnv, policy: Policy, policy_plays: bool, seed: int
) -> Iterator[Tensor]:
    """Play an episode, and yield each state as (1, nodes, INPUTS + OUTPUTS)."""
    expert = new_expert(seed)
    rng = np.random.default_rng(seed)
    env.reset(seed=seed)
    for _ in range(env.instances[0].periods):
        state = env.state(0)
        wanted = np.asarray(expert.act(state).quantities, float)[None]
        assessment = assess(situation_of([state]))
        outputs = run_network(NUMPY, policy.weights, assessment.inputs.rows)
        labels = _nearer_outputs(assessment, outputs, wanted, rng)
        yield torch.from_numpy(np.concatenate([assessment.inputs.rows, labels], axis=-1)).float()

        own = assessment.deliveries(outputs).quantities(assessment.outlook)
        env.step(assessment.situation.to_actions(own if policy_plays else wanted))


def imitation_loss(actor: RowModule, batch: Tensor) -> Tensor:
    """The mean squared error of the depots' outputs, plus that of the customers'."""
    errors = (actor.on_networks(batch[..., :INPUTS]) - batch[..., INPUTS:]) ** 2
    return errors[:, 0].mean() + errors[:, 1:].mean()


def _nearer_outputs(
    assessment: Assessment, outputs: np.ndarray, wanted: FloatArray, rng: np.random.Generator
) -> FloatArray:
    """Outputs near the given ones, that lead to quantities more like those `wanted`."""
    noise = _TRIAL_NOISE * rng.standard_normal((_TRIALS // 2, *outputs.shape))
    trials = outputs + np.concatenate([noise, -noise])  # so that with no evidence nothing moves
    outlook = assessment.outlook
    quantities = np.array([assessment.deliveries(trial).quantities(outlook) for trial in trials])
    own = ((quantities > 0) != (wanted > 0)) + np.abs(quantities - wanted) / outlook.batch
    mismatch = np.concatenate([own.mean(axis=2, keepdims=True), own], axis=2)
    weights = softmax(-_SELECTIVITY * mismatch / (mismatch.std(axis=0) + 1e-6), axis=0)
    return (weights[..., None] * trials).sum(axis=0)
