"""A digest of an object's data, and of the user's code that it can reach.

The code is read from memory, because a file may have been edited since it was imported, and a
notebook has no file. The walk goes from an object to its state and class, from a class to its
methods, and from a function to the globals that it names and the modules that it imports. It stops
at the code of libraries, which `Snapshot.digest` knows by their files.
"""

import copyreg
import dis
import hashlib
import importlib.util
import secrets
import sys
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from logging import Logger
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import joblib
import numpy as np

from . import modules

_PLAIN_TYPES = (type(None), bool, int, float, complex, str, bytes)
_PICKLE_PROTOCOL = 4
_ASSIGNMENTS = ("STORE_GLOBAL", "STORE_ATTR")
_GLOBAL_READS = ("LOAD_GLOBAL", "LOAD_NAME")
_CLASS_BOOKKEEPING = {"_abc_impl", "_is_protocol"}


class Snapshot:
    """What some objects consist of, at the moment that the snapshot is made.

    Attributes:
        packages: Installed packages whose code is walked as the user's own is.
        late_imports: The user's modules that a function imports when it is called.
    """

    def __init__(self, subject: object, packages: Collection[str] = ()) -> None:
        self.packages = packages
        self.late_imports: set[str] = set()
        self._hash = hashlib.sha256()
        self._visited: dict[int, tuple[int, object]] = {}
        self._modules: dict[str, bool] = {}
        self._definitions: dict[tuple[str, str], set[str]] = defaultdict(set)
        self._assigned: set[str] = set()
        try:
            self._visit(subject)
        except RecursionError:  # what cannot be read to its end must never pass for unchanged
            self._add(secrets.token_hex())

    @property
    def definitions(self) -> dict[tuple[str, str], set[str]]:
        """The user's functions and constants, by module and name, for comparing two processes.

        A name that some function assigns to is a variable, and may rightly differ.
        """
        return {
            (module, name): versions
            for (module, name), versions in self._definitions.items()
            if name.rpartition(".")[2] not in self._assigned
        }

    def digest(self) -> str:
        """A digest of all that was walked, and of the files of the modules that were met."""
        own = {name for name, is_own in self._modules.items() if is_own}
        libraries = {modules.package_of(name) for name in self._modules.keys() - own}
        digest = self._hash.copy()
        for source in _sources_with_imports(own - set(modules.MAIN_MODULES)):
            digest.update(source)
        for package in sorted(libraries - set(modules.OUR_PACKAGES)):
            if not modules.is_standard(package):
                digest.update(modules.package_digest(package).encode())
        return digest.hexdigest()

    def _add(self, *parts: object) -> None:
        """Add plain values to the digest."""
        self._hash.update(ascii(parts).encode())

    def _is_own(self, module: str) -> bool:
        """Whether a module's code is to be walked. The module is noted as met."""
        if module not in self._modules:
            named = modules.package_of(module) in self.packages
            self._modules[module] = named or modules.is_users(module)
        return self._modules[module]

    def _visit(self, value: Any) -> None:
        """Add any value to the digest."""
        if type(value) in _PLAIN_TYPES:
            self._add(value)
            return
        if id(value) in self._visited:
            self._add("again", self._visited[id(value)][0])
            return
        # The value is kept, so that no later one can take its id.
        self._visited[id(value)] = (len(self._visited), value)
        if isinstance(value, type):
            self._visit_class(value)
        elif isinstance(value, FunctionType):
            self._visit_function(value)
        elif isinstance(value, ModuleType):
            self._visit_module(value)
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            self._add(joblib.hash(value))
        elif type(value) in (list, tuple, set, frozenset, dict):
            self._visit_collection(value)
        else:
            self._visit(type(value))
            self._visit(_state_of(value))

    def _visit_collection(self, collection: Any) -> None:
        """Add the members of a built-in collection."""
        self._add(type(collection).__name__, len(collection))
        if isinstance(collection, dict):
            collection = list(collection.items())
        elif isinstance(collection, set | frozenset):
            collection = sorted(collection, key=repr)  # a set's order differs between processes
        for member in collection:
            self._visit(member)

    def _visit_class(self, kind: type) -> None:
        """Add a class: the user's with its bases, methods and attributes, a library's by name."""
        module = str(kind.__module__)
        self._add(module, kind.__qualname__)
        if not self._is_own(module):
            return
        self._visit(kind.__bases__)
        for name, member in sorted(vars(kind).items()):
            if callable(member) or not (name.startswith("__") or name in _CLASS_BOOKKEEPING):
                self._visit_named(module, f"{kind.__qualname__}.{name}", member)

    def _visit_module(self, module: ModuleType) -> None:
        """Add a module: the user's with all that it defines, a library's by name."""
        self._add(module.__name__)
        if self._is_own(module.__name__):
            for name, member in sorted(vars(module).items()):
                if not name.startswith("__"):
                    self._visit_named(module.__name__, name, member)

    def _visit_function(self, function: FunctionType) -> None:
        """Add a function with the values that it holds, and the user's with all that it names."""
        module = str(function.__globals__.get("__name__"))
        self._add(module, function.__qualname__)
        # A library's decorator may hold a function of the user's.
        self._visit(getattr(function, "__wrapped__", None))
        if not self._is_own(module):
            return
        self._visit([function.__defaults__, function.__kwdefaults__])
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # an empty cell
                self._visit(cell.cell_contents)

        instructions = list(_instructions(function.__code__))
        code = joblib.hash([_describe_instruction(step) for step in instructions])
        self._add(code)
        self._definitions[module, function.__qualname__].add(code)
        self._assigned.update(step.argval for step in instructions if step.opname in _ASSIGNMENTS)

        namespace = function.__globals__
        names = {step.argval for step in instructions if step.opcode in dis.hasname}
        global_names = {step.argval for step in instructions if step.opname in _GLOBAL_READS}
        for name in sorted(global_names & namespace.keys()):
            if isinstance(namespace[name], ModuleType):
                self._visit_used_part(namespace[name], names)
            else:
                self._visit_named(module, name, namespace[name])
        for name in _imported_names(function.__code__, namespace.get("__package__")):
            if self._is_own(name) and name in sys.modules:
                self.late_imports.add(name)
                self._visit_used_part(sys.modules[name], names)

    def _visit_used_part(self, module: ModuleType, names: set[str]) -> None:
        """Add the members of a module that a function names, or all if it names none.

        The rest may hold values that differ in every process, such as the time of import.
        """
        used = sorted(names & vars(module).keys())
        if not used or not self._is_own(module.__name__):
            self._visit(module)
            return
        for name in used:
            member = vars(module)[name]
            if isinstance(member, ModuleType):
                self._visit_used_part(member, names - {name})
            else:
                self._visit_named(module.__name__, name, member)

    def _visit_named(self, module: str, name: str, value: object) -> None:
        """Add a global or a class's attribute, and note it if it is a constant."""
        self._add(name)
        self._visit(value)
        members = value if isinstance(value, tuple) else (value,)
        if all(type(member) in _PLAIN_TYPES for member in members) and not name.startswith("__"):
            self._definitions[module, name].add(repr(value))


