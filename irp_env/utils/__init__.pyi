from .arrays import (
    TOLERANCE,
    BoolArray,
    FloatArray,
    IntArray,
    Records,
    record_type,
    round_down,
    round_half_up,
)
from .checks import LARGEST_VALUE, amounts, as_floats, count, number, require_choice
from .compilation import (
    also_compiled,
    compile_ahead,
    inlined,
    inlined_kernel,
    kernel,
    lean_kernel,
    specialised,
    subroutine,
)
from .compile_progress import compile_status
from .extras import import_extra
from .files import (
    MAX_FILE_BYTES,
    PathLike,
    atomic_path,
    check_output,
    make_folder,
    read_bytes,
    unicode_encoding,
    write_text,
)
from .indexing import no_negative_indices
from .plug_ins import import_plug_in
from .second_core import compile_meanwhile
from .specs import build, expand_sweep, parameters_of, parse_spec

__all__ = [
    "LARGEST_VALUE",
    "MAX_FILE_BYTES",
    "TOLERANCE",
    "BoolArray",
    "FloatArray",
    "IntArray",
    "PathLike",
    "Records",
    "also_compiled",
    "amounts",
    "as_floats",
    "atomic_path",
    "build",
    "check_output",
    "compile_ahead",
    "compile_meanwhile",
    "compile_status",
    "count",
    "expand_sweep",
    "import_extra",
    "import_plug_in",
    "inlined",
    "inlined_kernel",
    "kernel",
    "lean_kernel",
    "make_folder",
    "no_negative_indices",
    "number",
    "parameters_of",
    "parse_spec",
    "read_bytes",
    "record_type",
    "require_choice",
    "round_down",
    "round_half_up",
    "specialised",
    "subroutine",
    "unicode_encoding",
    "write_text",
]
