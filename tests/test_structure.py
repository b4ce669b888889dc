"""The rules of the code's structure that the import contracts and ruff cannot hold."""

import ast
import importlib
import inspect
import pkgutil
import re
from collections import defaultdict
from enum import Enum
from pathlib import Path

import irp_agents
import irp_env

ROOT = Path(__file__).parent.parent
AGENTS = sorted((ROOT / "agents").rglob("*.py"))
SOURCES = [*sorted((ROOT / "irp_env").rglob("*.py")), *AGENTS]


def nodes(paths, kind):
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, kind):
                yield path.relative_to(ROOT).as_posix(), node


def exported():
    """Each function and class that a package lists in `__all__`."""
    packages = [irp_env, irp_agents]
    for top in (irp_env, irp_agents):
        found = pkgutil.walk_packages(top.__path__, f"{top.__name__}.")
        packages += [importlib.import_module(each.name) for each in found if each.ispkg]
    for package in packages:
        for name in getattr(package, "__all__", ()):
            value = getattr(package, name)
            value = getattr(value, "py_func", value)
            is_definition = inspect.isfunction(value) or inspect.isclass(value)
            if is_definition and value.__module__.startswith("irp_"):
                yield f"{package.__name__}.{name}", value


def missing_sections(value):
    """What a docstring leaves unsaid: an argument, the result or the errors."""
    text = inspect.getdoc(value) or ""
    if inspect.isclass(value):
        if getattr(value, "_is_protocol", False) or issubclass(value, Exception | Enum):
            return []
        # A class may leave the arguments that it shares to the class that documents them.
        text = "\n".join(inspect.getdoc(kind) or "" for kind in value.__mro__)
        if value is irp_env.InventoryRoutingVectorEnv:
            text += irp_env.InventoryRoutingEnv.__doc__
    signature = inspect.signature(value)
    missing = [name for name in signature.parameters if not re.search(rf"\b{name}\b.*:", text)]
    if inspect.isfunction(value):
        gives_result = signature.return_annotation not in (None, "None")
        if gives_result and signature.parameters and not re.search("Returns:|Yields:", text):
            missing.append("Returns")
        if (
            re.search(r"^\s+raise ", inspect.getsource(value), re.MULTILINE)
            and "Raises:" not in text
        ):
            missing.append("Raises")
    return missing


def test_agents_take_only_what_the_environments_packages_export():
    taken = [
        (path, node.module, alias.name)
        for path, node in nodes(AGENTS, ast.ImportFrom)
        if not node.level and node.module.startswith("irp_env")
        for alias in node.names
        if alias.name != "__version__"
    ]
    assert len(taken) > 100
    private = [
        (path, name)
        for path, module, name in taken
        if name not in getattr(importlib.import_module(module), "__all__", ())
    ]
    assert private == []


def test_no_two_classes_have_one_name():
    homes = defaultdict(list)
    for path, node in nodes(SOURCES, ast.ClassDef):
        homes[node.name.lstrip("_")].append(path)
    assert len(homes) > 50
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_every_export_documents_its_arguments_result_and_errors():
    gaps = {name: missing_sections(value) for name, value in exported()}
    assert len(gaps) > 100
    assert {name: missing for name, missing in gaps.items() if missing} == {}
