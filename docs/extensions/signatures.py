"""Shows types by the short names that the source gives them, such as `ArrayLike`.

Autodoc sees only what an alias stands for, which for an array fills several lines.
"""

from numpy.typing import ArrayLike
from sphinx.application import Sphinx
from sphinx.domains.python import PyObject, PythonDomain
from sphinx.util.typing import stringify_annotation

from irp_env import Routes
from irp_env.envs import Observation
from irp_env.routing.search import NodeArray
from irp_env.utils import BoolArray, FloatArray, IntArray, PathLike, Records

_ALIASES = {
    "~numpy.typing.ArrayLike": ArrayLike,
    "~irp_env.Routes": Routes,
    "~irp_env.envs.Observation": Observation,
    "~irp_env.routing.search.NodeArray": NodeArray,
    "~irp_env.utils.BoolArray": BoolArray,
    "~irp_env.utils.FloatArray": FloatArray,
    "~irp_env.utils.IntArray": IntArray,
    "~irp_env.utils.PathLike": PathLike,
    "~irp_env.utils.Records": Records,
}
_NAMES = {stringify_annotation(alias, "smart"): name for name, alias in _ALIASES.items()}


def shortened(signature: str) -> str:
    """A signature with the aliases' names, and with `...` for a default that is no plain value."""
    for expansion, name in _NAMES.items():
        signature = signature.replace(expansion, name)
    signature = signature.removesuffix("(*args, **kwargs)")  # as a protocol has
    return signature.replace("<factory>", "...").replace("_NotGiven.NOT_GIVEN", "...")


def _with_short_types(directive: type[PyObject]) -> type[PyObject]:
    """A directive that shortens its signature, and the type of a property."""

    class ShortTypes(directive):
        def run(self) -> list:
            self.arguments[0] = shortened(self.arguments[0])
            if "type" in self.options:
                self.options["type"] = shortened(self.options["type"])
            return super().run()

    return ShortTypes


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    for name in ("attribute", "class", "function", "method", "property"):
        directive = _with_short_types(PythonDomain.directives[name])
        app.add_directive_to_domain("py", name, directive, override=True)
    return {"parallel_read_safe": True}
