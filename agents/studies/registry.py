"""The studies by name."""

import importlib
from pathlib import Path

from irp_env import InputError
from irp_env.utils import PathLike, check_output, make_folder, require_choice

from ..evaluation.execution.workers import job_count
from .study import Study

STUDIES = ("roldan", "routers", "ribeiro", "park", "juan", "greif", "leaderboard")
"""Each is a module of this package, which is imported when it is asked for."""


def reproduce(
    name: str,
    *,
    data: PathLike | None = None,
    quick: bool = False,
    jobs: int = 1,
    figures: PathLike | None = None,
) -> Study:
    """Repeat a paper's experiments.

    Args:
        name: One of `STUDIES`.
        data: The folder of the public instances. Without it, generated ones are used.
        quick: Run a smaller study, of a minute or so.
        jobs: The number of processes, or -1 for one on each core.
        figures: A folder to draw the paper's figures in. It is made if need be.

    Returns:
        Our tables beside the paper's.

    Raises:
        InputError: An argument is wrong, or `data` lacks the study's instances.
        IRPError: An agent failed. The message names each that did, with its error.
    """
    require_choice("study", name, STUDIES)
    folder = None if data is None else Path(data)
    if folder is not None and not folder.is_dir():
        raise InputError(
            f"{data} is not a folder. "
            "Give the folder of the public instances, or none to generate some."
        )
    if figures is not None:
        make_folder(figures)
        check_output(Path(figures, f"{name}.png"))
    module = importlib.import_module(f".{name}", __package__)
    study: Study = module.reproduce(data=folder, quick=quick, jobs=job_count(jobs))
    if figures is not None:
        study.save_figures(figures)
    return study
