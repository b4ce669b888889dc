import logging
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("support", "working_days")
os.environ.setdefault("MPLBACKEND", "Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=50,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmarks. Once it is named, a missing file is a failure."""
    if not os.environ.get("IRP_DATA"):
        pytest.skip("IRP_DATA does not name the folder of public benchmarks")
    return Path(os.environ["IRP_DATA"]).resolve()


@pytest.fixture(autouse=True)
def restored_loggers():
    """The command line takes the loggers over, which would hide later tests' notices."""
    yield
    for package in ("irp_env", "irp_agents"):
        logging.getLogger(package).handlers.clear()
        logging.getLogger(package).propagate = True
