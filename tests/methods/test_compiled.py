"""Compiled code is kept between starts, outside the package, and never goes stale."""

import os
import shutil
import subprocess
import sys

import numba
import pytest

from tests.support import ROOT
from tests.terminal import Terminal
from xlput.methods.compiled import routine

PROBE = """
from xlput.methods.probe.outer import outer
print(outer(), sum(outer.stats.cache_hits.values()))
"""


@pytest.fixture
def package(tmp_path):
    """A copy of the package, with a kernel that calls routines in a second file."""
    shutil.copytree(
        ROOT / "xlput", tmp_path / "xlput", ignore=shutil.ignore_patterns("__pycache__")
    )
    probe = tmp_path / "xlput" / "methods" / "probe"
    probe.mkdir()
    head = "from xlput.methods.compiled import kernel, routine, subroutine\n"
    (probe / "inner.py").write_text(
        f"{head}@routine\ndef one(): return 1\n@subroutine\ndef inner(): return one()\n"
    )
    (probe / "outer.py").write_text(
        f"{head}from .inner import inner\n@kernel\ndef outer(): return inner()\n"
    )
    (probe / "__pycache__").touch()  # not a folder, so not even root can write into it
    return probe


def start(probe, cache, script=PROBE, **streams):
    """The probe's value in a new process, and whether its code came from disk."""
    environment = {**os.environ, "XDG_CACHE_HOME": str(cache), "HOME": str(cache)}
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, "-c", script]
    output = subprocess.check_output(command, cwd=probe.parents[2], env=environment, **streams)
    return tuple(map(int, output.split()))


def shown_while_starting(probe, cache):
    with Terminal() as terminal:
        assert start(probe, cache, stderr=terminal.stream)[0] == 1  # and the pipe has nothing else
    return terminal.shown


def test_a_read_only_package_is_cached_until_any_of_its_source_changes(package, tmp_path):
    assert start(package, tmp_path / "cache") == (1, 0)
    assert start(package, tmp_path / "cache") == (1, 1)
    inner = package / "inner.py"
    inner.write_text(inner.read_text().replace("return 1", "return 2"))
    assert start(package, tmp_path / "cache") == (2, 0)


def test_with_no_writable_folder_it_still_runs(package, tmp_path):
    (tmp_path / "file").touch()
    assert start(package, tmp_path / "file" / "cache") == (1, 0)


def test_a_numba_that_has_not_been_tried_compiles_in_its_own_way(package, tmp_path):
    newer = (
        "import numba, xlput.methods.linking as linking\n"
        "numba.version_info = numba.version_info._replace(short=(99, 0))\n"
        "linking._Optimised = linking._Unlinked = linking._QuickFlags = None"
    )
    assert start(package, tmp_path / "cache", newer + PROBE) == (1, 0)


def test_a_terminal_is_told_of_the_wait_once(package, tmp_path, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    shown = shown_while_starting(package, tmp_path / "cache")
    assert "Compiling probe code. This happens once." in shown
    assert "%" in shown
    assert shown_while_starting(package, tmp_path / "cache") == ""


def test_a_terminal_is_not_promised_once_if_nothing_can_be_kept(package, tmp_path, monkeypatch):
    monkeypatch.setenv("TERM", "dumb")
    (tmp_path / "file").touch()
    shown = shown_while_starting(package, tmp_path / "file" / "cache")
    assert shown.strip() == "Compiling probe code. To keep it, set NUMBA_CACHE_DIR."


def test_a_file_is_told_nothing(package, tmp_path, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")  # by which rich would take it for a terminal
    with (tmp_path / "log").open("wb") as log:
        assert start(package, tmp_path / "cache", stderr=log) == (1, 0)
    assert (tmp_path / "log").read_text() == ""


def test_a_routine_is_compiled_once_for_all_constants_and_still_serves_python():
    @routine
    def twice(x):
        return 2 * x

    assert numba.njit(lambda x: twice(1) + twice(2) + twice(x))(3) == 12
    assert len(twice._numba_type_.dispatcher.signatures) == 1
    assert twice("a") == "aa"


@pytest.mark.parametrize("setting", ["pass", "gc.disable()", "gc.freeze()"])
def test_compiling_leaves_the_garbage_collector_as_it_was(package, tmp_path, setting):
    state = "print(int(gc.isenabled()), int(gc.get_freeze_count() > 0))"
    found = start(package, tmp_path / "cache", f"import gc; {setting}; {state}{PROBE}{state}")
    assert found == (*found[:2], 1, 0, *found[:2])
