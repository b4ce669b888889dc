"""What a policy is trained and evaluated on."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from gymnasium.vector import AutoresetMode

import irp_env
from irp_env import ROUTING_FEATURES, Feature, InputError, Instance, check_support, load_instance
from irp_env.sources import Source, instance_files, is_scenario
from irp_env.utils import expand_sweep

TrainingSource = Source | Callable[..., Instance]
TrainingSources = TrainingSource | Iterable[TrainingSource] | Mapping[str, TrainingSource]

# A step of all sub-environments has about this many nodes, which makes Python's share of the time
# small. Each source has a least share of them.
_NODES_PER_STEP = 2816
_LEAST_NODES = 640
_LEAST_ENVS = 4


class TrainingSet:
    """The sources of a run, with sweeps and folders expanded.

    Args:
        sources: As `train` takes them.
        resample: Whether a scenario or a function keeps drawing new networks.

    Attributes:
        files: The sources that are files.
        names: A name for each source.
        examples: An instance of each source.
        resampled: Whether each source draws new networks.
        env_counts: The number of sub-environments that train on each source.
        supports: The features that a policy's inputs and its rewards account for.

    Raises:
        UnsupportedError: If a source has another feature.
    """

    supports = ROUTING_FEATURES | {
        Feature.CLOSED_DAYS,
        Feature.LIMITED_DEPOT,
        Feature.FIXED_ORDERS,
        Feature.REQUIRED_VISITS,
        Feature.ORDER_UP_TO,
        Feature.STOCKOUT_COST,
        Feature.MARGIN,
        Feature.KNOWN_DEMAND,
        Feature.UNCERTAIN_DEMAND,
    }

    def __init__(self, sources: TrainingSources, *, resample: bool) -> None:
        given = _as_list(sources)
        if not given:
            raise InputError(
                "There is nothing to train on. Give a file, a scenario or an instance."
            )
        expanded = [each for source in given for each in _expand(source)]
        if resample and not any(map(_is_generated, expanded)):
            raise InputError(
                "resample needs a scenario to generate networks from, as it stands. Leave it out."
            )
        self.files = [source for source in expanded if _is_file(source)]
        self.names = [_name(source) for source in expanded]

        self.resampled = [resample and _is_generated(source) for source in expanded]
        self._sources = [
            source if _is_generated(source) else load_instance(source) for source in expanded
        ]
        self.examples = [env.instances[0] for env in self.environments([1] * len(expanded))]
        for example in self.examples:
            check_support(self, example, name="irp train")

        nodes_each = max(_NODES_PER_STEP // len(expanded), _LEAST_NODES)
        self.env_counts = [
            max(nodes_each // (instance.customers + 1), _LEAST_ENVS) for instance in self.examples
        ]

    def environments(self, env_counts: Iterable[int]) -> list["irp_env.InventoryRoutingVectorEnv"]:
        """A vector environment of the given size for each source. None resets itself."""
        return list(map(training_environment, self._sources, env_counts, self.resampled))


def training_environment(
    source: Any, envs: int, resample: bool
) -> "irp_env.InventoryRoutingVectorEnv":
    """A vector environment of one source, which does not reset itself."""
    # The name is looked up only here, so that running a policy does not import the class.
    return irp_env.InventoryRoutingVectorEnv(
        envs,
        instance=source,
        router="fast",
        replay=False,
        resample=resample,
        autoreset_mode=AutoresetMode.DISABLED,
        threads=1,
    )


def _as_list(sources: Any) -> list[Any]:
    """One source, or a collection of them, as a list."""
    if isinstance(sources, Mapping):
        return list(sources.values())
    if isinstance(sources, Iterable) and not isinstance(sources, str):
        return list(sources)
    return [sources]


def _expand(source: Any) -> Iterator[Any]:
    """The points of a scenario's sweep, the files of a folder, or else the source itself."""
    if is_scenario(source):
        yield from expand_sweep(source)
    elif isinstance(source, str | os.PathLike) and os.path.isdir(source):
        yield from instance_files(source)
    else:
        yield source


def _is_generated(source: Any) -> bool:
    """Whether a source can give any number of networks."""
    return callable(source) or is_scenario(source)


def _is_file(source: Any) -> bool:
    """Whether a source is the path of a file."""
    return isinstance(source, str | os.PathLike) and not is_scenario(source)


def _name(source: Any) -> str:
    """How a policy's file and messages refer to a source."""
    if isinstance(source, Instance):
        return source.name
    if callable(source):
        return getattr(source, "__name__", "function")
    return str(source)
