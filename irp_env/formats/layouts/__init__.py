"""CVRPLIB and Solomon files, which give the sites and mean demands that a scenario is built on."""

from .layout import Layout
from .reading import read_layout
from .solomon import is_solomon
from .tsplib import is_tsplib

__all__ = ["Layout", "is_solomon", "is_tsplib", "read_layout"]