def _state_of(value: Any) -> object:
    """What an object holds: the functions that it wraps, or else what pickle would save."""
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, cached_property):
        return value.func
    if isinstance(value, staticmethod | classmethod):
        return value.__func__
    if isinstance(value, Logger):
        return value.name
    attributes = getattr(value, "__dict__", {})
    if "__wrapped__" in attributes:  # such as a cached or a compiled function
        return attributes["__wrapped__"]
    try:
        reducer = copyreg.dispatch_table.get(type(value))
        recipe = reducer(value) if reducer else value.__reduce_ex__(_PICKLE_PROTOCOL)
    except Exception:  # such as a lock or an open file
        return dict(value) if isinstance(value, Mapping) else dict(attributes)
    if isinstance(recipe, str):
        return recipe
    return [list(part) if isinstance(part, Iterator) else part for part in recipe]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """The instructions of some code, and of the functions and comprehensions within it."""
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _describe_instruction(step: dis.Instruction) -> str:
    """An instruction as text that is the same in every process."""
    if isinstance(step.argval, CodeType):
        return step.opname
    if isinstance(step.argval, frozenset):
        return f"{step.opname} {sorted(map(repr, step.argval))}"
    return f"{step.opname} {step.argval!r} {step.argrepr}"


def _imported_names(code: CodeType, package: str | None) -> Iterator[str]:
    """The modules that some code imports, with each name taken from one, which may be a module."""
    steps = [step for step in _instructions(code) if step.opname != "EXTENDED_ARG"]
    for index, step in enumerate(steps):
        if step.opname != "IMPORT_NAME":
            continue
        # An import's two operands come just before it.
        level = steps[index - 2].argval
        members = steps[index - 1].argval or ()
        with suppress(ImportError):
            name = importlib.util.resolve_name("." * level + step.argval, package)
            yield name
            yield from (f"{name}.{member}" for member in members)


def _sources_with_imports(names: set[str]) -> list[bytes]:
    """The files of some modules, and of the user's modules that they import, however indirectly."""
    sources: dict[str, bytes] = {}
    pending = list(names)
    while pending:
        name = pending.pop()
        if name in sources:
            continue
        sources[name] = modules.module_source(name)
        with suppress(SyntaxError, ValueError):  # a file in the middle of an edit
            code = compile(sources[name], name, "exec")
            # A relative import starts from the module's package, or from itself if it is one.
            for package in (name, name.rpartition(".")[0]):
                pending += filter(modules.is_users, _imported_names(code, package))
    return [sources[name] for name in sorted(sources)]
