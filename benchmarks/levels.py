"""Level readings: how near the demand that they give is to the known demand of simulated tanks."""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import get_args

import numpy as np

from irp_agents.evaluation.reporting import Cell, Table
from irp_env.utils import FloatArray

from .simulated_levels import DemandKind, Practice, SimulatedTanks, errors_of_mean, simulate

PRACTICES = {
    "daily": Practice(),
    "daily, weekly round": Practice(refills="weekly", cover=(5, 7)),
    "daily, irregular": Practice(
        reading_hours=(8,), jitter=3, missed=0.2, delivery_hours=(7, 10, 13, 16)
    ),
    "daily, noisy": Practice(noise=0.01),
    "four-hourly, noisy": Practice(
        reading_hours=(2, 6, 10, 14, 18, 22), noise=0.005, delivery_hours=(7, 10, 13, 16)
    ),
    "every 2 days": Practice(reading_days=2),
    "every 3 days": Practice(reading_days=3),
    "weekly, large tanks": Practice(reading_days=7, cover=(25, 45), most_delay=18),
    "weekly, small tanks": Practice(reading_days=7),
    "before and after a weekly refill": Practice(
        refills="weekly", cover=(7, 9), reading_hours=(5, 7), at_refills=True
    ),
}

_DAYS = 182
_TOLERANCE = 0.05
_COLUMNS = ["Readings", "Demand", "Lost %", "Falls alone %", "Bias %", "Within 5%", "Worst %"]


def run(data: Path | None, quick: bool) -> Iterator[Table]:
    """Yield the errors of the sites' mean demand, with the deliveries and without."""
    sites = 10 if quick else 40
    rows: dict[bool, list[list[Cell]]] = {True: [], False: []}
    logging.disable(logging.WARNING)
    try:
        for label, practice in PRACTICES.items():
            for kind in get_args(DemandKind):
                tanks = simulate(kind, practice, sites, _DAYS, seed=1)
                lost = 100 * tanks.lost.sum() / tanks.demand.sum()
                naive = 100 * _errors_of_falls(tanks).mean()
                for with_deliveries, own in rows.items():
                    errors = errors_of_mean(tanks, with_deliveries=with_deliveries)
                    own.append([label, kind, lost, naive, *_summary(errors)])
    finally:
        logging.disable(logging.NOTSET)
    for with_deliveries, own in rows.items():
        given = "with" if with_deliveries else "without"
        yield Table(
            f"Mean demand of {sites} tanks over {_DAYS} days, {given} deliveries", _COLUMNS, own
        )


def _summary(errors: FloatArray) -> list[Cell]:
    """Return the sites' mean error, how many are within the tolerance, and the largest error."""
    within = np.count_nonzero(np.abs(errors) <= _TOLERANCE)
    return [100 * errors.mean(), f"{within} of {len(errors)}", 100 * np.abs(errors).max()]


def _errors_of_falls(tanks: SimulatedTanks) -> FloatArray:
    """Return (sites,) the errors of the obvious method, which adds up the falls in level."""
    falls = [-np.diff(own[~np.isnan(own)]).clip(max=0).sum() for own in tanks.readings.T]
    return np.asarray(falls / tanks.demand.sum(axis=0) - 1)
