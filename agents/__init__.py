"""Agents for irp-env, and the means to compare them.

An `Agent` makes a `Decision` from a `State`, and `make_agent` makes a built-in one from its spec.
`run_episode` plays one agent once, and `compare` plays several on the same demand.
"""

import lazy_loader

# `__init__.pyi` lists the exports. Each is imported on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
