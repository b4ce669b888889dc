"""Inventory routing as a Gymnasium environment. Importing this package registers its ids.

An `Instance` is a problem, and `InventoryRoutingEnv` plays it. In each period an agent sees a
`State` and makes a `Decision`, which leads to an `Outcome` with a `Cost`.
"""

import lazy_loader

from .envs.registration import register_environments

# `__init__.pyi` lists the exports. Each is imported on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

__version__ = "0.2.0"

register_environments()
