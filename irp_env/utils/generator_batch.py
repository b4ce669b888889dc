"""Many of NumPy's generators, which draw together in compiled code.

A `GeneratorBatch` has the methods of `numpy.random.Generator` that the built-in demand models and
scenarios use. Each gives, on a new first axis, what every generator would have given alone. So a
recipe that leaves leading axes alone serves one episode and a thousand alike.

The distributions are numba's copies of NumPy's, and versions of the two may differ. So each method
is compared with NumPy's when it is first used. If they differ, NumPy draws, for one lane at a time.
"""

import logging
import math
from collections.abc import Callable, Sequence
from functools import cache, wraps
from typing import Any, Self

import numba
import numpy as np
from numba.core.errors import NumbaError
from numba.np.random import distributions, generator_core, random_methods
from numpy.typing import ArrayLike

from .arrays import FloatArray, IntArray, Records
from .compilation import kernel, lean_kernel
from .indexing import no_negative_indices
from .pcg64 import POOL, STATE, advance, from_record, output, seed_states, to_record

Size = int | tuple[int, ...]
Method = Callable[..., Any]

_TRIAL_SEEDS = (0, 2**100 + 7)
_TRIAL_SIZE = 10_000  # enough to reach the tails, which have algorithms of their own
_TRIAL_MEANS = np.geomspace(0.1, 1_000, _TRIAL_SIZE)
_LARGE_POISSON_MEAN = 10  # from here on, NumPy draws by transformed rejection
_HALF_WORD = 2**32 - 1
_MANTISSA = 2**52 - 1
_LAYER_LIMITS = distributions.ki_double.astype(np.int64)


def _held_to_numpy(*trials: tuple[Any, ...]) -> Callable[[Method], Method]:
    """Decorate a method, so that NumPy's takes its place unless they agree on some arguments."""

    def decorate(method: Method) -> Method:
        @wraps(method)
        def draw(batch: "GeneratorBatch", *arguments: Any) -> Any:
            if _agrees(method.__name__, is_exact):
                return method(batch, *arguments)
            return batch.in_numpy(method.__name__, *arguments)

        def is_exact() -> bool:
            own = GeneratorBatch.seeded(_TRIAL_SEEDS)
            peer = GeneratorBatch.seeded(_TRIAL_SEEDS)
            return all(
                np.array_equal(method(own, *trial), peer.in_numpy(method.__name__, *trial))
                and np.array_equal(own.states, peer.states)
                for trial in trials
            )

        return draw

    return decorate


