"""Making a suite's baselines: choosing the best rule, and running each agent on the test split."""

import hashlib
import logging
from collections.abc import Iterable
from pathlib import Path

from irp_env.suites import SUITES, Suite
from irp_env.utils import PathLike, make_folder, require_choice

from .comparing import DEFAULT_ROUTER, compare, library_versions
from .comparison import Comparison
from .defaults import accepts
from .execution import modules
from .suites.baselines import ROLES, Baseline, read_baselines, write_baselines

RULES = (
    "order-up-to",
    "reorder:alpha=0.2/0.3/0.4/0.5/0.6/0.7/0.8",
    "reorder-mean",
    "reorder-safety:service=0.8/0.95/0.99/0.999",
)
"""The candidates for the best rule."""

_VALIDATION_ROUTER = "fast"  # as there are many candidates
_DECIMALS = 4
_DIGEST_LENGTH = 16

_logger = logging.getLogger("irp_agents")


def make_baselines(
    suite: str, folder: PathLike, *, roles: Iterable[str] = ROLES, jobs: int = 1
) -> dict[str, Baseline]:
    """Make a suite's baselines, and write them to SUITE.json in a folder.

    The file is replaced after each baseline, and runs are saved as they finish, so the same call
    resumes after an interruption. A baseline that this very code made is not made again.

    Args:
        suite: The suite's name.
        folder: Where to write. It is made if it is missing.
        roles: Which to make, of `rule`, `marginal-value`, `learned` and `planner`. The file keeps
            any others.
        jobs: The number of processes, or -1 for one on each core.

    Returns:
        All the baselines in the file, by role. An agent that refuses the suite has none.

    Raises:
        InputError: An argument is wrong, or the folder cannot be written.
        IRPError: A run failed.
    """
    roles = [roles] if isinstance(roles, str) else list(roles)
    for role in roles:
        require_choice("baseline", role, ROLES)
    baselines = read_baselines(suite, folder)
    make_folder(folder)

    instances = [member.load() for member in SUITES[suite].members()]
    for role in roles:
        if role in baselines and _is_current(baselines[role]):
            _logger.warning("%s: %s is up to date.", suite, role)
            continue
        if role == "rule" or accepts(role, instances):
            baselines[role] = _make_baseline(SUITES[suite], role, Path(folder), jobs)
        else:
            _logger.warning("%s: %s does not run on it.", suite, role)
            baselines.pop(role, None)
        write_baselines(suite, baselines, folder)
        for leftover in Path(folder).glob(f".{suite}.{role}.*"):
            leftover.unlink()
    return baselines


def _make_baseline(suite: Suite, role: str, folder: Path, jobs: int) -> Baseline:
    """Run one baseline, with its journals in hidden files of the folder."""

    def run(split: str, agents: Iterable[str], router: str) -> Comparison:
        """Compare agents on a split, from where any earlier try stopped."""
        out = folder / f".{suite.name}.{role}.{split}.json"
        source = f"suite:name={suite.name},split={split}"
        return compare(source, agents, router=router, jobs=jobs, out=out).require_complete()

    agent = role
    validation = {}
    if role == "rule":
        ranking = run("validation", RULES, _VALIDATION_ROUTER).ranking
        validation = {entry.agent: round(entry.mean, _DECIMALS) for entry in ranking}
        agent = ranking[0].agent

    test = run("test", [agent], DEFAULT_ROUTER)
    by_instance = [[run for run in test.runs if run.source == source] for source in test.sources]
    return Baseline(
        role=role,
        agent=agent,
        router=DEFAULT_ROUTER,
        command=f"irp compare suite:name={suite.name} --agent {agent} --router {DEFAULT_ROUTER}",
        versions=test.versions,
        code=_code_digest(),
        validation=validation,
        costs=[[round(run.cost.total, _DECIMALS) for run in runs] for runs in by_instance],
        demand=[[run.demand for run in runs] for runs in by_instance],
    )


def _is_current(baseline: Baseline) -> bool:
    """Whether a baseline was made by this code, with these libraries."""
    return baseline.code == _code_digest() and baseline.versions == library_versions()


def _code_digest() -> str:
    """A short digest of the code that is running."""
    return hashlib.sha256(modules.OUR_CODE_AT_IMPORT.encode()).hexdigest()[:_DIGEST_LENGTH]
