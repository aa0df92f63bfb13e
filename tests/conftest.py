import os

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = ["tests.crash_report"]

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# Or a panel's run would get either engine, depending on what earlier tests had compiled.
os.environ.setdefault("STAP_COMPILE_AHEAD", "0")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--no-fast-engine",
        action="store_true",
        help="Skip the tests marked fast_engine, on a Python for which there is no numba.",
    )


def pytest_configure(config):
    config.addinivalue_line("markers", "fast_engine: needs numba")


def pytest_collection_modifyitems(config, items):
    # Only by request: where numba should work, its absence must fail the tests.
    if config.getoption("--no-fast-engine"):
        for item in filter(needs_fast_engine, items):
            item.add_marker(pytest.mark.skip(reason="It needs the fast engine"))


def needs_fast_engine(item):
    """A test of every algorithm needs no marker, and still runs those of the portable engine."""
    parameters = item.callspec.params if hasattr(item, "callspec") else {}
    shifts = parameters.get("algorithm", parameters.get("method")) in ("b", "gp", "tapas")
    return shifts or item.get_closest_marker("fast_engine") is not None


def pytest_ignore_collect(collection_path, config):
    """The tests of kernels import numba, before any marker of theirs can be read."""
    imports_numba = collection_path.name in ("test_shifts.py", "test_joint_shifts.py")
    if config.getoption("--no-fast-engine") and imports_numba:
        return True
    return None


@pytest.fixture(autouse=True)
def no_advice_on_the_engine(request, monkeypatch):
    """Without numba every run warns of it, which a test of other warnings does not expect.

    The tests of that advice start processes of their own, and still see it.
    """
    if request.config.getoption("--no-fast-engine"):
        monkeypatch.setattr("solver_core.algorithms.driver.engine_note", lambda settings: "")
