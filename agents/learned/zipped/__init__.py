"""Models that Stable-Baselines3 saved. Their zips hold pickles, so loading one runs code.

A zip holds the network, but not the wrappers that it was trained through. `observations` and
`actions` work out what they can about those, refuse what cannot be run right, and put the rest
into words as assumptions.
"""

from .actions import ActionMeaning
from .model import ZippedPolicy, is_model_zip

__all__ = ["ActionMeaning", "ZippedPolicy", "is_model_zip"]
