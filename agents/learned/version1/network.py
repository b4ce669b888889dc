"""The policy's graph neural network, written once for NumPy and torch.

Every node has the same weights, so one network serves any number of customers.

1. Two layers embed each node's inputs (`GraphNetwork.__call__`).
2. Each round of message passing guesses who will be visited, and tells every node about its near
   neighbours, its region and the whole. The next guess can then weigh a visit against the others
   (`_pass_messages`).
3. One head gives the customers' outputs. Another gives the depot's, from a summary of all nodes.
"""

from typing import NamedTuple

from ..backend import Array, Backend, Weights
from .inputs import INPUTS, X, Y

_MESSAGE_WIDTH = 16
_DETOUR_HINTS = 4

# How fast a neighbour's weight falls with its distance, in mean distances from the depot.
_NEAR_DECAY = 1.5  # times the root of the nodes, so that it reaches a few stops at any size
_REGION_DECAY = 3.0
_LEAST_EXPONENT = -16.0  # smaller weights lead to denormal numbers, which are very slow
_LEAST_CHANCE = 1e-3  # of a visit, so that its logarithm is finite


def layer_shapes(width: int, rounds: int, outputs: int = 2) -> dict[str, tuple[int, int]]:
    """The (outputs, inputs) of each layer, under the name that it has in a policy's file."""
    shapes = {"read": (width, INPUTS - X), "embed": (width, width)}
    for index in range(rounds):
        shapes[f"send{index}"] = (3 * _MESSAGE_WIDTH, width)
        shapes[f"whole{index}"] = (width, 2 * width + _MESSAGE_WIDTH)
        shapes[f"receive{index}"] = (width, width + 2 * _MESSAGE_WIDTH + _DETOUR_HINTS)
        shapes[f"update{index}"] = (width, width)
    shapes["summary"] = (width, 2 * width)
    shapes["depot"] = (outputs, width)
    shapes["customer"] = (outputs, width)
    return shapes


def count_rounds(weights: Weights) -> int:
    """The rounds of message passing that the weights have layers for."""
    rounds = 0
    while f"send{rounds}_weight" in weights:
        rounds += 1
    return rounds


class _Graph(NamedTuple):
    """Where the nodes are, and how much each hears from each other.

    Attributes:
        positions: (envs, nodes, 2)
        near: (envs, nodes, nodes) Weights on the other nodes within a few stops.
        region: (envs, nodes, nodes) Weights on a part of the map, which sum to 1 for each node.
    """

    positions: Array
    near: Array
    region: Array


class GraphNetwork(NamedTuple):
    """The function from the nodes' inputs to their outputs that some weights define."""

    backend: Backend
    weights: Weights

    def __call__(self, inputs: Array) -> Array:
        """(envs, nodes, outputs) of (envs, nodes, INPUTS). Output 0 is the logit of a visit."""
        xp = self.backend.xp
        relu = self.backend.relu
        graph = self._graph(inputs[..., X : Y + 1])
        hidden = self._layer("embed", relu(self._layer("read", inputs[..., X:])))
        for index in range(count_rounds(self.weights)):
            hidden = hidden + self._pass_messages(index, hidden, graph)

        summary = xp.concatenate([hidden[:, :1], hidden.mean(axis=1, keepdims=True)], axis=-1)
        depot = self._layer("depot", relu(self._layer("summary", summary)))
        customers = self._layer("customer", hidden)[:, 1:]
        return xp.concatenate([depot, customers], axis=1)

    def _layer(self, name: str, inputs: Array) -> Array:
        """Apply a dense layer."""
        weight = self.weights[f"{name}_weight"]
        bias = self.weights[f"{name}_bias"]
        return self.backend.linear(inputs, weight, bias)

    def _graph(self, positions: Array) -> _Graph:
        """Weigh each pair of nodes by the distance between them."""
        xp = self.backend.xp
        nodes = positions.shape[1]
        x = positions[..., 0]
        y = positions[..., 1]
        distances = xp.sqrt((x[:, :, None] - x[:, None]) ** 2 + (y[:, :, None] - y[:, None]) ** 2)

        def decaying(rate: float) -> Array:
            """Weights that fall exponentially with distance."""
            return xp.exp((distances * -rate).clip(min=_LEAST_EXPONENT))

        off_diagonal = 1 - xp.eye(nodes, dtype=x.dtype)
        near = decaying(_NEAR_DECAY * nodes**0.5) * off_diagonal
        region = decaying(_REGION_DECAY)
        return _Graph(positions, near, region / region.sum(axis=-1, keepdims=True))

    def _pass_messages(self, index: int, hidden: Array, graph: _Graph) -> Array:
        """One round's change to each node's hidden state."""
        xp = self.backend.xp
        visited = self._guess_visits(hidden)
        messages = self._layer(f"send{index}", hidden)
        to_near = messages[..., :_MESSAGE_WIDTH]
        to_region = messages[..., _MESSAGE_WIDTH : 2 * _MESSAGE_WIDTH]
        to_all = messages[..., 2 * _MESSAGE_WIDTH :]

        # One product sums three things over each node's near neighbours.
        density = graph.near.sum(axis=-1, keepdims=True)
        sums = graph.near @ xp.concatenate([visited, visited * graph.positions, to_near], axis=-1)
        visits_nearby = sums[..., :1]
        centre_of_visits = sums[..., 1:3] / visits_nearby

        # A stop is cheap if visited ones are close, and cheaper still if it lies between them.
        nodes = hidden.shape[1]
        off_centre = ((centre_of_visits - graph.positions) ** 2).sum(axis=-1, keepdims=True)
        detour_hints = [
            xp.log(visits_nearby) / 3,
            xp.log(density) / 3,
            xp.log1p(off_centre * nodes),
            graph.region @ visited,
        ]
        from_near = sums[..., 3:] / density
        from_region = graph.region @ to_region
        received = xp.concatenate([hidden, from_near, from_region, *detour_hints], axis=-1)

        pooled = [hidden.mean(axis=1), (visited * hidden).mean(axis=1), xp.amax(to_all, axis=1)]
        from_all = self._layer(f"whole{index}", xp.concatenate(pooled, axis=-1))[:, None]
        combined = self.backend.relu(self._layer(f"receive{index}", received) + from_all)
        return self._layer(f"update{index}", combined)

    def _guess_visits(self, hidden: Array) -> Array:
        """(envs, nodes, 1) Each node's chance of a visit so far. The depot is on every route."""
        xp = self.backend.xp
        customers = self.backend.sigmoid(self._layer("customer", hidden)[:, 1:, :1])
        depot = xp.ones_like(customers[:, :1])
        return xp.concatenate([depot, customers + _LEAST_CHANCE], axis=1)
