"""The policy's neural network, written once for NumPy and torch.

Every customer has the same weights, and the whole sees only their mean, so one network serves any
number of them (Zaheer et al., 2017).

1. The depot's row becomes a context, in which each customer reads its own row.
2. The context and the customers' mean make a summary, from which the depot's outputs come.
3. Each customer hears the summary, and gives its outputs.
"""

from ..backend import Array, Backend, Weights
from .inputs import FIRST_FEATURE, INPUTS


def layer_shapes(width: int, outputs: int) -> dict[str, tuple[int, int]]:
    """The (outputs, inputs) of each layer, under the name that it has in a policy's file."""
    features = INPUTS - FIRST_FEATURE
    wide = 2 * width  # the depot's layers run once for all customers, so they cost little
    return {
        "context": (wide, features),
        "read": (width, features),
        "tell": (width, wide),
        "embed": (width, width),
        "summary": (wide, wide + width),
        "reason": (wide, wide),
        "depot": (outputs, wide),
        "update": (width, width),
        "advise": (width, wide),
        "customer": (outputs, width),
    }


def run_network(backend: Backend, weights: Weights, inputs: Array) -> Array:
    """(lanes, nodes, outputs) of (lanes, nodes, INPUTS)."""
    relu = backend.relu
    join = backend.xp.concatenate

    def layer(name: str, values: Array) -> Array:
        """Apply a dense layer."""
        return backend.linear(values, weights[f"{name}_weight"], weights[f"{name}_bias"])

    context = relu(layer("context", inputs[:, :1, FIRST_FEATURE:]))
    hidden = relu(layer("read", inputs[:, 1:, FIRST_FEATURE:]) + layer("tell", context))
    hidden = relu(layer("embed", hidden))

    summary = relu(layer("summary", join([context, hidden.mean(axis=1, keepdims=True)], axis=-1)))
    depot = layer("depot", relu(layer("reason", summary)))
    customers = layer("customer", relu(layer("update", hidden) + layer("advise", summary)))
    return join([depot, customers], axis=1)
