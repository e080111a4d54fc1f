"""The tests that run only with `--slow`. A test is slow if it uses one of the fixtures here,
itself or through another fixture. `--slow -m slow` runs those alone.
"""

import pytest

from tests import calc_driver, wine
from tests.support import require


@pytest.fixture(scope="session")
def libreoffice():
    require(calc_driver.uno_python(), calc_driver.MISSING)


@pytest.fixture(scope="session")
def windows_python():
    """Runs a Windows Python under Wine, and gives its exit status and all that it printed."""
    require(wine.is_ready(), wine.MISSING)
    return wine.run_python


@pytest.fixture(scope="session")
def sweep():
    """For a long run over cases, of code that a quicker test reaches too."""


FIXTURES = {"libreoffice", "windows_python", "sweep"}


def pytest_addoption(parser):
    parser.addoption(
        "--slow",
        action="store_true",
        help="also run the tests that drive LibreOffice or Wine, and the long sweeps",
    )


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: set on the tests that use a fixture of tests/slow.py")


@pytest.hookimpl(tryfirst=True)  # before -m reads the marks
def pytest_collection_modifyitems(config, items):
    for item in items:
        if FIXTURES.intersection(item.fixturenames):
            item.add_marker(pytest.mark.slow)
    if not config.getoption("--slow"):
        config.hook.pytest_deselected(items=[item for item in items if _is_slow(item)])
        items[:] = [item for item in items if not _is_slow(item)]


def _is_slow(item):
    return item.get_closest_marker("slow") is not None


def pytest_terminal_summary(terminalreporter, config):
    if not config.getoption("--slow"):
        terminalreporter.write_line("Add --slow for LibreOffice, Wine and the long sweeps.")
