"""The eight policies of Table 1 of Roldán, Basagoiti and Coelho (2016).

Each only makes requests. The environment cuts them to what fits, and routes them. `fixed` has the
policies that act alike in every period, and `reorder` those with a reorder point.
"""

from .fixed import FixedQuantity, LookAhead, NoDeliveries, OrderUpTo
from .reorder import Reorder, ReorderMean, ReorderOracle, ReorderSafety

__all__ = [
    "FixedQuantity",
    "LookAhead",
    "NoDeliveries",
    "OrderUpTo",
    "Reorder",
    "ReorderMean",
    "ReorderOracle",
    "ReorderSafety",
]
