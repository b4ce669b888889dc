"""The papers' experiments, a module for each."""

import importlib
from pathlib import Path

from irp_env import InputError
from irp_env.utils import PathLike, check_output, require_choice

from ..evaluation.execution.workers import job_count
from .study import Study

STUDIES = ("roldan", "routers", "ribeiro", "park", "juan", "leaderboard")


def reproduce(
    name: str,
    *,
    data: PathLike | None = None,
    quick: bool = False,
    jobs: int = 1,
    figures: PathLike | None = None,
) -> Study:
    """Run one of `STUDIES` on the public instances in `data`, or else on generated ones.

    `quick` takes a minute or so. `figures` is a folder to draw the paper's figures in.
    """
    require_choice("study", name, STUDIES)
    if data is not None and not Path(data).is_dir():
        raise InputError(
            f"{data} is not a folder. Give the folder of the public instances, or none to generate some."
        )
    if figures is not None:
        try:
            Path(figures).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot make the folder {figures}: {error.strerror}. Choose another."
            ) from None
        check_output(Path(figures, f"{name}.png"))
    module = importlib.import_module(f".{name}", __name__)
    study: Study = module.reproduce(
        data=None if data is None else Path(data), quick=quick, jobs=job_count(jobs)
    )
    if figures is not None:
        study.save_figures(figures)
    return study
