"""A digest of everything that numba compiles into a kernel.

That is the kernel's own code, the code of all that it calls, and the value of each global that
any of them reads, for numba freezes globals. Comments, docstrings and line numbers are left out.
"""

import dis
import hashlib
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import numba
import numpy as np

_LIBRARIES = {"numpy", "numba", *sys.stdlib_module_names}  # known by their versions
_CONSTANTS = set(dis.hasconst)

_fingerprints: WeakKeyDictionary[FunctionType, str] = WeakKeyDictionary()


def digest(parts: object) -> str:
    """A short digest of plain values."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def fingerprint(function: FunctionType) -> str:
    """A digest of a function's code and of all that it refers to, however indirectly."""
    if function not in _fingerprints:
        _fingerprints[function] = function.__qualname__  # ends the walk, if it calls itself
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        values = [*_globals_read(function), *cells, function.__defaults__, *vars(function)]
        parts = [function.__module__, function.__qualname__, _describe_code(function.__code__)]
        _fingerprints[function] = digest([*parts, *map(_describe, values)])
    return _fingerprints[function]


def describe_type(kind: Any) -> str:
    """A numba type, with the order of a named tuple's fields, which its own name leaves out."""
    if isinstance(kind, numba.types.NamedTuple | numba.types.NamedUniTuple):
        return repr([_describe(kind.instance_class), *map(describe_type, kind.types)])
    if isinstance(kind, numba.types.Tuple | numba.types.UniTuple):
        return repr([describe_type(member) for member in kind.types])
    if isinstance(kind, numba.types.Dispatcher):
        return _describe(kind.dispatcher)
    if isinstance(kind, numba.types.Function):
        return _describe(kind.typing_key)
    return str(kind)


def _describe_code(code: CodeType) -> list[object]:
    steps: list[object] = [code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]]
    for step in dis.get_instructions(code):
        if step.opcode in _CONSTANTS:
            steps.append((step.opname, _describe(step.argval)))
        elif step.opcode in dis.hasname:
            steps.append((step.opname, step.argval))
        elif step.opname != "NOP":
            steps.append((step.opname, step.arg))
    return steps


def _globals_read(function: FunctionType) -> Iterator[object]:
    """The globals that the code names, and what it takes from any of them that is a module."""
    names = sorted(set(_names(function.__code__)))
    pending = [function.__globals__]
    seen = set()
    while pending:
        namespace = pending.pop()
        for value in (namespace[name] for name in names if name in namespace):
            yield value
            if isinstance(value, ModuleType) and not _is_library(value.__name__):
                if value not in seen:
                    pending.append({name: getattr(value, name, None) for name in names})
                seen.add(value)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _describe(value: Any) -> str:
    """Text that is the same in every process, and changes if compiling with `value` would."""
    if isinstance(value, numba.core.dispatcher.Dispatcher):
        return repr([fingerprint(value.py_func), sorted(value.targetoptions.items())])
    if isinstance(value, FunctionType) and not _is_library(value.__module__):
        return fingerprint(value)
    if isinstance(value, CodeType):
        return repr(_describe_code(value))
    if isinstance(value, np.ndarray):
        return digest([value.dtype, value.shape, value.tobytes()])
    if isinstance(value, tuple):
        return repr([_describe(type(value)), *map(_describe, value)])
    if isinstance(value, frozenset):
        return repr(sorted(map(_describe, value)))
    if isinstance(value, type):
        layout = [
            getattr(value, name, None) for name in ("_fields", "_field_defaults", "__members__")
        ]
        return repr([value.__module__, value.__qualname__, *layout])
    if isinstance(value, ModuleType) or callable(value):
        return str(getattr(value, "__name__", value))
    return repr([type(value).__name__, value])


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES
