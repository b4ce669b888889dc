"""The array types, at the address that examples have used. `irp_env.utils` is their home."""

from .utils import BoolArray, FloatArray, IntArray

__all__ = ["BoolArray", "FloatArray", "IntArray"]
