"""What kernels get beyond numba: unsigned indexing, prefetching and an atomic counter."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from irp_env.utils import lean_kernel, no_negative_indices
from irp_env.utils.processor import fetch_and_add, prefetch


@lean_kernel
@no_negative_indices
def _scatter(table, rows, out):
    prefetch(table)
    for index in range(len(rows)):
        out[index] = table[rows[index], index] + table[-1, -1] + table[index][-2:][0]
    out[-1] = -1


@lean_kernel
def _take_numbers(counter, taken):
    for index in range(len(taken)):
        taken[index] = fetch_and_add(counter, 2)


def test_constants_and_slices_may_still_count_from_the_end():
    table = np.arange(12.0).reshape(3, 4)
    rows = np.array([2, 0, 1], np.int16)
    compiled = np.zeros(4)
    _scatter(table, rows, compiled)
    assert compiled.tolist() == [8 + 11 + 2, 1 + 11 + 6, 6 + 11 + 10, -1]


def test_no_two_threads_take_one_number():
    counter = np.zeros(1, np.int64)
    taken = np.empty((3, 200_000), np.int64)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(_take_numbers, [counter] * 3, taken))
    assert np.array_equal(np.sort(taken, axis=None), 2 * np.arange(taken.size))
