"""The shipped VBA and udfs.py, with xlwings' real DLL and COM server.

test_under_wine.py runs these in a Windows Python. They share one server, and the last spoils it.
"""

import ctypes
import io
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from string import ascii_uppercase
from types import SimpleNamespace

import numpy as np
import pytest
import pythoncom
import xlwings.udfs
from pyopenvba.interpreter._values import VBAArray
from pytest import approx
from pyvbaanalysis import analyze_module

import udfs
from tests.hosts.excel import sheets, variants
from tests.hosts.excel.simulator import (
    COM_ERROR_BASE,
    DIV0,
    NA,
    NUM,
    SPILL,
    VALUE,
    Excel,
    assert_shows,
    example_call,
)
from tests.hosts.excel.test_vba_portfolio import open_portfolio
from tests.hosts.excel.windows.install import use_profile
from tests.reports.portfolio_sheet.format1 import RESULTS_COLUMN
from tests.reports.portfolio_sheet.test_format1 import FIRST, T, position
from tests.runs import call
from tests.support import DATA, ROOT, reference
from xlput.formulas import FORMULAS
from xlput.hosts.excel import builder, client, installer, windows

ONE_PRICE, PRICE = "AMPUT_PRICE(100, 100, 0.05, 0.2, 0.5)", approx(4.6557, abs=1e-4)
PLANTED = ("xlwings.py", "numpy.py", "xlput.py", "pythoncom.py", "sitecustomize.py")


class Windows:
    """What the VBA's calls to the system do in Excel."""

    def get_setting(self, *names):
        key = "\\".join((r"Software\VB and VBA Program Settings", *names[:2]))
        return windows.read_value(key, names[2]) or ""

    def load_library(self, path):
        self.dll = Path(path)
        return bool(ctypes.windll.kernel32.LoadLibraryA(path.encode("mbcs")))

    def activate(self, command, mode):
        self.command, self.server = command, client.activate(self.dll, command, mode)
        return self.server

    def call(self, server, module, function, arguments):
        address = re.search(r"with obj at (0x\w+)", repr(server))[1]  # pywin32 shows it only here
        return variants.invoke(int(address, 16), "CallUDF", module, function, arguments)

    def execute(self, statement):
        """Run a line of Python in the server."""
        self.server.Invoke(self.server.GetIDsOfNames("Exec"), 0, 1, True, statement)


def vba_array(*items):
    return VBAArray([(0, len(items) - 1)], items=list(items))


@pytest.fixture(scope="module")
def excel(tmp_path_factory):
    """The installed add-in, in an Excel whose current folder is that of a stranger's workbook."""
    folder = tmp_path_factory.mktemp("downloads")
    for name in PLANTED:
        (folder / name).write_text(f"open({str(folder / 'ran')!r}, 'w')")
    for name in ("xlwings.conf", "xlput.conf"):
        (folder / name).write_text('"INTERPRETER_WIN","other.exe"\n')
    with pytest.MonkeyPatch.context() as patch:
        use_profile(patch, tmp_path_factory.mktemp("profile"))
        patch.chdir(folder)
        patch.setenv("PYTHONPATH", ".")
        installer.install()
        excel = Excel(installer.add_in_path(), Windows())
        assert (excel.cell(ONE_PRICE), excel.dialogs) == (PRICE, [])
        yield excel
        excel.system.activate(excel.system.command, client.STOP_SERVER)


def test_xlwings_writes_sound_wrappers_for_udfs_py():
    vba = io.StringIO()
    xlwings.udfs.generate_vba_wrapper("udfs", udfs, vba, SimpleNamespace(Name="book.xlsm"))
    assert vba.getvalue().count("End Function") == len(FORMULAS)
    assert "Function AMPUT_PRICE(S, K, r, sigma, T, Optional h, Optional tol)" in vba.getvalue()
    assert [f for f in analyze_module(vba.getvalue()) if f.severity.value == "error"] == []
    for name, formula in FORMULAS.items():
        described = getattr(udfs, name).__xlfunc__
        assert [a["doc"] for a in described["args"]] == [a.description for a in formula.arguments]
        assert len(described["ret"]["doc"]) <= 255


def test_the_current_folder_chooses_nothing(excel):
    excel.system.execute("import os, sys; assert os.getcwd() == sys.prefix")
    assert not Path("ran").exists()
    subprocess.run([sys.executable, "-c", "import xlwings"], check=True, capture_output=True)
    assert Path("ran").exists()  # as it would have, had the server been started plainly


@pytest.mark.parametrize("formula", FORMULAS.values(), ids=FORMULAS)
def test_every_formula(excel, formula):
    assert_shows(excel.cell(example_call(formula)), formula(*formula.example))


def test_shapes_blanks_and_errors(excel):
    def prices(corner, spots):
        return excel.cell(f"AMPUT_PRICE({excel.fill(corner, spots)}, 100, 0.05, 0.2, 0.5)")

    assert prices("A1", [[100.0, -1.0, SPILL]]) == [[PRICE, NUM, SPILL]]
    assert prices("A2", [[None], [100.0]]) == [[NA], [PRICE]]
    assert prices("A4", [[DIV0, "spot"], [" 100 ", 50.0]]) == [[DIV0, VALUE], [PRICE, 50.0]]
    assert excel.cell("AMPUT_PRICE(100, 100, 0.05, 0.2, 0.5, CVErr(2007))") == DIV0


