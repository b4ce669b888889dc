"""The eight policies of Table 1 of Roldán, Basagoiti and Coelho (2016), and one of our own.

Each only makes requests. The environment cuts them to what fits, and routes them. `fixed` has the
policies that act alike in every period, and `reorder` those with a reorder point. `marginal_value`
is ours, and `savings` has the expectations and the loading that it uses.

Every rule takes `rationing`, which then cuts its requests in place of the environment's rule.
"""

from .fixed import FixedQuantity, LookAhead, NoDeliveries, OrderUpTo
from .marginal_value import MarginalValue
from .reorder import Reorder, ReorderMean, ReorderOracle, ReorderSafety

__all__ = [
    "FixedQuantity",
    "LookAhead",
    "MarginalValue",
    "NoDeliveries",
    "OrderUpTo",
    "Reorder",
    "ReorderMean",
    "ReorderOracle",
    "ReorderSafety",
]
