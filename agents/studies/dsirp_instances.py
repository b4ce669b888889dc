"""The 150 standard instances of Coelho, Cordeau and Laporte (2014), or generated stand-ins."""

from itertools import product
from pathlib import Path

from irp_env import Instance, read_instance
from irp_env.scenarios import dsirp

from .study import find_files

CUSTOMERS = (5, 10, 15, 25, 50, 75, 100, 125, 150, 200)
PERIODS = (5, 10, 20)
REPLICATIONS = (1, 2, 3, 4, 5)
NAMES = tuple(
    f"dirp-{customers}-{periods}-{replication}"
    for customers, periods, replication in product(CUSTOMERS, PERIODS, REPLICATIONS)
)

GENERATED_NOTE = (
    "These are generated instances of the public ones' sizes, so the published figures are for "
    "orientation only. The public ones are at leandro-coelho.com/instances: give the folder of "
    "their standard family as --data."
)


def standard_files(data: Path) -> list[Path]:
    """The files of the standard family, in or below `data`."""
    return find_files(data, "dsirp/standard", "dirp-*.dat")


def standard_instances(data: Path | None) -> dict[str, Instance]:
    """The standard instances by name or, without `data`, generated ones of the same sizes."""
    if data is not None:
        return {path.stem: read_instance(path) for path in standard_files(data)}
    instances = {}
    for seed, name in enumerate(NAMES):
        _, customers, periods, replication = name.split("-")
        label = f"generated-{customers}-{periods}-{replication}"
        instance = dsirp(customers=int(customers), periods=int(periods), network_seed=seed)
        instances[label] = instance.replace(name=label)
    return instances
