"""Demand models. Each draws a whole episode at reset, and steps only reveal it."""

from .cycles import detect_cycle
from .distributions import (
    Distribution,
    ExponentialDemand,
    GammaDemand,
    LognormalDemand,
    NormalDemand,
    PoissonDemand,
    UniformDemand,
)
from .protocol import DemandModel, moments
from .series import KnownDemand, RecordedDemand, ResampledDemand, SeasonalDemand

__all__ = [
    "DemandModel",
    "Distribution",
    "ExponentialDemand",
    "GammaDemand",
    "KnownDemand",
    "LognormalDemand",
    "NormalDemand",
    "PoissonDemand",
    "RecordedDemand",
    "ResampledDemand",
    "SeasonalDemand",
    "UniformDemand",
    "detect_cycle",
    "moments",
]
