from .feasibility import check_plan, check_router, check_routes
from .obligations import obligatory_loads
from .stock import (
    StockCost,
    StockFlow,
    StockPrices,
    deliverable,
    depot_cost,
    expected_flow,
    meet_demand,
    stock_after_delivery,
    stock_cost,
    stock_prices,
)

__all__ = [
    "StockCost",
    "StockFlow",
    "StockPrices",
    "check_plan",
    "check_router",
    "check_routes",
    "deliverable",
    "depot_cost",
    "expected_flow",
    "meet_demand",
    "obligatory_loads",
    "stock_after_delivery",
    "stock_cost",
    "stock_prices",
]
