"""The steps of a decision, before and after the network. Training comes in between them."""

from typing import NamedTuple

from irp_env.envs import Observation
from irp_env.utils import FloatArray

from ..backend import NUMPY, Weights
from .decoding import Deliveries, decode
from .inputs import Inputs, network_inputs
from .network import run_network
from .outlook import Outlook, look_ahead
from .prices import to_prices
from .situation import Situation


class Assessment(NamedTuple):
    """A situation, and all that is computed from it before the network runs."""

    situation: Situation
    outlook: Outlook
    inputs: Inputs

    def deliveries(self, outputs: Observation) -> Deliveries:
        """The decision that follows from the network's (lanes, nodes, OUTPUTS) outputs."""
        prices = to_prices(outputs, self.outlook, self.inputs.regions)
        return decode(self.situation, self.outlook, prices)


def assess(situation: Situation) -> Assessment:
    """Work out a situation's outlook, and the network's inputs."""
    outlook = look_ahead(situation)
    return Assessment(situation, outlook, network_inputs(situation, outlook))


def policy_quantities(weights: Weights, assessment: Assessment) -> FloatArray:
    """(lanes, customers) The units that a policy with these weights delivers."""
    outputs = run_network(NUMPY, weights, assessment.inputs.rows)
    return assessment.deliveries(outputs).quantities(assessment.outlook)
