"""The design of the policies in files of format 1, which go on giving the actions that they gave.

1. `inputs` turns an observation into a row of numbers for the depot and for each customer.
2. `network`, a graph neural network, gives each row a visit and a fill.
3. `decoding` turns those into requests that fit the fleet.
"""

from irp_env.envs import Observation

from ..backend import NUMPY, Weights
from .decoding import to_actions, visits_and_fills
from .inputs import node_inputs
from .network import GraphNetwork


def policy_actions(weights: Weights, observations: Observation) -> Observation:
    """(lanes, customers) The actions of a policy with these weights."""
    inputs = node_inputs(observations)
    outputs = GraphNetwork(NUMPY, weights)(inputs)
    visits, fills = visits_and_fills(NUMPY, inputs, outputs)
    return to_actions(inputs, visits, fills)