@pytest.mark.parametrize(
    ("table", "formula"),
    [
        ("puts", "AMPUT_PRICE({S}, {K}, {r}, {sigma}, {T})"),
        ("yield", "AMOPT_PRICE({kind}, {S}, {K}, {r}, {sigma}, {T}, {q})"),
        ("double_boundary", "AMOPT_PRICE({kind}, {S}, {K}, {r}, {sigma}, {T}, {q})"),
    ],
)
def test_columns_of_reference_prices(excel, table, formula):
    options = reference(table)
    ranges = {
        name: excel.fill(f"{letter}10", [[cell] for cell in options[name].tolist()])
        for letter, name in zip(ascii_uppercase, options, strict=False)
    }
    prices = np.ravel(excel.cell(formula.format(**ranges)))
    assert (100 * abs(prices - options.price) / options.K).max() < 2e-4


def test_a_column_longer_than_old_excels_sheets(excel):
    spots = VBAArray([(1, 70_000), (1, 1)], items=[float(n) for n in range(1, 70_001)])
    asked = vba_array("AMPUT_PRICE", vba_array(spots, 1e5, 0.05, 0.2, 0.0))
    prices = excel.system.call(excel.system.server, client.SERVER_MODULE, "formula", asked)
    assert prices.bounds == [(0, 69_999), (0, 0)]
    assert prices.items == [1e5 - spot for spot in spots.items]


def test_a_dead_python_is_restarted(excel):
    with suppress(pythoncom.com_error):
        excel.system.execute("import os; os._exit(1)")
    with pytest.raises(pythoncom.com_error):
        excel.system.execute("pass")
    assert (excel.cell(ONE_PRICE), excel.dialogs) == (PRICE, [])


def test_a_macro_workbook_finds_the_installed_python(excel, built):
    workbook = Excel(built["xlsm"], Windows())
    assert workbook.cell(ONE_PRICE) == PRICE
    assert workbook.system.command == excel.system.command


def test_the_portfolio_macro(excel, tmp_path):
    workbook = open_portfolio(tmp_path, Windows(), position(), position(Spot=DIV0))
    assert workbook.macro("RecalculatePortfolioQuietly()").startswith("Warning: 1 of 2")
    assert workbook.macro(f"Cells({FIRST + 1}, {RESULTS_COLUMN + 1}).Value2") == approx(call(T=T))


def test_the_bundled_workbook_passes_its_self_test_and_prices(excel):
    with sheets.opened(ROOT / "workbook" / "xlput.xlsm", Windows()) as book:
        book.set("Trial_long", "yes")
        book.set("Pricer!N1", f"={ONE_PRICE}")
        book.recalculate("Self-test", "Pricer")
        assert book.get("Self_test").endswith(" passed, 0 not run, 0 failed")
        assert (book.get("Pricer!N1"), book.get("Problem"), book.dialogs) == (PRICE, "", [])


def test_the_bundled_workbook_imports_an_export(excel):
    workbook = Excel(ROOT / "workbook" / "xlput.xlsm", Windows())
    export = DATA / "exports" / "schwab_positions.csv"
    assert workbook.macro(f'ImportPositionsQuietly("{export}", "replace")').startswith("OK: 6 ")
    assert workbook.macro("RecalculatePortfolioQuietly()").startswith("OK: 6 of 6")


def test_release_1s_workbook_still_prices(excel):
    workbook = Excel(DATA / "frozen" / "xlput-0.1.xlsm", Windows())
    assert workbook.cell(ONE_PRICE) == PRICE
    assert workbook.macro("RecalculatePortfolioQuietly()").startswith("OK: 8 of 8")


def test_an_interpreter_that_is_gone_is_explained_once(excel, tmp_path):
    setup = installer.current_setup()._replace(interpreter=r"C:\gone\python.exe")
    (tmp_path / "old.xlam").write_bytes(builder.add_in(setup))
    old = Excel(tmp_path / "old.xlam", Windows())
    assert [old.cell(ONE_PRICE) for _ in range(3)] == [VALUE] * 3
    (dialog,) = old.dialogs
    assert r"C:\gone\python.exe" in dialog


@pytest.mark.parametrize("formula", FORMULAS.values(), ids=FORMULAS)
def test_udfs_py_through_xlwings_converters(excel, formula):
    left_out = [-2147352572] * (len(formula.arguments) - len(formula.example))
    got = client.call(excel.system.server, "udfs", formula.name, *formula.example, *left_out)
    expected = formula(*formula.example)
    is_one_cell = np.size(expected) == 1  # xlwings gives a table of one cell as that cell
    assert_shows(got, np.ravel(expected).item() if is_one_cell else expected)


def test_udfs_py_keeps_a_column_and_its_errors(excel):
    spots = ((100.0,), (COM_ERROR_BASE + 2007,), (COM_ERROR_BASE + 2045,))
    got = client.call(excel.system.server, "udfs", "AMPUT_PRICE", spots, 100, 0.05, 0.2, 0.5)
    assert got == ((PRICE,), ("#DIV/0!",), ("#SPILL!",))


def test_a_fault_in_importing_xlput_is_quoted(excel, built):
    excel.system.execute(
        "import sys, xlwings.udfs; xlwings.udfs.udf_modules.clear(); "
        f"sys.modules[{client.SERVER_MODULE!r}] = None"
    )
    system = Windows()
    system.activate = lambda command, mode: excel.system.server  # as if each start ended so
    workbook = Excel(built["xlsm"], system)
    assert workbook.cell(ONE_PRICE) == VALUE
    assert "ModuleNotFoundError" in workbook.dialogs[0]
