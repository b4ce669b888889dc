"""The eight policies of Table 1 of Roldán, Basagoiti and Coelho (2016)."""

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
