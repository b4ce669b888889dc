"""From a file, a folder or a scenario's spec to instances."""

import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..formats.dimacs import parse_dimacs
from ..formats.dsirp import parse_dsirp
from ..formats.layouts import is_cvrplib, is_solomon
from ..formats.native import parse_json
from ..formats.text import TextFile, is_number
from ..instance import Instance
from ..network import Accounting, Rounding
from ..scenarios import SCENARIOS, single_period, weekly
from ..utils import PathLike, build, parse_spec, require_choice

Source = Instance | PathLike

_NOT_INSTANCES = (
    ".csv",
    ".md",
    ".sol",
    ".png",
    ".gif",
    ".html",
    ".xlsx",
    ".npz",
    ".zip",
    ".jsonl",
    ".py",
    ".pdf",
)


def read_instance(path: PathLike) -> Instance:
    """Read a DSIRP, DIMACS, CVRPLIB, Solomon or irp-env JSON file, recognised from its content.

    A CVRPLIB file becomes the single-period scenario and a Solomon file the weekly one, with their default parameters.
    """
    file = TextFile(path)
    head = file.lines[0]
    if head.words[0].startswith("{"):
        return parse_json(file)
    if is_cvrplib(file):
        return single_period(file=path).replace(name=file.stem)
    if is_solomon(file):
        return weekly(file=path).replace(name=file.stem)
    if any(map(is_number, head.words)) and len(head.words) in (3, 4):
        return parse_dsirp(file) if len(head.words) == 3 else parse_dimacs(file)
    raise file.error(
        head.number,
        f"{' '.join(head.words)[:40]!r} begins no known format. Give a DSIRP file (which begins with 3 numbers), "
        "a DIMACS file (4 numbers), a CVRPLIB or Solomon file, or JSON from Instance.save.",
    )


def load_instance(source: Source) -> Instance:
    """An instance from a file's path or a scenario's spec, such as `"dsirp:customers=50,periods=20"`."""
    if isinstance(source, Instance):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Expected an Instance, a file's path or a scenario's spec, not {type(source).__name__}."
        )
    return scenario_maker(str(source))() if is_scenario(source) else read_instance(source)


def with_conventions(
    instance: Instance, accounting: Accounting | None, rounding: Rounding | None
) -> Instance:
    """The instance under the given accounting and rounding. `None` keeps its own."""
    wanted = {
        "accounting": accounting or instance.accounting,
        "rounding": rounding or instance.rounding,
    }
    return (
        instance if wanted.items() <= instance.arguments().items() else instance.replace(**wanted)
    )


def is_scenario(source: object) -> bool:
    """Whether `source` is meant as a scenario's spec, and not as a path."""
    if not isinstance(source, str) or os.path.isfile(source):
        return False
    name = source.partition(":")[0].strip()
    return name in SCENARIOS or (
        not os.path.exists(source) and bool(re.fullmatch(r"[A-Za-z][A-Za-z_-]+", name))
    )


def scenario_maker(spec: str, **parameters: Any) -> Callable[..., Instance]:
    """A function that builds the scenario of a spec. Its keyword arguments, such as `network_seed`, override it."""
    require_choice("scenario or file", spec.partition(":")[0].strip(), SCENARIOS)
    name, given = parse_spec(spec)
    if ":" in name:
        raise InputError(f"Cannot read {spec!r}. Write name:key=value,key=value.")
    return partial(_build_scenario, name, **given | parameters)


def instance_files(folder: PathLike) -> list[Path]:
    """The files of a folder in natural order, without hidden ones and those whose suffix is no instance's."""
    files = [
        path
        for path in Path(folder).iterdir()
        if path.is_file()
        and not path.name.lower().startswith((".", "readme"))
        and path.suffix not in _NOT_INSTANCES
    ]
    if not files:
        raise InputError(
            f"The folder {folder} holds no instance files. Name the folder that does; subfolders are not read."
        )
    return sorted(files, key=natural_order)


def natural_order(path: Path) -> list[str]:
    """A sort key that puts dirp-5 before dirp-10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", path.name)]


def _build_scenario(name: str, /, **parameters: Any) -> Instance:
    return build(name, SCENARIOS[name], parameters)
