"""Calls between compiled functions, and what a process does while it waits for the compiler."""

import gc
import io
import os
import subprocess
import sys
import threading
import time
from textwrap import dedent

import numpy as np
import pytest
from numba.core import event

from irp_env.utils import (
    compile_ahead,
    compile_progress,
    file_lock,
    inlined,
    kernel,
    lean_kernel,
    subroutine,
)

needs_locks = pytest.mark.skipif(sys.platform == "win32", reason="Windows goes without locks")


@lean_kernel
def _first_above(values, limit, start=0):
    if start < 0:
        raise ValueError("start is negative")
    while start < len(values):  # an argument that is assigned to
        if values[start] > limit:
            return start
        start += 1
    return None


@inlined
def _count_from(values, start):
    found = _first_above(values, start=start, limit=1.0)
    return -1 if found is None else found


@subroutine
def _twice_the_sum(values):
    def double(value):
        return 2 * value + values[0]

    total = 0.0
    for value in values:
        total += double(value)
    return total


@kernel
def _use_them_all(start):
    values = np.arange(4.0)
    return _count_from(values, start), _first_above(values, 2.0), _twice_the_sum(values)


def test_calls_take_keywords_defaults_and_closures_and_may_return_none():
    assert _use_them_all(0) == (2, 3, 12.0)
    assert _use_them_all(4) == (-1, 3, 12.0)
    assert _first_above(np.arange(4.0), 2.0) == 3
    assert _first_above(np.arange(4.0), 3.0) is None


def test_an_error_passes_through_the_callers():
    with pytest.raises(ValueError, match="start is negative"):
        _use_them_all(-1)


@lean_kernel
def _factorial(number):
    return 1 if number == 0 else number * _factorial(number - 1)


def test_a_lean_kernel_that_calls_itself_is_told_the_remedy():
    with pytest.raises(TypeError, match="only a @kernel may"):
        _factorial(3)


@pytest.fixture
def new_kernel():
    """A kernel that no cache holds."""
    offset = time.time_ns()
    return lean_kernel(lambda value: value + offset)


def test_the_garbage_collector_is_left_as_it_was(new_kernel):
    new_kernel(1)
    assert gc.isenabled()
    gc.disable()
    try:
        new_kernel(1.0)
        assert not gc.isenabled()
    finally:
        gc.enable()


def test_a_kernel_that_was_compiled_ahead_is_ready(new_kernel):
    compile_ahead(new_kernel, lambda: (0,))
    compile_ahead(new_kernel, lambda: pytest.fail("a kernel in use needs no arguments"))
    with event.install_recorder("numba:compile") as recorder:
        assert new_kernel(3) - new_kernel(1) == 2
    assert not recorder.buffer


@needs_locks
def test_a_kernel_that_another_is_compiling_is_not_compiled_ahead(new_kernel):
    with new_kernel._cache.claim((new_kernel.typeof_pyval(0),)):
        compile_ahead(new_kernel, lambda: (0,))
    assert not new_kernel.signatures


@needs_locks
def test_a_lock_is_waited_for_and_leaves_no_file(tmp_path):
    path = tmp_path / "work.lock"
    order = []

    def second():
        with file_lock.locked(path):
            order.append("second")

    thread = threading.Thread(target=second)
    with file_lock.locked(path):
        thread.start()
        thread.join(0.1)
        order.append("first")
    thread.join()
    assert order == ["first", "second"]
    assert not list(tmp_path.iterdir())


def test_work_goes_on_if_a_lock_is_never_released_or_cannot_be_made(tmp_path, monkeypatch):
    monkeypatch.setattr(file_lock, "_LONGEST_WAIT", 0.05)
    with file_lock.locked(tmp_path / "held"), file_lock.locked(tmp_path / "held"):
        assert not file_lock.is_locked(tmp_path / "other")
    with file_lock.locked(tmp_path / "missing" / "lock"):
        assert not file_lock.is_locked(tmp_path / "missing" / "lock")


class Terminal(io.StringIO):
    def isatty(self):
        return True


def wait_for_compiler(monkeypatch, noticeable_seconds):
    """Two kernels' worth of waiting, in a process that has not waited before."""
    monkeypatch.setattr(compile_progress, "_NOTICEABLE_SECONDS", noticeable_seconds)
    progress = compile_progress._Progress()
    for name in ("_settle", "route"):
        with progress.show(name), progress.show("callee"):
            time.sleep(0.05)
    assert progress.status() == ""


def test_a_short_wait_is_silent(monkeypatch, caplog):
    monkeypatch.setattr(sys, "stderr", Terminal())
    wait_for_compiler(monkeypatch, noticeable_seconds=60)
    assert sys.stderr.getvalue() == caplog.text == ""


def test_a_long_wait_gives_one_notice(monkeypatch, caplog):
    wait_for_compiler(monkeypatch, noticeable_seconds=0)
    assert caplog.messages == ["Compiling for this machine. Later runs start from the cache."]


def test_a_terminal_shows_each_kernel_and_is_wiped(monkeypatch, caplog):
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(compile_progress.multiprocessing, "parent_process", lambda: None)
    wait_for_compiler(monkeypatch, noticeable_seconds=0)
    *texts, wipe, rest = sys.stderr.getvalue().split("\r")
    assert {text.split()[-1] for text in texts if text.strip()} == {"settle", "route"}
    assert wipe == " " * len(texts[-1])
    assert rest == caplog.text == ""


def test_a_second_process_compiles_meanwhile_but_only_if_kernels_are_missing(tmp_path):
    kernels = """
        from irp_env.utils import lean_kernel
        @lean_kernel
        def sooner(value):
            return value + 1
        @lean_kernel
        def later(value):
            return value * 2
        def rehearse(value):
            later(value)
    """
    program = """
        from irp_env.utils import compile_meanwhile, second_core
        from kernels import later, rehearse, sooner
        compile_meanwhile(rehearse, 1)
        sooner(1)
        statuses = [process.wait() for process in second_core._started.values()]
        print(statuses, later(4), len(later.stats.cache_hits))
    """
    (tmp_path / "kernels.py").write_text(dedent(kernels))
    (tmp_path / "program.py").write_text(dedent(program))
    command = [sys.executable, tmp_path / "program.py"]
    environment = os.environ | {"NUMBA_NUM_THREADS": "2"}
    outputs = [subprocess.check_output(command, env=environment, text=True) for _ in range(2)]
    assert outputs == ["[0] 8 1\n", "[] 8 1\n"]
