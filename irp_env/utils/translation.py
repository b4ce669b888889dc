"""From Python to machine code in two steps, so that neither is repeated.

numba optimises each function, and turns it into machine code, together with all that it calls. So a
function five calls deep is compiled six times. Here `translate` takes a function only as far as
LLVM's intermediate code. `link` makes machine code of it and its callees, if Python calls it.

Both are for functions that allocate no arrays, and so count no references. A translation is one of
numba's `CompileResult`s. This file relies on numba's internals, so test it at numba's lower bound.
"""

from collections import Counter
from collections.abc import Callable
from functools import cache
from types import CodeType
from typing import Any

from llvmlite import binding as llvm
from numba.core import compiler, ir, lowering, serialize
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import register_pass
from numba.core.registry import cpu_target
from numba.core.typed_passes import NativeLowering, NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

from .indexing import KernelCompiler

ArgumentTypes = tuple[Any, ...]


@cache
def translate(function: Callable[..., Any], argument_types: ArgumentTypes) -> Any:
    """A function's intermediate code, which can be linked into other code but cannot be run."""
    flags: Any = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt = False
    flags.error_model = "numpy"
    flags.forceinline = getattr(function, "always_inlined", False)
    target = cpu_target.target_context
    result: Any = compiler.compile_extra(
        cpu_target.typing_context,
        target,
        function,
        argument_types,
        return_type=None,
        flags=flags,
        locals={},
        library=_LinkOnlyLibrary(target.codegen(), function.__qualname__),
        pipeline_class=_LeanCompiler,
    )
    # These hold most of the objects that translating made, and nothing needs them any more.
    result.fndesc.typemap = result.fndesc.calltypes = None
    return result._replace(type_annotation=None, metadata=None, call_helper=None)


def link(translation: Any) -> Any:
    """Machine code for a translation, which Python can call and which runs without the GIL."""
    description = translation.fndesc
    environment = translation.environment
    context = cpu_target.target_context.subtarget(fndesc=description, environment=environment)
    library = _KernelLibrary(context.codegen(), description.qualname)
    library.enable_object_caching()
    library.add_linking_library(translation.library)
    with context.push_code_library(library):
        context.create_cpython_wrapper(library, description, environment, None, release_gil=True)
    return translation._replace(
        typing_context=context.typing_context,
        target_context=context,
        library=library,
        entry_point=context.get_executable(library, description, environment),
    )


def dump_translation(translation: Any) -> bytes | None:
    """A translation with all that it calls, or `None` if it holds addresses in this process."""
    module = translation.library._get_module_for_linking()
    if any(value.name.startswith("numba.dynamic.globals") for value in module.global_variables):
        return None
    parts = (translation.fndesc, translation.environment, translation.signature)
    return bytes(serialize.dumps((module.as_bitcode(), *parts)))


def load_translation(dumped: bytes) -> Any:
    """The translation that `dump_translation` was given."""
    bitcode, description, environment, signature = serialize.loads(dumped)
    library = _LinkOnlyLibrary(cpu_target.target_context.codegen(), description.qualname)
    library._final_module = llvm.parse_bitcode(bitcode)
    library.finalize()
    return compiler.compile_result(
        library=library,
        fndesc=description,
        environment=environment,
        signature=signature,
        objectmode=False,
        lifted=(),
        reload_init=[],
    )


class _LinkOnlyLibrary(JITCodeLibrary):
    """Code that is linked into kernels, and never run by itself."""

    _linking_libraries: list[Any]

    def finalize(self) -> None:
        """Leave linking, optimisation and machine code to the kernels."""
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.external:
                function.linkage = llvm.Linkage.linkonce_odr  # it may reach a kernel by two ways
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """The code with all that it calls."""
        # LLVM takes only what is already called for, so callers go before their callees.
        for library in reversed(self._callees_first({})):
            if isinstance(library, _LinkOnlyLibrary):
                module = library._final_module
            else:
                module = library._get_module_for_linking()
            self._final_module.link_in(module, preserve=True)
        self._linking_libraries = []
        return self._final_module

    def _callees_first(self, found: dict[Any, None]) -> dict[Any, None]:
        """Add the libraries that this one needs to an ordered set, each after those it needs."""
        for library in self._linking_libraries:
            if library not in found:
                if isinstance(library, _LinkOnlyLibrary):
                    library._callees_first(found)
                found[library] = None
        return found


class _KernelLibrary(JITCodeLibrary):
    """A kernel, all that it calls, and the wrapper that unpacks Python's arguments."""

    def _optimize_functions(self, ll_module: Any) -> None:
        """Leave the wrapper to the optimisation of the whole."""

    def _optimize_final_module(self) -> None:
        """Hide all but the wrapper, so that LLVM may drop the arguments that a callee ignores."""
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = llvm.Linkage.internal
        super()._optimize_final_module()


class _LeanLower(lowering.Lower):
    """Keeps off the stack the arguments that are never assigned to, and clears no variables.

    numba would load a whole tuple of dozens of arrays for each use, and LLVM would have to undo it.
    """

    def init(self) -> None:
        super().init()
        assignments = Counter(
            assignment.target.name
            for block in self.blocks.values()
            for assignment in block.find_insts(ir.Assign)
        )
        unchanged = [name for name in self.func_ir.arg_names if assignments[name] == 1]
        self._unchanged_arguments: dict[str, Any] = dict.fromkeys(unchanged)

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._unchanged_arguments:
            self._unchanged_arguments[name] = value
        else:
            super().storevar(value, name, argidx)

    def loadvar(self, name: str) -> Any:
        if name in self._unchanged_arguments:
            return self._unchanged_arguments[name]
        return super().loadvar(name)

    def delvar(self, name: str) -> None:
        """There is no reference to release."""


@register_pass(mutates_CFG=True, analysis_only=False)
class _LeanLowering(NativeLowering):
    """numba's lowering, by `_LeanLower`."""

    _name = "irp_env_lean_lowering"
    lowering_class = _LeanLower


class _LeanCompiler(KernelCompiler):
    """The pipeline with `_LeanLowering`, and without slow passes that would find no work."""

    def define_pipelines(self) -> list[Any]:
        idle: list[type] = [NopythonRewrites]  # it fuses array expressions, which allocate
        if not any(isinstance(value, CodeType) for value in self.state.func_id.code.co_consts):
            idle.append(InlineClosureLikes)
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (_LeanLowering if step is NativeLowering else step, description)
            for step, description in pipeline.passes
            if step not in idle
        ]
        pipeline.finalize()
        return [pipeline]