class GeneratorBatch:
    """A generator for each of some lanes. Parameters broadcast to (lanes, *size).

    Args:
        states: (lanes,) Their states, which each draw changes.
    """

    def __init__(self, states: Records) -> None:
        self.states = states

    @classmethod
    def seeded(cls, seeds: Sequence[int], spawn_key: tuple[int, ...] = ()) -> Self:
        """The generators `default_rng(SeedSequence(seed, spawn_key=spawn_key))`."""
        fits_pool = max(seeds, default=0) < 2 ** (32 * POOL)
        if fits_pool and _agrees("seeding", _seeds_exactly):
            return cls(_seeded_in_kernel(seeds, spawn_key))
        return cls(_seeded_in_numpy(seeds, spawn_key))

    @_held_to_numpy((_TRIAL_SIZE,))
    def random(self, size: Size) -> FloatArray:
        """Uniform draws from 0 to below 1."""
        return self._filled(_fill_uniform, size)

    @_held_to_numpy((0.3, 1.1, _TRIAL_SIZE))
    def uniform(self, low: float, high: float, size: Size) -> FloatArray:
        """Uniform draws from `low` to below `high`."""
        return low + (high - low) * self._filled(_fill_uniform, size)

    @_held_to_numpy((_TRIAL_SIZE,))
    def standard_normal(self, size: Size) -> FloatArray:
        """Normal draws with a mean of 0 and a deviation of 1."""
        return self._filled(_fill_normal, size)

    @_held_to_numpy((_TRIAL_MEANS, 0.3, _TRIAL_SIZE))
    def normal(self, mean: ArrayLike, deviation: ArrayLike, size: Size) -> FloatArray:
        """Normal draws."""
        draws = self._filled(_fill_normal, size)
        draws *= np.asarray(deviation)
        draws += np.asarray(mean)
        return draws

    @_held_to_numpy((_TRIAL_SIZE,))
    def standard_exponential(self, size: Size) -> FloatArray:
        """Exponential draws with a mean of 1."""
        return self._filled(_fill_exponential, size)

    @_held_to_numpy((_TRIAL_MEANS, 0.3, _TRIAL_SIZE))
    def gamma(self, shape: ArrayLike, scale: ArrayLike, size: Size) -> FloatArray:
        """Gamma draws."""
        draws = self._filled(_draw_gamma, size, start=shape)
        draws *= np.asarray(scale)
        return draws

    @_held_to_numpy((_TRIAL_MEANS, _TRIAL_SIZE))
    def poisson(self, mean: ArrayLike, size: Size) -> IntArray:
        """Poisson draws."""
        before = self.states.copy()
        draws = self._filled(_draw_poisson, size, start=mean).astype(np.int64)
        # With a large mean, numba may round up to 0 a candidate that NumPy rejects as negative.
        means = np.broadcast_to(mean, draws.shape)
        is_doubtful = (draws == 0) & (means >= _LARGE_POISSON_MEAN)
        lanes = np.flatnonzero(is_doubtful.reshape(len(draws), -1).any(axis=1))
        if len(lanes):
            again = GeneratorBatch(before[lanes])
            draws[lanes] = again.in_numpy("poisson", means[lanes], size)
            self.states[lanes] = again.states
        return draws

    def integers(
        self, low: int, high: int | None = None, size: Size = (), endpoint: bool = False
    ) -> IntArray:
        """Whole numbers from `low` to below `high`, or from 0 to below `low`."""
        if high is None:
            low, high = 0, low
        draws: IntArray = self._integers(low, high + 1 if endpoint else high, size)
        return draws

    @_held_to_numpy((3, 500, 7), (4, 5, 1), (0, 2**62, 3), (0, 3 * 2**30, 101), (0, 2**32, 1))
    def _integers(self, low: int, high: int, size: Size) -> IntArray:
        draws = np.empty((len(self.states), *_shape(size)), np.int64)
        _fill_integers(self.states, low, high - 1 - low, _by_lane(draws))
        return draws

    @_held_to_numpy((101,))
    def permutation(self, length: int) -> IntArray:
        """The numbers from 0 to below `length`, in a random order."""
        orders = np.tile(np.arange(length), (len(self.states), 1))
        _shuffle(self.states, orders)
        return orders

    def in_numpy(self, name: str, *arguments: Any) -> Any:
        """What NumPy's own method gives for each lane. The last argument is the size."""
        *parameters, size = arguments
        shape = (len(self.states), *_shape(size))
        generator = np.random.default_rng(0)
        method = getattr(generator, name.lstrip("_"))
        draws = []
        for lane, state in enumerate(self.states):
            own = [
                np.broadcast_to(each, shape)[lane] if np.ndim(each) else each for each in parameters
            ]
            from_record(state, generator)
            draws.append(method(*own, size))
            self.states[lane] = to_record(generator)
        return np.array(draws)

    def _filled(self, fill: Method, size: Size, start: ArrayLike | None = None) -> FloatArray:
        """A kernel's draws. If it has a parameter, it finds that in their place."""
        draws = np.empty((len(self.states), *_shape(size)))
        if start is not None:
            draws[...] = start
        fill(self.states, _by_lane(draws))
        return draws


def _shape(size: Size) -> tuple[int, ...]:
    return size if isinstance(size, tuple) else (size,)


def _by_lane(draws: Any) -> Any:
    """A view with one row for each lane."""
    return draws.reshape(len(draws), math.prod(draws.shape[1:]))


@cache
def _agrees(name: str, is_exact: Callable[[], bool]) -> bool:
    """Whether some compiled code runs here, and gives NumPy's very numbers."""
    if vars(numba.config)["DISABLE_JIT"]:
        return False
    try:
        if is_exact():
            return True
    except NumbaError:  # this version of numba has moved or changed what the kernels call
        pass
    logging.getLogger("irp_env").info("numba cannot repeat NumPy's %s, so NumPy draws.", name)
    return False


