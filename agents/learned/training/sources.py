"""What a policy is trained and evaluated on."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from gymnasium.vector import AutoresetMode

import irp_env
from irp_env import InputError, Instance, load_instance
from irp_env.sources import Source, instance_files, is_scenario
from irp_env.utils import expand_sweep

One = Source | Callable[..., Instance]
Sources = One | Iterable[One] | Mapping[str, One]

_ROWS = 2816  # nodes in a step of all lanes: enough to make Python's share of the time small
_LEAST_ROWS = 640  # of each source
_LEAST_LANES = 4


class TrainingSet:
    def __init__(self, sources: Sources, *, resample: bool) -> None:
        given = _listed(sources)
        if not given:
            raise InputError(
                "There is nothing to train on. Give a file, a scenario or an instance."
            )
        expanded = [each for source in given for each in _expand(source)]
        generated = [callable(source) or is_scenario(source) for source in expanded]
        if resample and not any(generated):
            raise InputError(
                "resample needs a scenario to generate networks from, as it stands. Leave it out."
            )
        self.files = [
            s for s in expanded if isinstance(s, str | os.PathLike) and not is_scenario(s)
        ]
        self.labels = [_label(source) for source in expanded]
        make = partial(
            irp_env.InventoryRoutingVectorEnv,
            router="fast",
            replay=False,
            autoreset_mode=AutoresetMode.DISABLED,
            threads=1,
        )
        self._makers = [
            partial(
                make, instance=source if new else load_instance(source), resample=resample and new
            )
            for source, new in zip(expanded, generated, strict=True)
        ]
        self.examples = [maker(1).instances[0] for maker in self._makers]
        """An instance of each source."""
        rows = max(_ROWS // len(expanded), _LEAST_ROWS)
        self.lanes = [
            max(rows // (instance.customers + 1), _LEAST_LANES) for instance in self.examples
        ]

    def environments(self, lanes: Iterable[int]) -> list["irp_env.InventoryRoutingVectorEnv"]:
        """One for each source, which its user resets."""
        return [maker(number) for maker, number in zip(self._makers, lanes, strict=True)]


def _listed(sources: Any) -> list[Any]:
    if isinstance(sources, Mapping):
        return list(sources.values())
    return (
        list(sources)
        if isinstance(sources, Iterable) and not isinstance(sources, str)
        else [sources]
    )


def _expand(source: Any) -> Iterator[Any]:
    if is_scenario(source):
        yield from expand_sweep(source)
    elif isinstance(source, str | os.PathLike) and os.path.isdir(source):
        yield from instance_files(source)
    else:
        yield source


def _label(source: Any) -> str:
    if isinstance(source, Instance):
        return source.name
    return getattr(source, "__name__", "function") if callable(source) else str(source)
