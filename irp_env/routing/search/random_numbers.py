"""Random numbers for kernels, which are the same on any thread and in any process.

This is the minimal standard generator of Park and Miller (1988), with their later multiplier. Its
whole state is one integer. A kernel either passes that along, with `next_state`, or draws from a
generator, which is an array that holds it.
"""

import numpy as np

from ...utils import IntArray, inlined

MODULUS = 2**31 - 1
_MULTIPLIER = 48_271


def seed_state(seed: int) -> int:
    """A first state, unrelated to that of any other seed."""
    return int(np.random.SeedSequence(seed).generate_state(1)[0]) % (MODULUS - 1) + 1


@inlined
def next_state(state: int) -> int:
    """The state that follows, from 1 to below `MODULUS`."""
    return state * _MULTIPLIER % MODULUS


def new_generator(seed: int) -> IntArray:
    """Make a generator that kernels can draw from.

    Args:
        seed: A whole number from 0.

    Returns:
        An array of one state, which each draw changes.
    """
    return np.array([seed_state(seed)], np.int64)


@inlined
def random_fraction(generator: IntArray) -> float:
    """Draw a number uniformly.

    Args:
        generator: From `new_generator`.

    Returns:
        A number above 0 and below 1.
    """
    generator[0] = next_state(generator[0])
    return generator[0] / MODULUS


@inlined
def random_index(generator: IntArray, choices: int) -> int:
    """Draw one of several choices, each as likely as another.

    Args:
        generator: From `new_generator`.
        choices: How many there are.

    Returns:
        A whole number from 0 to below `choices`.
    """
    generator[0] = next_state(generator[0])
    return generator[0] % choices
