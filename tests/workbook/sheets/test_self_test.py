"""The Self-test sheet, in Calc and in the model of Excel: sound, absent and broken."""

import re
import sys

import pytest
from pyopenvba import ExcelFile

from tests import calc_driver
from tests.hosts.excel import sheets
from tests.hosts.excel.simulator import InProcess
from tests.workbook.support import stored_values
from xlput.hosts.calc import extension
from xlput.hosts.excel import server
from xlput.version import VERSION

EVERY_ROW = list(range(1, 19))
EXCEL = "Excel 16.0 on Windows (64-bit) NT 10.00"
START = f"Self-test of xlput {VERSION} in "


def failed_rows(book):
    """By their own cells, with which the summary must agree."""
    verdicts = [verdict for (verdict,) in book.get("Self_test_results")]
    waiting = int(book.get("Trial_long") == "no")
    assert verdicts.count("not run") == waiting
    rows = [row for row, verdict in enumerate(verdicts, 1) if verdict == "FAIL"]
    listed = f" (rows {' '.join(map(str, rows))})" if rows else ""
    counts = f": {verdicts.count('pass')} passed, {waiting} not run, {len(rows)} failed{listed}"
    assert counts in book.get("Self_test")
    return rows


def in_the_model(path, system, long="no", **options):
    with sheets.opened(path, system, **options) as book:
        book.set("Trial_long", long)
        book.recalculate("Self-test")
        return failed_rows(book), book.get("Self_test")


@pytest.mark.parametrize("fixture", ["built", "built_with_macros"])
def test_stored_values_pass_nothing(fixture, request):
    stored = stored_values(request.getfixturevalue(fixture))
    assert {stored["Self-test", 7 + row, 4] for row in EVERY_ROW} == {"not run"}
    assert stored["Self-test", 4, 0].startswith("Not run")


def test_it_passes_in_calc_and_a_saved_pass_does_not_travel(calc, built, tmp_path):
    book = calc.load(built)
    line = rf"{START}Calc build \S+ on LINUX: 17 passed, 1 not run, 0 failed"
    assert re.fullmatch(line, book.get("Self_test"))
    book.set("Trial_long", "yes")
    assert failed_rows(book) == []

    book.save(tmp_path / "passed.xlsx")
    with calc_driver.running(tmp_path) as bare:
        for path in (built, tmp_path / "passed.xlsx"):
            book = bare.load(path)
            assert ": 0 passed" in book.get("Self_test")
            assert book.get("Self_test").endswith("Row 1 gave error #NAME?")
            book.set("Trial_long", "yes")
            assert failed_rows(book) == EVERY_ROW


@pytest.mark.parametrize(
    ("spoil", "rows"),
    [
        ("import lost", EVERY_ROW),
        ("from xlput.formulas import cells; cells.parse_number = lambda text: None", [12]),
    ],
)
def test_rows_fail_in_calc_with_a_broken_worker(libreoffice, built, tmp_path, spoil, rows):
    code = (
        f"{spoil}; import runpy; runpy.run_module('xlput.hosts.calc.worker', run_name='__main__')"
    )
    calc_driver.install(tmp_path, extension.files(command=[sys.executable, "-c", code]))
    with calc_driver.running(tmp_path) as calc:
        book = calc.load(built)
        book.set("Trial_long", "yes")
        assert failed_rows(book) == rows


def test_it_passes_in_the_model_of_excel(built_with_macros):
    line = f"{START}{EXCEL}: 17 passed, 1 not run, 0 failed"
    assert in_the_model(built_with_macros, InProcess()) == ([], line)


def test_the_long_column_passes_there_too(sweep, built_with_macros):
    line = f"{START}{EXCEL}: 18 passed, 0 not run, 0 failed"
    assert in_the_model(built_with_macros, InProcess(), "yes") == ([], line)


def test_every_row_fails_without_macros_or_without_python(built_with_macros):
    system = InProcess()
    system.start_failure = "blocked"
    for macros, error in ((False, "#NAME?"), (True, "#VALUE!")):
        rows, line = in_the_model(built_with_macros, system, "yes", macros=macros)
        assert (rows, line.rpartition(". ")[2]) == (EVERY_ROW, f"Row 1 gave error {error}")


@pytest.mark.parametrize(
    ("sound", "broken", "rows"),
    [
        ("argument.Value2", "argument.Value", [14, 15]),
        ("ValuesOf = Empty", "ValuesOf = CVErr(xlErrValue)", [1, 2, 3, *range(5, 18)]),
        ("result = CVErr(result)", 'result = "error"', [4, 9, 11, 12]),
        ("result(i, j) = CVErr(result(i, j))", "result(i, j) = 0", [10, 11]),
    ],
)
def test_broken_vba_fails_the_rows_that_it_should(built_with_macros, tmp_path, sound, broken, rows):
    path = tmp_path / "broken.xlsm"
    path.write_bytes(built_with_macros.read_bytes())
    with ExcelFile(path) as book:
        book.set_module("XlputCells", book.vba_modules()["XlputCells"].replace(sound, broken))
        book.save()
    assert in_the_model(path, InProcess())[0] == rows


@pytest.mark.parametrize(
    ("spoil", "rows"),
    [
        (lambda table: table[:65_536], [18]),
        (lambda table: [*map(list, zip(*table, strict=True))], [5, 6, 7, 8, 11, 13, 17]),
        (
            lambda table: [
                [c.replace("σ", "?") if type(c) is str else c for c in r] for r in table
            ],
            [13],
        ),
    ],
)
def test_broken_tables_fail_the_rows_that_they_should(
    sweep, built_with_macros, monkeypatch, spoil, rows
):
    sound = server.formula

    def broken(*asked):
        ((result,),) = sound(*asked)
        return [[spoil(result) if isinstance(result, list) else result]]

    monkeypatch.setattr(server, "formula", broken)
    assert in_the_model(built_with_macros, InProcess(), "yes" if 18 in rows else "no")[0] == rows
