import re

import pytest

FOLDER = "tests/hosts/excel"


@pytest.mark.parametrize("tests", ["windows/install.py", "windows/com.py"])
def test_on_windows(windows_python, tests):
    """Runs a file of tests in a Windows Python. The first run compiles every solver for it."""
    settings = ("-o", "addopts=--import-mode=importlib", f"--confcutdir={FOLDER}")  # one process
    # The fault handler would report exceptions that COM raises and catches within itself.
    without = ("-p", "no:cacheprovider", "-p", "no:faulthandler")
    status, output = windows_python(
        "-m", "pytest", "-v", "--tb=short", *settings, *without, f"{FOLDER}/{tests}"
    )
    print(output)
    assert status == 0
    assert re.search(r"= \d+ passed(, \d+ warnings?)? in ", output)
