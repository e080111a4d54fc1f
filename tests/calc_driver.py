"""Headless LibreOffice Calc on a private profile, with the extension installed.

The session fixture `calc` (every test has it, through conftest.py) is a running `Calc`. It closes
a test's books when the test ends. A test that starts its own asks for the fixture `libreoffice`.

    def test_price(calc, tmp_path):
        book = calc.load(path)                     # or calc.new(), whose sheet is "Sheet1"
        book.set("Pricer!B4", 0.3)                 # a number, text, "=formula", None, or rows
        book.set_array("Sheet1!A1:G2", "=AMPUT_GREEKS(100;100;0.05;0.2;1)")
        book.recalculate()                         # every formula, whether dirty or not
        book.get("sigma")                          # one cell's value; rows for a range
        book.formula("Pricer!B9")                  # as the formula bar shows it
        book.sheets()                              # {sheet name: rows, from A1 on}
        book.errors()                              # {"Sheet!A1": "#N/A"} for every error cell
        book.charts("Pricer")                      # [{"title", "series": [{"name", "x", "y"}]}]
        book.recalculate_portfolio()               # the macro, called from Basic: its status line
        book.import_positions(path, "replace")     # likewise
        book.click("PortfolioButton")              # a left click with the mouse
        book.save(tmp_path / "copy.xlsx")          # .xlsx, .ods or .pdf

An address is "Sheet!A1", "Sheet!A1:B2" or a defined name. Values are floats or text; a blank is
"", and an error is its text. Formulas are typed as in Calc, with ";" between arguments.
`BookInCalc` in calc_remote.py has all the methods. XLPUT_SOFFICE chooses the LibreOffice.
"""

import os
import pickle
import signal
import subprocess
import uuid
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from unittest import mock

import pytest

from xlput.hosts.calc import extension, find, installer

REMOTE = Path(__file__).with_name("calc_remote.py")
MISSING = "needs LibreOffice Calc and its Python bridge (libreoffice-calc, python3-uno)"


class CalcError(Exception):
    """Something failed inside LibreOffice."""


def private_profile(folder):
    """Variables that keep LibreOffice's profile, and root's shared extensions, in `folder`."""
    (folder / "shared").mkdir(parents=True, exist_ok=True)
    return {
        "UserInstallation": (folder / "profile").as_uri(),
        "UNO_SHARED_PACKAGES_CACHE": (folder / "shared").as_uri(),
    }


@cache
def uno_python():
    """A Python that has LibreOffice's bridge, or None."""
    office = find()
    if office is None:
        return None
    bundled = [office.program / "python", office.program.parent / "Resources" / "python"]
    for python in filter(Path.exists, [*bundled, Path("/usr/bin/python3")]):
        if subprocess.run([python, "-c", "import uno"], capture_output=True).returncode == 0:
            return python
    return None


def install(folder, files=None):
    """Put the extension, or the given `extension.files(...)`, in the private profile."""
    with mock.patch.dict(os.environ, private_profile(folder)):
        installer.add(find(), files or extension.files())


class Calc:
    """LibreOffice, running on the private profile in `folder` until `close`.

    It has windows if it is given an X `display`.
    """

    def __init__(self, folder, cwd=None, python_folder=None, display=None):
        screen = {"DISPLAY": display, "SAL_USE_VCLPLUGIN": "gen"} if display else {}
        pipe = f"xlput-{uuid.uuid4().hex}"
        self.log = folder / "soffice.log"
        office = find()
        # LibreOffice's Python takes its packages from the first python3 on PATH.
        path = os.pathsep.join([str(python_folder or os.defpath), os.environ["PATH"]])
        with self.log.open("wb") as log:
            self.process = subprocess.Popen(
                [
                    office.tool("soffice"),
                    *(["--nodefault", "--nologo"] if display else ["--headless"]),
                    "--norestore",
                    f"--accept=pipe,name={pipe};urp;",
                ],
                env={**os.environ, **private_profile(folder), **screen, "PATH": path},
                cwd=cwd or folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self._remote = subprocess.Popen(
            [uno_python(), REMOTE, pipe],
            env={**os.environ, "PYTHONPATH": str(office.program)},  # this version's bridge
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )

    def ask(self, book, method, *arguments, **options):
        plain = [str(each) if isinstance(each, Path) else each for each in arguments]
        pickle.dump((book, method, plain, options), self._remote.stdin, protocol=4)
        self._remote.stdin.flush()
        done, result = pickle.load(self._remote.stdout)
        if not done:
            raise CalcError(f"{result}\n{self.log.read_text(errors='replace')[-2000:]}")
        return result

    def new(self):
        return Book(self, self.ask(None, "load", None))

    def load(self, path, **options):
        return Book(self, self.ask(None, "load", Path(path).resolve(), **options))

    def close_books(self):
        self.ask(None, "close_books")

    def processes(self):
        """The command lines of this LibreOffice and of what it started, by process id."""
        listing = subprocess.check_output(["ps", "-Aww", "-o", "pid=,pgid=,stat=,args="], text=True)
        rows = (line.split(None, 3) for line in listing.splitlines())
        return {
            int(pid): command
            for pid, group, state, command in rows
            if int(group) == self.process.pid and not state.startswith("Z")
        }

    def workers(self):
        return [pid for pid, command in self.processes().items() if " -E -P " in command]

    def quit(self):
        """End LibreOffice as a user would."""
        with suppress(OSError):
            self._remote.stdin.close()
        self.process.wait(timeout=30)

    def close(self):
        with suppress(subprocess.TimeoutExpired):
            self.quit()
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self._remote.kill()
        self._remote.wait()
        self._remote.stdout.close()


class Book:
    """An open spreadsheet, with the methods of `BookInCalc`."""

    def __init__(self, calc, number):
        self._ask = partial(calc.ask, number)

    def __getattr__(self, method):
        return partial(self._ask, method)


@contextmanager
def running(folder, **options):
    started = Calc(folder, **options)
    try:
        started.close_books()  # returns once LibreOffice answers
        yield started
    finally:
        started.close()


@pytest.fixture(scope="session")
def calc_session(libreoffice, tmp_path_factory):
    folder = tmp_path_factory.mktemp("calc")
    install(folder)
    with running(folder) as started:
        yield started


@pytest.fixture
def calc(calc_session):
    yield calc_session
    calc_session.close_books()
