"""The macro in the workbook that `xlput workbook -o book.xlsm` writes."""

import re
import zipfile

import pytest
from pytest import approx
from pyvbaanalysis import analyze_workbook

from tests import quantlib
from tests.hosts.excel.simulator import Excel, InProcess
from tests.mutations import EXPORTS
from tests.support import DATA
from xlput.cli.workbook import workbook
from xlput.hosts.excel.modules import sources

YES, NO, CANCEL = 6, 7, 2

BLOCKS = [f'Range("Portfolio{name}").Resize(50)' for name in ("Results", "Market", "Risk")]
INPUTS = (
    'Worksheets("Portfolio").Range("A1:O40").Formula',
    'Worksheets("Market").Range("A1:S50").Formula',
    'Worksheets("Risk").Range("A1:D40").Formula',
)


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    path = tmp_path_factory.mktemp("real") / "book.xlsm"
    workbook(path)
    return path


@pytest.fixture
def book(real):
    excel = Excel(real, InProcess())
    excel.do('Worksheets("Portfolio").Activate')
    return excel


def click_the_button(book, path, caption="Recalculate"):
    with zipfile.ZipFile(path) as package:
        drawings = [package.read(name) for name in package.namelist() if name.endswith(".vml")]
    buttons = re.findall(
        r">(\w+)</font>.*?<x:FmlaMacro>\[0\]!(\w+)<", b"".join(drawings).decode(), re.S
    )
    book.do(dict(buttons)[caption])


def test_the_linter_finds_nothing(real):
    assert [finding for module in analyze_workbook(real).values() for finding in module] == []


def test_the_button_writes_what_the_workbook_was_shipped_with(book, real):
    def results():
        rows = (row for block in BLOCKS for row in book.macro(f"{block}.Value2"))
        return [cell or None for row in rows for cell in row]

    shipped, inputs = results(), [*map(book.macro, INPUTS)]
    for block in BLOCKS:
        book.do(f"{block}.ClearContents")
    click_the_button(book, real)
    assert shipped[0].startswith("OK:")
    assert results() == approx(shipped)
    assert ([*map(book.macro, INPUTS)], len(book.calls), book.dialogs) == (inputs, 1, [])


def test_a_changed_position_gets_quantlibs_price_and_its_ticker_stays_text(book, real):
    today = book.macro('Range("Market_date").Value2')
    book.fill("A8", [["0700", "put", 1, 95, today + 146, None, 0.3, 91, None, None, 0.04]])
    assert "Out of date" in book.macro('Range("Portfolio_warning").Value2')
    click_the_button(book, real)
    put = quantlib.american("put", 91, 95, 0.04, 0.3, 0.4, engine=quantlib.qd_fp("highPrecision"))
    assert book.macro('Range("Q8").Value2') == approx(put.NPV(), abs=1e-5)
    rows = book.macro('Worksheets("Risk").Range("E19:G22").Value2')
    assert ["0700", 91, approx(100 * put.NPV(), abs=1e-3)] in rows
    assert book.macro('Range("Portfolio_warning").Value2') == ""


EXPORT = EXPORTS / "schwab_positions.csv"


@pytest.mark.parametrize(
    ("answer", "status", "first"),
    [
        (YES, "OK: 6 of 6", "QRVX"),
        (NO, "Warning: 11 of 15", " ALFA 17JUN27 100 P"),  # on the Market's date, four have expired
        (CANCEL, "OK: 9 of 9", " ALFA 17JUN27 100 P"),
    ],
)
def test_the_import_button_asks_before_it_replaces(book, real, answer, status, first):
    book.chosen_file = str(EXPORT)
    book.model.answer_dialogs(answer)
    click_the_button(book, real, "Import")
    assert "Replace them?" in book.dialogs[0]
    assert book.macro('Range("P1").Value2').startswith(status)
    assert book.macro('Range("A8").Value2') == first
    assert book.macro("Application.Calculation = xlCalculationAutomatic")


def test_a_cancelled_choice_of_file_does_nothing(book, real):
    click_the_button(book, real, "Import")
    assert (book.calls, book.dialogs) == ([], [])


def test_a_macro_imports_quietly_and_a_name_stays_text(book, tmp_path):
    path = tmp_path / "mine.csv"
    path.write_text(
        "ticker,kind,qty,spot,as of\n0700,shares,5,61,2026-03-20\n=A1,shares,5,2,2026-03-20"
    )
    before = [*map(book.macro, INPUTS)]
    assert book.macro(f'ImportPositionsQuietly("{path}")').startswith(
        "Error: the Portfolio already"
    )
    assert [*map(book.macro, INPUTS)] == before
    assert book.macro(f'ImportPositionsQuietly("{path}", "replace")').startswith("OK: 2 positions")
    assert book.macro('Range("A8:A10").Value2') == [["0700"], ["=A1"], [None]]
    assert book.macro('Worksheets("Market").Range("A24:B25").Value2') == [["0700", 61], ["=A1", 2]]
    assert book.dialogs == []


def test_an_older_workbook_has_no_market_to_import_into():
    older = Excel(DATA / "frozen" / "xlput-format-2.xlsm", InProcess())
    for name, source in sources(None).items():
        if name.startswith("Xlput") and name != "XlputPython":
            older.model.add_module(source, name=name)
    assert "no Market sheet" in older.macro(f'ImportPositionsQuietly("{EXPORT}", "replace")')
    assert older.macro("RecalculatePortfolioQuietly()").startswith("OK: 9 of 9")
