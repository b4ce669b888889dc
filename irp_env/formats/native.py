"""Reading our own JSON format, which `Instance.save` writes and `serialisation` describes."""

from typing import Any

from ..errors import FieldError, InputError
from ..instance import Instance
from ..serialisation import FORMAT, FORMAT_VERSIONS, to_arguments
from ..utils import parameters_of, require_choice
from .json_text import line_of, load_json
from .text import TextFile

_UNDECODED = "\ufffd"


def parse_json(file: TextFile) -> Instance:
    """The instance in a JSON file. An error names the line of the field that is wrong."""
    content = _load(file)
    _check_version(file, content.pop("format_version", None))
    if _UNDECODED in file.text:
        raise file.error(line_of(file, _UNDECODED), "this is not UTF-8. Save it as UTF-8.")
    try:
        _check_keys(content)
        return Instance(**to_arguments(content))
    except FieldError as error:
        raise file.error(line_of(file, f'"{error.field}"'), str(error)) from None
    except (InputError, TypeError) as error:
        raise InputError(f"{file.path}: {error}") from None


def _load(file: TextFile) -> dict[str, Any]:
    content = load_json(file)
    if not isinstance(content, dict) or content.pop("format", None) != FORMAT:
        message = f'this JSON has no "format": "{FORMAT}". Write instances with Instance.save.'
        raise file.error(1, message)
    return content


def _check_version(file: TextFile, version: object) -> None:
    if version not in FORMAT_VERSIONS:
        remedy = "Upgrade irp-env" if isinstance(version, int) else "Write it as a plain number"
        raise file.error(
            line_of(file, '"format_version"'),
            f"the format version is {version!r}, and this release reads up to "
            f"{FORMAT_VERSIONS[-1]}. {remedy}.",
        )


def _check_keys(content: dict[str, Any]) -> None:
    known = parameters_of(Instance)
    for name in content:
        require_choice("key", name, known)
    for name, parameter in known.items():
        if parameter.default is parameter.empty and name not in content:
            raise InputError(f'The key "{name}" is missing. Add it.')
