"""Instances from files, and the instance files of a folder."""

import re
from pathlib import Path

from ..errors import InputError
from ..formats import dimacs, dsirp, greif
from ..formats.layouts import is_solomon, is_tsplib
from ..formats.native import parse_json
from ..formats.other_files import refuse_solution
from ..formats.text import TextFile, is_number
from ..instance import Instance
from ..scenarios.single_period import single_period
from ..scenarios.weekly import weekly
from ..utils import PathLike

_OTHER_SUFFIXES = (
    ".csv",
    ".gif",
    ".html",
    ".jsonl",
    ".md",
    ".npz",
    ".pdf",
    ".png",
    ".py",
    ".sol",
    ".tour",
    ".xlsx",
    ".zip",
)
_PADDED_DIGITS = 20


def read_instance(path: PathLike) -> Instance:
    """Read a DSIRP, DIMACS, CVRPLIB or Solomon file, one of Greif et al., or irp-env's JSON.

    A CVRPLIB file becomes the single-period scenario and a Solomon file the weekly one, with their
    default parameters. What they do not use is named in a warning of the logger `irp_env`. A
    file of Greif et al. gets the lower of their two shortage costs.

    Args:
        path: The file, whose format is recognised from its content.

    Returns:
        The instance. It is named after the file, unless that is our JSON and holds a name.

    Raises:
        InputError: If the file cannot be read, is damaged or is in no known format.
    """
    file = TextFile(path)
    header = file.lines[0]
    if header.words[0].startswith("{"):
        return greif.parse_greif(file) if greif.is_greif(file) else parse_json(file)
    if is_tsplib(file):
        return single_period(file=path).replace(name=file.stem)
    if is_solomon(file):
        return weekly(file=path).replace(name=file.stem)

    refuse_solution(file)
    # One number is enough, so that the parser can point to a mistyped one beside it.
    if any(map(is_number, header.words)):
        if len(header.words) == dimacs.HEADER_VALUES:
            return dimacs.parse_dimacs(file)
        if len(header.words) == dsirp.HEADER_VALUES:
            dimacs.refuse_original_form(file)
            return dsirp.parse_dsirp(file)
    raise file.error(
        header.number,
        f"{' '.join(header.words)[:40]!r} begins no known format. Give a DSIRP file (which begins "
        "with 3 numbers), a DIMACS file (4 numbers), a CVRPLIB or Solomon file, or JSON from "
        "Greif et al. or from Instance.save.",
    )


def instance_files(folder: PathLike) -> list[Path]:
    """List the files of a folder that may be instances.

    Args:
        folder: The folder. Its subfolders are not read.

    Returns:
        The files in natural order, without hidden ones, READMEs, solutions, pictures and the like.

    Raises:
        InputError: If there are none.
    """
    files = [path for path in Path(folder).iterdir() if _may_be_instance(path)]
    if not files:
        raise InputError(
            f"The folder {folder} holds no instance files. "
            "Name the folder that does; subfolders are not read."
        )
    return sorted(files, key=natural_order)


def natural_order(path: Path) -> list[str]:
    """Make a sort key that puts dirp-5 before dirp-10.

    Args:
        path: A file, of which only the name counts.

    Returns:
        The name's runs of digits, padded with zeros, and the text between them.
    """
    parts = re.split(r"(\d+)", path.name)
    return [part.zfill(_PADDED_DIGITS) if part.isdigit() else part for part in parts]


def _may_be_instance(path: Path) -> bool:
    """Tell whether a path is a file whose name does not rule out an instance."""
    if path.name.lower().startswith((".", "readme")):
        return False
    return path.is_file() and path.suffix.lower() not in _OTHER_SUFFIXES
