"""A tiny random generator whose whole state is one integer, so that kernels are repeatable on any thread."""

import numpy as np

from ...utils import lean_kernel

MODULUS = 2**31 - 1


def first_state(seed: int) -> int:
    """A state for `advance`, unrelated to that of any other seed."""
    return int(np.random.SeedSequence(seed).generate_state(1)[0]) % (MODULUS - 1) + 1


@lean_kernel
def advance(state: int) -> int:
    """The next state, from 1 to below MODULUS (Park and Miller). Draw with `state % n` or `state / MODULUS`."""
    return state * 48271 % MODULUS
