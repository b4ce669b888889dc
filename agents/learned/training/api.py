"""The function behind `irp train`."""

from collections.abc import Iterable
from pathlib import Path
from typing import get_args

from irp_env import InputError
from irp_env.utils import PathLike, check_output, count, import_extra, require_choice

from .results import Training, TrainingFiles
from .settings import Algorithm, TrainingSettings
from .sources import TrainingSet, TrainingSources

_MOST_THREADS = 1024


def train(
    sources: TrainingSources = "dsirp",
    *,
    out: PathLike = "policy.npz",
    algo: Algorithm = "ppo",
    steps: int | None = None,
    imitate: int = 0,
    resample: bool = False,
    seed: int = 0,
    threads: int = 1,
    resume: bool = False,
    keep: Iterable[PathLike] = (),
) -> Training:
    """Train one policy on all of `sources`, and save the one that does best in evaluation.

    The same seed and threads give the same policy.

    Args:
        sources: Instances, files, folders, scenarios (`dsirp:customers=10/50` is two), or
            functions from `network_seed=` to an instance. Recorded demand is replaced by fresh
            draws like its history.
        out: The policy's file. The checkpoint and the learning curve go beside it.
        algo: The algorithm of Stable-Baselines3: `ppo`, `a2c`, `sac` or `td3`.
        steps: The periods of reinforcement learning, over all sub-environments. The default takes
            a few minutes.
        imitate: The states for the planner to label first, as a warm start.
        resample: Whether a scenario draws new networks every few episodes.
        seed: Seeds the weights, the exploration and the demand.
        threads: For torch.
        resume: Whether to go on from the checkpoint beside `out`. Only `steps` and `threads` may
            differ from the run that wrote it.
        keep: Further files that no output may replace.

    Returns:
        The best policy, the learning curve, and the paths of the files.

    Raises:
        InputError: If an argument is wrong, an output cannot be written, or the checkpoint beside
            `out` is of another run or would be lost.
        MissingExtraError: If the `learn` extra is not installed.
    """
    require_choice("algo", algo, get_args(Algorithm))
    settings = TrainingSettings(
        algo=algo,
        imitate=count("imitate", imitate, low=0),
        resample=bool(resample),
        seed=count("seed", seed, low=0),
    )
    if steps is not None:
        steps = count("steps", steps, low=0)
    if steps == 0 and not imitate:
        raise InputError(
            "With no steps and nothing to imitate there is nothing to learn. "
            "Raise steps or imitate."
        )
    threads = count("threads", threads, high=_MOST_THREADS)

    training_set = TrainingSet(sources, resample=resample)
    inputs = [*training_set.files, *keep]
    check_output(out, inputs)  # first, as a folder has no name to put the other files beside
    files = TrainingFiles.beside(Path(out))
    for path in files:
        check_output(path, inputs)

    # Torch is slow to import and may be missing, so it waits until the arguments are checked.
    import_extra("stable_baselines3", "learn")
    from .trainer import Trainer, isolated_torch

    with isolated_torch(threads):
        return Trainer(training_set, settings, steps, files, resume).run()
