"""NumPy's default bit generator, with its state in a record, so that kernels can keep many.

It is O'Neill's (2014) PCG64, seeded as by NumPy's `SeedSequence`. numba's copies of NumPy's
distributions draw from it, through the three overloads at the end of this file.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, overload
from numba.np.random import generator_core
from numpy.typing import NDArray

from .arrays import Records
from .compilation import also_compiled, lean_kernel

STATE = np.dtype(
    [
        ("high", np.uint64),  # the halves of the 128-bit state
        ("low", np.uint64),
        ("increment_high", np.uint64),
        ("increment_low", np.uint64),
        ("has_spare", np.uint64),  # whether half of a word is left from a 32-bit draw
        ("spare", np.uint64),
    ]
)

POOL = 4
"""The 32-bit words into which a seed is mixed."""

# All are unsigned, for numba makes a float of the sum of a signed and an unsigned word.
_ONE = np.uint64(1)
_HALF_MASK = np.uint64(0xFFFF_FFFF)
_MULTIPLIER_HIGH = np.uint64(0x2360_ED05_1FC6_5DA4)
_MULTIPLIER_LOW = np.uint64(0x4385_DF64_9FCC_F645)
_INPUT_HASH = np.uint64(0x43B0_D7E5)
_INPUT_MULTIPLIER = np.uint64(0x931E_8875)
_OUTPUT_HASH = np.uint64(0x8B51_F9DD)
_OUTPUT_MULTIPLIER = np.uint64(0x58F3_8DED)
_MIX_LEFT = np.uint64(0xCA01_F9DD)
_MIX_RIGHT = np.uint64(0x4973_F715)


def to_record(generator: np.random.Generator) -> tuple[int, ...]:
    """The fields of `STATE`, for one of NumPy's default generators."""
    state = generator.bit_generator.state
    return (
        *divmod(state["state"]["state"], 2**64),
        *divmod(state["state"]["inc"], 2**64),
        state["has_uint32"],
        state["uinteger"],
    )


def from_record(record: Records, generator: np.random.Generator) -> None:
    """Put one of NumPy's default generators in the state of a record."""
    high, low, increment_high, increment_low, has_spare, spare = record.item()
    generator.bit_generator.state = {
        "bit_generator": "PCG64",
        "state": {"state": high << 64 | low, "inc": increment_high << 64 | increment_low},
        "has_uint32": has_spare,
        "uinteger": spare,
    }


@lean_kernel
def seed_states(states: Records, entropy: NDArray[np.uint64]) -> None:
    """Seed each state from its row of `entropy`, which is used up.

    A row holds 32-bit words: `POOL` of the seed, the lowest first, and then any spawn key.
    """
    for lane in range(len(states)):
        pool = entropy[lane]
        hashed = _INPUT_HASH
        for index in range(POOL):
            pool[index], hashed = _hash(pool[index], hashed, _INPUT_MULTIPLIER)
        for source in range(len(pool)):
            for target in range(POOL):
                if source != target:
                    word, hashed = _hash(pool[source], hashed, _INPUT_MULTIPLIER)
                    mixed = (_MIX_LEFT * pool[target] - _MIX_RIGHT * word) & _HALF_MASK
                    pool[target] = mixed ^ (mixed >> 16)

        start_high, hashed = _seed_word(pool[0], pool[1], _OUTPUT_HASH)
        start_low, hashed = _seed_word(pool[2], pool[3], hashed)
        stream_high, hashed = _seed_word(pool[0], pool[1], hashed)
        stream_low, hashed = _seed_word(pool[2], pool[3], hashed)
        state = states[lane]
        state.increment_high = (stream_high << 1) | (stream_low >> 63)
        state.increment_low = (stream_low << 1) | _ONE
        state.low = start_low + state.increment_low
        state.high = start_high + state.increment_high + np.uint64(state.low < start_low)
        state.has_spare = 0
        state.spare = 0
        _next_word(state)


@also_compiled
def _hash(word: Any, hashed: Any, multiplier: Any) -> tuple[Any, Any]:
    """A 32-bit word's hash, and the constant for the next one."""
    following = (hashed * multiplier) & _HALF_MASK
    word = ((word ^ hashed) * following) & _HALF_MASK
    return word ^ (word >> 16), following


@also_compiled
def _seed_word(first: Any, second: Any, hashed: Any) -> tuple[Any, Any]:
    """A 64-bit word from two of the pool's, and the constant for the next one."""
    low, hashed = _hash(first, hashed, _OUTPUT_MULTIPLIER)
    high, hashed = _hash(second, hashed, _OUTPUT_MULTIPLIER)
    return (high << 32) | low, hashed


@intrinsic
def _upper_product(_context: Any, _left: Any, _right: Any) -> Any:
    """The upper half of the product of two 64-bit words."""

    def lower(_context: Any, builder: Any, _signature: Any, words: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(word, wide) for word in words))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return numba.uint64(numba.uint64, numba.uint64), lower


@also_compiled
def advance(high: Any, low: Any, state: Any) -> tuple[Any, Any]:
    """The halves that follow `high` and `low`, with the increment of a state."""
    next_low = low * _MULTIPLIER_LOW + state.increment_low
    carry = np.uint64(next_low < state.increment_low)
    overflow = _upper_product(low, _MULTIPLIER_LOW)  # type: ignore[call-arg, var-annotated]
    crossed = low * _MULTIPLIER_HIGH + high * _MULTIPLIER_LOW
    return overflow + crossed + state.increment_high + carry, next_low


@also_compiled
def output(high: Any, low: Any) -> Any:
    """The random word of a state: its halves folded together, and rotated by its top bits."""
    folded = high ^ low
    turn = high >> 58
    return (folded >> turn) | (folded << (-turn & np.uint64(63)))


@also_compiled
def _next_word(state: Any) -> Any:
    state.high, state.low = advance(state.high, state.low, state)
    return output(state.high, state.low)


def _draw_word(bitgen: Any) -> Any:
    return _next_word(bitgen)


def _draw_half_word(bitgen: Any) -> Any:
    if bitgen.has_spare:
        bitgen.has_spare = 0
        return np.uint32(bitgen.spare)
    word = _next_word(bitgen)
    bitgen.has_spare = 1
    bitgen.spare = word >> 32
    return np.uint32(word & _HALF_MASK)


def _draw_fraction(bitgen: Any) -> Any:
    return np.int64(_next_word(bitgen) >> 11) * 2.0**-53


def _let_numba_draw(source: Any, draw: Any) -> None:
    """Have numba call `draw` for one of its own sources of bits, if it is given a `STATE`."""

    @overload(source)
    def choose(bitgen: Any) -> Any:
        return draw if bitgen == numba.from_dtype(STATE) else None


_let_numba_draw(generator_core.next_uint64, _draw_word)
_let_numba_draw(generator_core.next_uint32, _draw_half_word)
_let_numba_draw(generator_core.next_double, _draw_fraction)
