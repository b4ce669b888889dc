"""A dispatcher's plan for the next period, and the sheets that show it."""

from .delivery_plan import DeliveryPlan
from .dispatch import plan_deliveries

__all__ = ["DeliveryPlan", "plan_deliveries"]
