"""How compiled code calls a translation."""

import inspect
from collections.abc import Callable
from typing import Any

from numba.core import cgutils, types
from numba.core.imputils import fix_returning_optional, impl_ret_borrowed
from numba.core.typing.templates import AbstractTemplate, fold_arguments
from numba.extending import lower_builtin

from .translation import ArgumentTypes


def callable_type(
    callee: Any, translated: Callable[[ArgumentTypes], Any], *, inlined_with_caller: bool = False
) -> Any:
    """Tell numba the type of each call to a function, and the code for it.

    Args:
        callee: The function or kernel, as its callers name it.
        translated: Gives its translation for some types of arguments.
        inlined_with_caller: Whether it is put in place of a call from an inlined function.

    Returns:
        numba's type for `callee`.
    """

    def type_call(_template: Any, arguments: ArgumentTypes, keywords: dict[str, Any]) -> Any:
        parameters = inspect.signature(callee)
        argument_types = fold_arguments(
            parameters,
            arguments,
            keywords,
            # A literal is a type of its own, for which the function would be translated again.
            normal_handler=lambda _index, _parameter, kind: types.unliteral(kind),
            default_handler=lambda _index, _parameter, value: types.Omitted(value),
            stararg_handler=lambda _index, _parameter, kinds: types.StarArgTuple(kinds),
        )
        return translated(argument_types).signature.replace(pysig=parameters)

    def lower_call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        translation = translated(signature.args)
        context.add_linking_libs([translation.library])
        inline = inlined_with_caller and "alwaysinline" in builder.function.attributes
        status, result = context.call_conv.call_function(
            builder,
            context.declare_function(builder.module, translation.fndesc),
            signature.return_type,
            signature.args,
            arguments,
            attrs=("alwaysinline",) if inline else None,
        )
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        result = fix_returning_optional(context, builder, signature, status, result)
        # The callee has counted no reference to a view that it returns.
        return impl_ret_borrowed(context, builder, signature.return_type, result)

    lower_builtin(callee, types.VarArg(types.Any))(lower_call)
    members = {"key": callee, "generic": type_call}
    return types.Function(type(callee.__name__, (AbstractTemplate,), members))
