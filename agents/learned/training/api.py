"""The function behind `irp train`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal, get_args

from irp_env import InputError
from irp_env.utils import PathLike, check_output, count, import_extra, require_choice

from .record import Outputs, Settings, Training
from .sources import Sources, TrainingSet

Algorithm = Literal["ppo", "a2c", "sac", "td3"]


def train(
    sources: Sources = "dsirp",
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
    """Train one policy on all of `sources`, and save the one that does best in evaluation to `out`.

    - `sources`: instances, files, folders, scenarios (`dsirp:customers=10/50` is two), or functions from
      `network_seed=` to an instance. Recorded demand is replaced by fresh draws like its history.
    - `steps`: periods of reinforcement learning, over all lanes. The default takes a minute or two.
    - `imitate`: states for the planner to label first, as a warm start.
    - `resample`: generate a new network for each episode of a scenario.
    - `resume`: go on from the checkpoint beside `out`. Only `steps` and `threads` may differ.
    - `keep`: further files that no output may replace.

    The same seed and threads give the same policy.
    """
    require_choice("algo", algo, get_args(Algorithm))
    settings = Settings(
        algo, count("imitate", imitate, low=0), bool(resample), count("seed", seed, low=0)
    )
    steps = None if steps is None else count("steps", steps, low=0)
    if steps == 0 and not imitate:
        raise InputError(
            "With no steps and nothing to imitate there is nothing to learn. Raise steps or imitate."
        )
    threads = count("threads", threads, high=1024)
    training_set = TrainingSet(sources, resample=resample)
    inputs = [*training_set.files, *keep]
    check_output(out, inputs)
    outputs = Outputs.beside(Path(out))
    for path in outputs:
        check_output(path, inputs)

    import_extra("stable_baselines3", "learn")
    from .run import Run, torch_threads

    with torch_threads(threads):
        return Run(training_set, settings, steps, outputs).complete(resume=resume)
