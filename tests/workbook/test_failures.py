"""With Python down or an input bad, the workbook shows the same in Calc and in the model of Excel.

Calc repeats one error value over a formula's cells. Excel does so only for a formula that is tied
to them: one that spills shrinks, and the cells that read the blanks it leaves take them for 0.
"""

import sys

import pytest

from tests import calc_driver
from tests.hosts.excel import sheets
from tests.hosts.excel.simulator import InProcess
from tests.support import DATA
from tests.workbook.support import (
    BAD_INPUTS,
    CHAIN,
    PRICER,
    STRATEGY,
    differences,
    numbers_shown,
    rounding,
    shown_values,
    stored_values,
)
from xlput.formulas.cells import ERRORS
from xlput.hosts.calc import extension
from xlput.workbook.sheets import start
from xlput.workbook.sheets.paper.input_cells import NO_ANSWER

TRADING = [
    name + part
    for name in ("Market", "Pricer", "Strategy", "Chain", "Portfolio")
    for part in ("", " workings")
] + ["Risk"]
PAPERS = [
    f"{kind}{n}_status" for kind, last in (("Table", 5), ("Figure", 2)) for n in range(1, 1 + last)
]


def errors_alike(values):
    """The hosts differ in which of several errors they pass on, and in whether an error value
    among its arguments reaches AMOPT_INFO, which stands on the workings."""
    return {
        cell: "error" if value in ERRORS or str(value).startswith("Err:") else value
        for cell, value in values.items()
        if not cell[0].endswith("workings")
    }


def python_down():
    system = InProcess()
    system.start_failure = "blocked"
    return system


def assert_says_that_python_is_down(book):
    assert book.get("Self_check") == start.NOT_CONNECTED
    for sheet in ("Market", "Pricer", "Strategy", "Chain"):
        assert "add-in does not answer" in book.get(f"{sheet}!A3")
    assert {book.get(status) for status in PAPERS} == {NO_ANSWER}
    assert book.get("Implied_volatility") != "none"
    assert numbers_shown(book, (*PRICER, *STRATEGY, *CHAIN)) == []


def test_the_model_of_excel_gives_the_stored_values(built_with_macros):
    with sheets.opened(built_with_macros, InProcess()) as book:
        book.recalculate()
        shown = sheets.shown_values(book)
    assert differences(stored_values(built_with_macros), shown, rounding) == {}


def test_with_python_down_both_say_so_and_show_no_result(libreoffice, built_with_macros, tmp_path):
    with sheets.opened(built_with_macros, python_down()) as book:
        book.recalculate()
        assert_says_that_python_is_down(book)
        in_excel = errors_alike(sheets.shown_values(book))

    calc_driver.install(tmp_path, extension.files(command=[sys.executable, "-c", "import lost"]))
    with calc_driver.running(tmp_path) as calc:
        book = calc.load(built_with_macros)
        assert_says_that_python_is_down(book)
        assert differences(errors_alike(shown_values(book)), in_excel, rounding) == {}


def test_the_model_shrinks_a_formula_that_spills():
    with sheets.opened(DATA / "frozen" / "xlput-0.1.xlsm", python_down()) as book:
        book.recalculate("Pricer")
        assert book.get("Pricer!J7:J12") == [[None]] * 6


@pytest.mark.parametrize(
    ("inputs", "line", "cause"),
    [
        *((inputs, "Problem", cause) for inputs, cause in BAD_INPUTS),
        ({"Pricer!F16": 1.0}, "Problem", "Cash dividends: "),
        ({"Spot_step": "wide"}, "Strategy_Problem", "Spot step: "),
        ({"Strategy!A22": "put"}, "Strategy_Problem", "Legs: give each a quantity"),
        ({"Chain!D26": "=1/0"}, "Chain_Notice", "1 row has a bad quote"),
        ({"Chain_Spot": 9.8}, "Chain_Problem", "No yield fits"),
        ({"Table2_sigma": 20.0}, "Table2_status", "sigma = 20 means 2000%"),
        ({"Figure1_K": -1.0}, "Figure1_status", "S = "),
    ],
)
def test_with_a_bad_input_both_give_its_cause_and_the_same_cells(
    calc, built_with_macros, inputs, line, cause
):
    in_calc = calc.load(built_with_macros)
    with sheets.opened(built_with_macros, InProcess()) as in_excel:
        for name, value in inputs.items():
            in_calc.set(name, value)
            in_excel.set(name, value)
        sheet = in_calc.run(f"result = book.cells({name!r}).Spreadsheet.Name")
        in_excel.recalculate(*(TRADING if sheet == "Market" else [sheet, f"{sheet} workings"]))
        assert in_excel.get(line).startswith(cause)
        shown = errors_alike(sheets.shown_values(in_excel))
    assert differences(errors_alike(shown_values(in_calc)), shown, rounding) == {}
