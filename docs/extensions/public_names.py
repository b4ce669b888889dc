"""Finds every public name, and the one package under which the reference shows it."""

import importlib
import inspect
import sys
from functools import cache
from pathlib import Path
from types import GenericAlias, ModuleType
from typing import Any, NamedTuple

from sphinx.pycode import ModuleAnalyzer

TOP_PACKAGES = ("irp_env", "irp_agents")
# These are public like packages, though each is a single module.
_MODULES = ("irp_agents.evaluation.pictures", "irp_agents.evaluation.report")
# Public, but not in `__all__`, where a star import would need an extra.
_UNLISTED = {"irp_agents.learned": ["StableBaselinesVecEnv"]}


class PublicName(NamedTuple):
    """A name that a package exports.

    Attributes:
        package: The package that exports it.
        name: The name.
        value: What it stands for.
        module: The module that defines it.
    """

    package: str
    name: str
    value: Any
    module: str

    @property
    def address(self) -> str:
        """The name with its package."""
        return f"{self.package}.{self.name}"

    @property
    def kind(self) -> str:
        """`class`, `exception`, `function` or `data`."""
        return _kind(self.value)

    @property
    def docstring(self) -> str:
        """What the source says of it. For a constant, that is the string after its assignment."""
        if self.kind != "data":
            return inspect.getdoc(self.value) or ""
        return "\n".join(_constants(self.module).get(("", self.name), [])).strip()


@cache
def exports() -> tuple[PublicName, ...]:
    """Each name that each package exports, but for modules."""
    found = []
    for package in _packages():
        for name in [*getattr(package, "__all__", []), *_UNLISTED.get(package.__name__, [])]:
            value = getattr(package, name)
            if not isinstance(value, ModuleType):
                module = _defining_module(package.__name__, name, value)
                found.append(PublicName(package.__name__, name, value, module))
    return tuple(found)


def home(export: PublicName) -> PublicName:
    """The same thing at its main address: the shortest among the packages that contain it."""
    same = [each for each in exports() if (each.module, each.name) == (export.module, export.name)]
    return min(same, key=lambda each: (not _contains(each.package, each.module), len(each.package)))


def _packages() -> list[ModuleType]:
    """The public modules, and the packages that have an `__all__`. Others may need an extra."""
    packages = [importlib.import_module(module) for module in _MODULES]
    for top in map(importlib.import_module, TOP_PACKAGES):
        folder = Path(top.__path__[0])
        for path in sorted(folder.rglob("__init__.py")):
            if "__all__" in path.read_text("utf-8"):
                name = ".".join([top.__name__, *path.parent.relative_to(folder).parts])
                packages.append(importlib.import_module(name))
    return packages


def _kind(value: Any) -> str:
    """Which of autodoc's directives suits a value. A compiled kernel counts as a function."""
    if inspect.isclass(value) and not isinstance(value, GenericAlias):
        return "exception" if issubclass(value, Exception) else "class"
    return "function" if inspect.isfunction(inspect.unwrap(value)) else "data"


def _defining_module(package: str, name: str, value: Any) -> str:
    """Where a value is defined. A constant does not know, so its docstring is looked for."""
    if _kind(value) != "data":
        return value.__module__
    for module in sorted(sys.modules):
        is_ours = module.partition(".")[0] in TOP_PACKAGES
        has_it = is_ours and vars(sys.modules[module]).get(name) is value
        if has_it and ("", name) in _constants(module):
            return module
    return package


def _constants(module: str) -> dict[tuple[str, str], list[str]]:
    """The docstrings of a module's assignments, by class and name."""
    return ModuleAnalyzer.for_module(module).find_attr_docs()


def _contains(package: str, module: str) -> bool:
    """Whether a module is a package, or lies inside it."""
    return f"{module}.".startswith(f"{package}.")
