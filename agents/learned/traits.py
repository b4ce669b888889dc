"""Traits: the names under which a policy's file records the features that it met in training."""

from collections.abc import Iterable, Set

from irp_env import Feature

TRAIN_ON_IT = (
    "It never met that in training. Train one on it with `irp train SOURCE --out FILE`, and run "
    "it as learned:path=FILE. Or use planner."
)
"""The advice that ends the refusal of a feature."""

# Files hold these words, so they stay as they are however messages come to name the features.
_FIXED_TRAITS = {
    Feature.SEVERAL_VEHICLES: "several vehicles",
    Feature.KNOWN_DEMAND: "demand known in advance",
    Feature.DUE_TIMES: "due times",
    Feature.FIXED_ORDERS: "fixed orders",
    Feature.REQUIRED_VISITS: "required visits",
    Feature.STOCKOUT_COST: "a cost for each stock-out",
    Feature.MARGIN: "a margin on sales",
}

# A file of format 1 need not record these, so every policy accepts them.
_ALWAYS_SUPPORTED = frozenset(
    {Feature.LIMITED_FLEET, Feature.LIMITED_DEPOT, Feature.UNCERTAIN_DEMAND}
)


def to_traits(features: Iterable[Feature]) -> frozenset[str]:
    """The traits of a policy that has met these features."""
    return frozenset(map(_trait, features))


def supported_features(traits: Set[str]) -> frozenset[Feature]:
    """The features that a policy with these traits handles."""
    met = {feature for feature in Feature if _trait(feature) in traits}
    return _ALWAYS_SUPPORTED | met


def _trait(feature: Feature) -> str:
    """A feature's trait, which is its name in lower case unless format 1 fixed another."""
    return _FIXED_TRAITS.get(feature, feature.name.lower().replace("_", " "))
