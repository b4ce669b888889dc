"""Simulated readings of a known demand, with stock-outs, give its mean."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from irp_env.tables.levels.censoring import RateDistribution

simulator = SimpleNamespace(
    **runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "simulated_levels.py"))
)
Practice = simulator.Practice

IRREGULAR = Practice(reading_hours=(8,), jitter=3, missed=0.2, delivery_hours=(7, 10, 13, 16))
AT_REFILLS = Practice(refills="weekly", cover=(7, 8), reading_hours=(5, 7), at_refills=True)


@pytest.mark.parametrize("with_deliveries", [True, False])
@pytest.mark.parametrize(
    ("kind", "practice"),
    [
        ("steady", Practice()),
        ("weekly", Practice(noise=0.01)),
        ("growing", IRREGULAR),
        ("weekly", Practice(reading_hours=(2, 6, 10, 14, 18, 22), noise=0.005)),
        ("steady", Practice(reading_days=3)),
        ("steady", AT_REFILLS),
    ],
)
def test_each_sites_mean_is_within_five_per_cent(kind, practice, with_deliveries):
    tanks = simulator.simulate(kind, practice, sites=6, days=140, seed=0)
    assert tanks.lost.sum() > 0.01 * tanks.demand.sum()
    errors = simulator.errors_of_mean(tanks, with_deliveries=with_deliveries)
    assert np.abs(errors).max() < 0.05


def test_lumpy_demand_is_right_over_all_sites():
    tanks = simulator.simulate("lumpy", Practice(), sites=20, days=140, seed=0)
    assert tanks.lost.sum() > 0.15 * tanks.demand.sum()
    assert abs(simulator.errors_of_mean(tanks, with_deliveries=False).mean()) < 0.05


def test_readings_too_rare_for_the_tanks_get_a_warning(caplog):
    tanks = simulator.simulate("steady", Practice(reading_days=7), sites=6, days=140, seed=0)
    simulator.errors_of_mean(tanks, with_deliveries=False)
    assert "a rough guess" in caplog.text


def test_a_lower_bound_passes_its_weight_to_the_larger_rates():
    rates = np.array([1.0, 2.0, 3.0, 5.0])
    fitted = RateDistribution.fit(rates, np.array([True, False, True, True]), np.ones(4))
    assert fitted.rates.tolist() == [1, 3, 5]
    assert fitted.chances == pytest.approx([1 / 4, 3 / 8, 3 / 8])
    assert fitted.mean_above(np.array([2.0])) == pytest.approx([4])
