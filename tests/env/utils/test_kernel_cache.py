"""A cached kernel is used only if everything compiled into it is unchanged."""

import importlib
import sys
from textwrap import dedent

import numba
import pytest
from numba.core import caching, event

FILES = {
    "rates": """
        from typing import NamedTuple
        import numpy as np
        RATE = 2.0
        STEPS = np.array([1.0, 5.0])
        FEE = 0.25
        class Prices(NamedTuple):
            near: float
            far: float
    """,
    "inner": """
        from irp_env.utils import also_compiled, lean_kernel
        import rates
        from rates import RATE, STEPS
        @also_compiled
        def toll(length):
            return length + 100
        @lean_kernel
        def leg_cost(prices, length):
            'The cost of a leg.'
            return RATE * toll(length) * prices.far + STEPS[1] + rates.FEE + 1000
    """,
    "outer": """
        from irp_env.utils import lean_kernel
        from inner import leg_cost
        @lean_kernel
        def step(prices):
            return leg_cost(prices, 1.0)
    """,
}


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Kernels in three files, in a folder that Python imports from."""
    for name, source in FILES.items():
        (tmp_path / f"{name}.py").write_text(dedent(source))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield tmp_path
    forget()


def forget():
    for name in FILES:
        sys.modules.pop(name, None)


def run():
    """The outer kernel's result after a new import, and whether anything was compiled for it."""
    forget()
    prices = importlib.import_module("rates").Prices(near=1.0, far=3.0)
    step = importlib.import_module("outer").step
    with event.install_recorder("numba:compile") as recorder:
        return step(prices), bool(recorder.buffer)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("inner", "+ 1000", "+ 2000", 2611.25),
        ("inner", "length + 100", "length + 200", 2211.25),
        ("rates", "RATE = 2.0", "RATE = 1.0", 1308.25),
        ("rates", "5.0", "6.0", 1612.25),
        ("rates", "0.25", "0.75", 1611.75),
        ("rates", "near: float\n    far: float", "far: float\n    near: float", 1611.25),
    ],
    ids=["callee", "plain function", "constant", "array", "module's attribute", "order of fields"],
)
def test_a_change_in_another_file_is_noticed(project, file, old, new, expected):
    assert run() == (1611.25, True)
    edit(project / f"{file}.py", old, new)
    assert run() == (expected, True)
    assert run() == (expected, False)


def test_comments_and_docstrings_cost_no_compilation(project):
    run()
    edit(project / "inner.py", "The cost of a leg.", "What a leg costs.'  # in money\n    # '")
    assert run() == (1611.25, False)


def test_numbas_own_cache_files_are_never_read(project):
    """Earlier releases left such files, which pip does not remove."""
    edit(project / "outer.py", "from irp_env.utils import lean_kernel", "import numba")
    edit(project / "outer.py", "@lean_kernel", "@numba.njit(cache=True)")
    run()
    assert list(project.rglob("outer*.nbi"))
    (project / "outer.py").write_text(dedent(FILES["outer"]))
    edit(project / "inner.py", "+ 1000", "+ 2000")
    assert run() == (2611.25, True)


def test_a_damaged_file_is_compiled_again_and_old_versions_are_deleted(project):
    run()
    files = len(list(project.rglob("*.kernel")))
    for path in project.rglob("*.kernel"):
        path.write_bytes(path.read_bytes()[:100])
    assert run() == (1611.25, True)
    edit(project / "inner.py", "+ 1000", "+ 2000")
    run()
    assert len(list(project.rglob("*.kernel"))) == files


def test_inlining_a_subroutine_compiles_its_callers_again(project):
    edit(project / "inner.py", "import also_compiled", "import inlined, subroutine")
    edit(project / "inner.py", "@also_compiled", "@subroutine")
    run()
    edit(project / "inner.py", "@subroutine", "@inlined")
    assert run() == (1611.25, True)
    assert run() == (1611.25, False)


def test_a_callee_that_has_not_changed_is_not_translated_again(project):
    run()
    edit(project / "outer.py", "1.0)", "2.0)")
    with event.install_recorder("numba:run_pass") as recorder:
        assert run() == (1617.25, True)
    assert {step.data["qualname"] for _, step in recorder.buffer} == {"step"}


def test_kernels_run_where_no_folder_is_writable(project, monkeypatch):
    def refuse(_function):
        raise RuntimeError("no locator available")

    monkeypatch.setattr(caching, "CompileResultCacheImpl", refuse)
    assert run() == (1611.25, True)
    assert run() == (1611.25, True)


def test_bounds_checks_are_not_skipped_by_a_kernel_from_the_cache(project, monkeypatch):
    edit(project / "inner.py", "STEPS[1]", "STEPS[int(length) + 1]")
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "0")
    numba.core.config.reload_config()
    run()
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    numba.core.config.reload_config()
    try:
        with pytest.raises(IndexError):
            run()
    finally:
        monkeypatch.undo()
        numba.core.config.reload_config()
