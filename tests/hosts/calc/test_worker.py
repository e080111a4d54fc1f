"""The worker's life: in a real Calc, and at the end of a bare pipe."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.calc_driver import install, running
from tests.hosts.calc.support import PUT, put
from tests.support import require
from xlput.hosts.calc import extension
from xlput.hosts.calc.component import link
from xlput.hosts.calc.component.link import Link, WorkerError


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


def serving(**services):
    """The command for a worker that has these further services, given as Python's source."""
    table = ", ".join(f"{name!r}: {source}" for name, source in services.items())
    code = f"import os, time; from xlput.hosts.calc.worker import main; main({{{table}}})"
    return [sys.executable, "-c", code]


def test_a_killed_worker_is_replaced(calc):
    book = calc.new()
    book.set("Sheet1!A1", [[100, "=AMPUT_PRICE(A1;100;0;0.2;1)"]])
    assert book.get("Sheet1!B1") == put()
    [killed] = calc.workers()
    os.kill(killed, signal.SIGKILL)
    book.set("Sheet1!A1", 90)
    assert book.get("Sheet1!B1") == put(90)
    [replacement] = calc.workers()
    assert replacement != killed
    assert not book.has_notice()


def test_the_worker_is_reached_by_pipes_and_has_no_socket(calc):
    require(Path("/proc/self/fd").exists(), "needs Linux's /proc")
    book = calc.new()
    book.set("Sheet1!A1", PUT)
    assert book.get("Sheet1!A1") == put()
    [worker] = calc.workers()
    kinds = {
        str(file.readlink()).partition(":")[0] for file in Path(f"/proc/{worker}/fd").iterdir()
    }
    assert "pipe" in kinds
    assert "socket" not in kinds


def test_the_worker_ignores_modules_in_calcs_folder_and_ends_with_calc(libreoffice, tmp_path):
    install(tmp_path)
    folder = tmp_path / "a stranger's"
    folder.mkdir()
    for name in ("xlput", "numpy", "json"):
        (folder / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    with running(tmp_path, cwd=folder) as calc:
        book = calc.new()
        book.set("Sheet1!A1", PUT)
        assert book.get("Sheet1!A1") == put()
        assert calc.workers()
        calc.quit()
        assert eventually(lambda: not calc.processes())


def test_a_worker_that_cannot_start_is_explained_once(libreoffice, tmp_path):
    starts = tmp_path / "starts"
    code = f"open({str(starts)!r}, 'a').write('x'); import lost_package"
    install(tmp_path, extension.files(command=[sys.executable, "-c", code]))
    with running(tmp_path) as calc:
        book = calc.new()
        book.set("Sheet1!A1", [[PUT] * 30])
        assert book.get("Sheet1!A1:AD1") == [["#VALUE!"] * 30]
        assert book.has_notice()
        assert len(starts.read_text()) < 10

        book.run("document.CurrentController.removeInfobar('xlput')")
        book.recalculate()
        assert not book.has_notice()
        [line] = [line for line in calc.log.read_text().splitlines() if line.startswith("xlput:")]
        assert "No module named 'lost_package'" in line
        assert "xlput doctor" in line

        book.run(
            "document.NamedRanges.addNewByName('PortfolioResults', '$Sheet1.$AF$1:$AG$99', "
            "book.cells('Sheet1!A1').CellAddress, 0)"
        )
        status = book.recalculate_portfolio()
        assert status.startswith("Error: the figures below are out of date")
        assert book.get("Sheet1!AF1") == status


def test_printing_and_dying_do_not_confuse_the_pipe():
    worker = Link(serving(noisy="lambda x: print('noise') or x", fatal="lambda: os.abort()"), {})
    try:
        assert worker.call("noisy", ["é\n"]) == "é\n"
        with pytest.raises(WorkerError, match="stopped while it calculated"):
            worker.call("fatal", [])
        assert worker.call("AMPUT_PRICE", [100, 100, 0, 0.2, 1]) == put()
        with pytest.raises(WorkerError, match="has no AMPUT_GONE"):
            worker.call("AMPUT_GONE", [])
    finally:
        worker.close()


def test_a_failed_start_is_tried_again_later(tmp_path, monkeypatch):
    monkeypatch.setattr(link, "RETRY_AFTER", 0)
    python = tmp_path / "python"
    worker = Link([str(python), *extension.worker_command()[1:]], {})
    with pytest.raises(WorkerError, match="python did not start: No such file"):
        worker.call("AMPUT_PRICE", [])
    python.write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    assert worker.call("AMPUT_PRICE", [100, 100, 0, 0.2, 1]) == put()
    worker.close()


def test_a_busy_worker_ends_when_its_parent_is_killed():
    command = serving(busy="lambda: os.write(2, b'busy\\n') and time.sleep(50)")
    code = f"import subprocess; subprocess.run({command!r}, input=b'[\"busy\", []]\\n')"
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as parent:
        assert parent.stderr.readline() == b"busy\n"
        parent.kill()
        parent.communicate(timeout=30)  # returns once the worker has let go of the pipe
