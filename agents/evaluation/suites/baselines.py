"""A suite's baselines: what a few agents cost in each episode of its test split, and their file."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from irp_env import InputError
from irp_env.suites import SUITES
from irp_env.utils import PathLike, read_bytes, require_choice, write_text

from ..stored_values import checked_values, parse_json

FORMAT = "irp-env baselines"
FORMAT_VERSION = 1

SHIPPED = Path(__file__).parent / "shipped"

ROLES = ("rule", "marginal-value", "learned", "planner")
"""The baselines of a suite: the paper's best rule on its validation split, and agents by name."""

_FILE_KEYS = {"suite": str, "baselines": list}
_KEYS = {
    **dict.fromkeys(["role", "agent", "router", "command", "code"], str),
    **dict.fromkeys(["versions", "validation"], dict),
    **dict.fromkeys(["costs", "demand"], list),
}


@dataclass(frozen=True, kw_only=True)
class Baseline:
    """One agent's costs on a suite's test split, with the suite's own demand.

    Attributes:
        role: One of `ROLES`.
        agent: The agent's spec.
        router: The router's spec.
        command: The command that makes these figures.
        versions: Of irp-env, of Python and of the libraries that decide the figures.
        code: A digest of the code of irp-env, in which a version number would not show an edit.
        validation: For the rule, each candidate's mean cost on the validation split.
        costs: (instances, episodes) The total costs.
        demand: (instances, episodes) The units demanded, which show whether a run met the same.
    """

    role: str
    agent: str
    router: str
    command: str
    versions: Mapping[str, str]
    code: str
    validation: Mapping[str, float]
    costs: Sequence[Sequence[float]]
    demand: Sequence[Sequence[float]]


def read_baselines(suite: str, folder: PathLike | None = None) -> dict[str, Baseline]:
    """Read a suite's baselines.

    Args:
        suite: The suite's name.
        folder: Where `irp baselines` wrote them. By default, those that are shipped.

    Returns:
        Each baseline by its role. There is none for an agent that does not run on the suite, and
        none at all if the folder has no file for it.

    Raises:
        InputError: There is no such suite, or its file is damaged or from a later release.
    """
    require_choice("suite", suite, SUITES)
    path = baselines_path(suite, SHIPPED if folder is None else folder)
    if not path.exists():
        return {}
    raw = read_bytes(path)
    try:
        content = parse_json(raw)
        version = checked_values(content, "the file", {"format_version": int})["format_version"]
        if version == FORMAT_VERSION:
            entries = checked_values(content, "the file", _FILE_KEYS)["baselines"]
            baselines = [Baseline(**checked_values(each, "a baseline", _KEYS)) for each in entries]
            _check_content(suite, content["suite"], baselines)
            return {baseline.role: baseline for baseline in baselines}
    except InputError as error:
        raise InputError(
            f"{path} is not a whole file of baselines: {error}. "
            "Delete it, and make it again with `irp baselines`."
        ) from None
    raise InputError(
        f"{path} has format version {version}, and this release reads {FORMAT_VERSION}. "
        "Upgrade irp-env."
    )


def write_baselines(suite: str, baselines: Mapping[str, Baseline], folder: PathLike) -> None:
    """Replace a suite's file, whole or not at all. Each field of a baseline has a line."""
    entries = []
    for role in ROLES:
        if role in baselines:
            fields = asdict(baselines[role]).items()
            lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in fields]
            entries.append(" {\n" + ",\n".join(lines) + "\n }")
    head = f'"format": "{FORMAT}", "format_version": {FORMAT_VERSION}, "suite": "{suite}"'
    body = ",\n".join(entries)
    write_text(baselines_path(suite, folder), f'{{{head}, "baselines": [\n{body}\n]}}\n')


def baselines_path(suite: str, folder: PathLike) -> Path:
    """The file of a suite's baselines."""
    return Path(folder) / f"{suite}.json"


def _check_content(suite: str, named: str, baselines: Sequence[Baseline]) -> None:
    """Raise `InputError` unless there is a finite figure for each test episode of the suite."""
    if named != suite:
        raise InputError(f"it is of the suite {named}")
    shape = (SUITES[suite].test_instances, SUITES[suite].episodes)
    for baseline in baselines:
        for figures in (baseline.costs, baseline.demand):
            if not _is_table(figures, shape):
                raise InputError(f"{baseline.agent} lacks a figure for each of {shape} episodes")


def _is_table(figures: Sequence[Sequence[float]], shape: tuple[int, int]) -> bool:
    """Whether some lists are finite numbers of a shape."""
    try:
        return np.shape(figures) == shape and bool(np.isfinite(figures).all())
    except (ValueError, TypeError):
        return False