def _seeds_exactly() -> bool:
    return all(
        np.array_equal(_seeded_in_kernel(_TRIAL_SEEDS, key), _seeded_in_numpy(_TRIAL_SEEDS, key))
        for key in ((), (5,))
    )


def _seeded_in_kernel(seeds: Sequence[int], spawn_key: tuple[int, ...]) -> Records:
    words = b"".join([seed.to_bytes(4 * POOL, "little") for seed in seeds])
    entropy = np.empty((len(seeds), POOL + len(spawn_key)), np.uint64)
    entropy[:, :POOL] = np.frombuffer(words, "<u4").reshape(-1, POOL)
    entropy[:, POOL:] = spawn_key
    states = np.empty(len(seeds), STATE)
    seed_states(states, entropy)
    return states


def _seeded_in_numpy(seeds: Sequence[int], spawn_key: tuple[int, ...]) -> Records:
    sequences = (np.random.SeedSequence(seed, spawn_key=spawn_key) for seed in seeds)
    return np.array([to_record(np.random.default_rng(each)) for each in sequences], STATE)


@lean_kernel
def _fill_uniform(states: Records, draws: FloatArray) -> None:
    for lane in range(len(states)):
        for index in range(draws.shape[1]):
            draws[lane, index] = generator_core.next_double(states[lane])


@lean_kernel
@no_negative_indices
def _fill_normal(states: Records, draws: FloatArray) -> None:
    """The ziggurat of Marsaglia and Tsang (2000), where 99 draws in 100 take one word.

    Those are made here, with the state in registers. For any other, numba starts over.
    """
    for lane in range(len(states)):
        state = states[lane]
        high = state.high
        low = state.low
        for index in range(draws.shape[1]):
            state.high = high
            state.low = low
            high, low = advance(high, low, state)
            word = np.int64(output(high, low))
            layer = word & 0xFF
            sign = 1 - ((word >> 7) & 2)
            magnitude = (word >> 9) & _MANTISSA
            if magnitude < _LAYER_LIMITS[layer]:
                draws[lane, index] = sign * magnitude * distributions.wi_double[layer]
            else:
                draws[lane, index] = distributions.random_standard_normal(state)
                high = state.high
                low = state.low
        state.high = high
        state.low = low


@lean_kernel
def _fill_exponential(states: Records, draws: FloatArray) -> None:
    for lane in range(len(states)):
        for index in range(draws.shape[1]):
            draws[lane, index] = distributions.random_standard_exponential(states[lane])


@lean_kernel
def _draw_gamma(states: Records, values: FloatArray) -> None:
    """Replace each shape by a draw."""
    for lane in range(len(states)):
        for index in range(values.shape[1]):
            shape = values[lane, index]
            values[lane, index] = distributions.random_standard_gamma(states[lane], shape)


@kernel
def _draw_poisson(states: Records, values: FloatArray) -> None:
    """Replace each mean by a draw."""
    for lane in range(len(states)):
        for index in range(values.shape[1]):
            values[lane, index] = distributions.random_poisson(states[lane], values[lane, index])


@lean_kernel
def _fill_integers(states: Records, low: int, span: int, draws: IntArray) -> None:
    """Draw from `low` to `low + span`, with no more bits than NumPy takes for such a span."""
    for lane in range(len(states)):
        state = states[lane]
        for index in range(draws.shape[1]):
            if span == 0:
                offset = np.int64(0)
            elif span < _HALF_WORD:
                offset = np.int64(random_methods.buffered_bounded_lemire_uint32(state, span))
            elif span == _HALF_WORD:
                offset = np.int64(generator_core.next_uint32(state))
            else:
                offset = np.int64(random_methods.bounded_lemire_uint64(state, np.uint64(span)))
            draws[lane, index] = low + offset


@lean_kernel
def _shuffle(states: Records, orders: IntArray) -> None:
    """The shuffle of Fisher and Yates, from the end of each row."""
    for lane in range(len(states)):
        order = orders[lane]
        for last in range(len(order) - 1, 0, -1):
            other = np.int64(random_methods.random_interval(states[lane], last))
            order[last], order[other] = order[other], order[last]
