"""Writes a page of the reference for each package, and links the names in docstrings to them."""

import inspect
import re
from collections import defaultdict
from enum import Enum
from textwrap import indent
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.ext.autodoc.mock import mock
from sphinx.util import logging

from irp_agents.registry import AGENTS, agent_class
from irp_env.routing import ROUTERS, router_class
from irp_env.scenarios import SCENARIOS

from .docstrings import restructured
from .generated import GENERATED, write_pages
from .public_names import TOP_PACKAGES, PublicName, exports, home

_logger = logging.getLogger(__name__)
_ORDER = ("class", "function", "exception", "data")
_LONGEST_VALUE = 100  # in characters


def reference_pages() -> dict[str, str]:
    """The text of each package's page, by its file's name."""
    by_package = defaultdict(list)
    for export in exports():
        by_package[export.package].append(export)
    return {
        f"{package}.rst": _page(package, names)
        for package, names in by_package.items()
        if any(home(name) is name for name in names)
    }


def _page(package: str, names: list[PublicName]) -> str:
    """A package's docstring, a table of its names, and the entries of those that live here."""
    names = sorted(names, key=lambda name: (_ORDER.index(name.kind), name.name.lower()))
    parts = [f"{package}\n{'=' * len(package)}", f".. automodule:: {package}", _summary(names)]
    parts += [_entry(name) for name in names if home(name) is name]
    return "\n\n".join(parts) + "\n"


def _summary(names: list[PublicName]) -> str:
    """A table of names, each with a link and the first line of its docstring."""
    lines = [".. list-table::", ""]
    for name in names:
        if not name.docstring:
            _logger.warning("%s is public, so give it a docstring.", name.address)
        first_line = restructured([name.docstring.partition("\n")[0]])[0]
        lines += [f"   * - :py:obj:`~{home(name).address}`", f"     - {first_line}"]
    return "\n".join(lines)


def _entry(name: PublicName) -> str:
    """The directive that documents a name."""
    if name.kind == "data":
        return _constant(name)
    lines = [f".. auto{name.kind}:: {name.name}"]
    if name.kind != "function":
        lines.append("   :members:")
        # What a class inherits from our private classes has no other entry.
        documented_elsewhere = [
            base.__name__
            for base in name.value.__mro__[1:]
            if _is_public(base) or not base.__module__.startswith(TOP_PACKAGES)
        ]
        lines.append(f"   :inherited-members: {', '.join(documented_elsewhere)}")
        if issubclass(name.value, Enum):
            lines.append("   :undoc-members:")
        if any(_is_public(base) for base in name.value.__bases__):
            lines.append("   :show-inheritance:")
    if spec := _specs().get(name.value):
        lines += ["", f"   :Name in a spec: ``{spec}``"]
    return "\n".join(lines)


def _constant(name: PublicName) -> str:
    """A constant's entry. Autodoc finds its docstring only under the module that defines it."""
    lines = [f".. py:data:: {name.name}"]
    value = re.sub(r"\b(typing|numpy|os|irp_\w+)(\.\w+)*\.(?=\w)", "", repr(name.value))
    docstring = name.docstring
    if len(value) <= _LONGEST_VALUE and " at 0x" not in value:
        lines.append(f"   :value: {value}")
    elif isinstance(name.value, tuple | frozenset | dict):
        items = [f"`{item}`" for item in name.value]
        if isinstance(name.value, frozenset):
            items.sort()
        docstring += f"\n\nIt holds {', '.join(items)}."
    docstring = "\n".join(restructured(docstring.split("\n")))
    return "\n".join([*lines, "", indent(docstring, "   ")])


def _is_public(value: Any) -> bool:
    """Whether a package exports a value."""
    return any(export.value is value for export in exports())


def _specs() -> dict[Any, str]:
    """The name by which a spec or a flag chooses each agent, router and scenario."""
    agents = {agent_class(name): name for name in AGENTS}
    routers = {router_class(name): name for name in ROUTERS}
    scenarios = {function: name for name, function in SCENARIOS.items()}
    return agents | routers | scenarios


def _write_pages(app: Sphinx) -> None:
    """Write the pages."""
    with mock(app.config.autodoc_mock_imports):
        write_pages(GENERATED / "reference", reference_pages())


def _skip_member(app: Sphinx, what: str, name: str, value: Any, *_: Any) -> bool | None:
    """Leave out a named tuple's fields, which its own docstring describes."""
    return (inspect.getdoc(value) or "").startswith("Alias for field number") or None


def _link_across_packages(
    app: Sphinx, env: BuildEnvironment, reference: pending_xref, text: nodes.Element
) -> nodes.Element | None:
    """Link a class, a constant or a member by its short name, from the page of any package."""
    if reference.get("refdomain") != "py":
        return None
    first, dot, member = reference["reftarget"].partition(".")
    # A word in lower case is as likely to be an argument as a function.
    if first.islower() and "_" not in first:
        return None
    addresses = {home(name).address for name in exports() if name.name == first}
    if len(addresses) != 1:
        return None
    target = f"{addresses.pop()}{dot}{member}"
    python = env.get_domain("py")
    page = reference["refdoc"]
    return python.resolve_xref(env, page, app.builder, "obj", target, reference, text)


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.connect("builder-inited", _write_pages)
    app.connect("autodoc-skip-member", _skip_member)
    app.connect("missing-reference", _link_across_packages)
    return {"parallel_read_safe": True}
