"""Every draw of a batch of generators, against NumPy's own."""

import numpy as np
import pytest

from irp_env.utils import generator_batch
from irp_env.utils.generator_batch import GeneratorBatch

SEEDS = [0, 1, 2**32, 2**62 - 1, 2**64 + 3, 2**128 - 1]
MANY = 50_000
CALLS = [
    ("integers", (7,)),
    ("integers", (0, 501, (13, 3))),
    ("random", (MANY,)),
    ("integers", (2**62,)),
    ("integers", (1, 2, 5)),
    ("integers", (0, 3 * 2**30, 999)),
    ("integers", (0, 3 * 2**61, 999)),
    ("integers", (0, 9, 0)),
    ("uniform", (10, 90, (3, 2))),
    ("standard_normal", ((MANY, 2),)),
    ("normal", (np.arange(3.0), np.array([0, 0.1, 7]), (9, 3))),
    ("standard_exponential", (MANY,)),
    ("gamma", (np.array([0.01, 0.5, 1, 2.5, 1e18]), 0.7, (5_000, 5))),
    ("poisson", (np.array([0, 0.3, 9.9, 10, 10.5, 1e6]), (MANY, 6))),
    ("permutation", (77,)),
]


def assert_draws_as_numpy(seeds, spawn_key, calls):
    batch = GeneratorBatch.seeded(seeds, spawn_key)
    peers = [np.random.default_rng(np.random.SeedSequence(s, spawn_key=spawn_key)) for s in seeds]
    for name, arguments in calls:
        expected = [getattr(peer, name)(*arguments) for peer in peers]
        assert np.array_equal(getattr(batch, name)(*arguments), expected), name


@pytest.mark.parametrize("spawn_key", [(), (29,)])
def test_kernels_draw_as_numpy_does(spawn_key, monkeypatch):
    monkeypatch.setattr(generator_batch, "_agrees", lambda *_: True)
    assert_draws_as_numpy(SEEDS, spawn_key, CALLS)


def test_a_seed_beyond_128_bits():
    assert_draws_as_numpy([3, 2**128, 2**200], (29,), CALLS[:2])


def test_numpy_can_take_over_every_method(monkeypatch):
    monkeypatch.setattr(generator_batch, "_agrees", lambda *_: False)
    assert_draws_as_numpy(SEEDS[:2], (29,), CALLS)


def test_numpy_takes_over_from_a_kernel_that_differs(monkeypatch):
    monkeypatch.setattr(generator_batch, "_agrees", generator_batch._agrees.__wrapped__)
    monkeypatch.setattr(generator_batch, "_fill_normal", generator_batch._fill_uniform)
    assert_draws_as_numpy(SEEDS, (), [("standard_normal", (5,)), ("random", (5,))])
