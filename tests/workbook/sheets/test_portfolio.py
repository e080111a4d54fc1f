"""The Portfolio and Risk sheets in LibreOffice."""

from datetime import date

import numpy as np
import pytest
from openpyxl.utils.datetime import to_excel
from pytest import approx
from scipy.optimize import brentq

from tests.mutations import EXPORTS
from tests.workbook.support import TODAY, black_scholes, expected_price
from xlput.reports.portfolio_sheet import recalculate

POSITIONS = "Portfolio!A8:N16"


@pytest.fixture
def book(calc, built):
    return calc.load(built)


def hold(book, *positions):
    book.set(POSITIONS, [[None] * 14] * 9)
    book.set(POSITIONS, positions)
    return book.recalculate_portfolio()


def results(book, row):
    headers, cells = (book.get(f"Portfolio!P{at}:AJ{at}")[0] for at in (7, row))
    return dict(zip(headers, cells, strict=True))


def test_every_edit_is_noticed_until_it_is_undone_or_priced(book):
    for where, edit in (
        ("Portfolio!G8", [[0.25]]),
        ("Portfolio!B8", [["call"]]),
        ("Portfolio!A8", [[" AMFA 17JUN27 100 P"]]),
        ("Portfolio!K8", [[0.0]]),  # a rate of 0, in place of a blank
        ("Portfolio!C8:C9", [[-10.0], [10.0]]),  # two quantities swapped
        ("Market_date", [[None]]),
        ("Portfolio!C4", [[0.5]]),
        ("Portfolio!F8", [["=NA()"]]),
        ("Portfolio!C1999", [[1.0]]),
        ("Portfolio!C9999", [[1.0]]),
        ("Market!F22", [[0.45 + 1e-12]]),
        ("Market!B17", [[4.0]]),
        ("Later_date", [[TODAY + 1]]),
        ("Risk!A6", [[0.3]]),
    ):
        shipped = np.array(book.get(where), object, ndmin=2)
        book.set(where, edit)
        assert "Out of date" in book.get("Portfolio_warning"), where
        book.set(where, np.where(shipped == "", None, shipped).tolist())
        assert book.get("Portfolio_warning") == "", where

    book.set("Portfolio!G8", 0.4)
    book.set("Portfolio!H9", "=NA()")
    book.click("PortfolioButton")
    assert results(book, 8)["Price"] == approx(expected_price(sigma=0.4), abs=1e-4)
    assert "#N/A" in results(book, 9)["Status"]
    assert book.get("Portfolio_warning") == ""


def test_rows_and_columns_may_be_inserted_and_deleted(book):
    for change in (
        "Columns.insertByIndex(2, 1)",
        "Rows.removeByIndex(8, 1)",
        "Rows.insertByIndex(8, 2)",
    ):
        book.run(f"document.Sheets.getByName('Portfolio').{change}")
        assert bool(book.get("Portfolio_warning")) == ("Rows.insert" not in change), change
        assert book.recalculate_portfolio().startswith("OK")
        assert book.get("Portfolio_warning") == ""
    assert book.get("Portfolio!R8") == approx(expected_price(), abs=1e-4)


def test_the_markets_first_rows_may_be_deleted_and_others_inserted(book):
    rows = "document.Sheets.getByName('Market').Rows"
    book.run(f"{rows}.removeByIndex(20, 3); {rows}.insertByIndex(20, 1)")
    book.set("Market!A21", [["ALFA", 91.0, 0.3]])
    assert book.get("Model_price") == approx(expected_price(S=91, sigma=0.3), abs=1e-4)
    assert book.get("Strategy!A3").startswith("Spot: give a number")
    assert book.recalculate_portfolio().startswith("Warning: 4 of 9")


def test_a_date_of_the_portfolios_own_goes_before_the_markets(book):
    today = to_excel(date.today())
    book.set("Portfolio!A4:C4", [["=TODAY()", None, 10 / 24]])
    assert hold(book, ["X", "put", 1, 100, today + 10 / 24 + 1, None, 0.25, 100]).startswith("OK")
    assert results(book, 8)["Price"] == approx(expected_price(S=100, T=1 / 365), abs=1e-5)


@pytest.mark.parametrize("time", ["=NOW()", 0.0])
@pytest.mark.parametrize("cell", ["Portfolio!C4", "Market_time"])
def test_results_are_current_at_any_time_of_day(book, cell, time):
    book.set(cell, time)
    assert book.recalculate_portfolio().startswith("OK")
    book.set("Start!H1", 1.0)  # any edit moves NOW()
    assert book.get("Portfolio_warning") == ""


def test_two_spots_for_one_underlying_are_pointed_out(book):
    book.set("Portfolio!H9", 105.0)
    assert book.recalculate_portfolio().startswith("Warning: 9 of 9")
    noted = ["different spots" in status for (status,) in book.get("Portfolio!P8:P16")]
    assert noted == [True] * 4 + [False] * 5


def test_a_sort_from_one_cell_takes_the_positions_alone(book):
    region = "cursor = cell.Spreadsheet.createCursorByRange(cell); cursor.collapseToCurrentRegion()"
    found = book.run(f"cell = book.cells('Portfolio!C8'); {region}; result = cursor.AbsoluteName")
    assert found == "$Portfolio.$A$7:$N$16"


def test_a_short_call_has_its_last_day_and_threshold(book):
    book.set("Portfolio!A4", TODAY + 3)  # the eve of a holiday, on a Friday
    book.set("Market!P21", [["X", TODAY + 7, 2.0]])
    hold(
        book,
        ["X", "call", -1, 100, TODAY + 37, 10, None, 110],
        ["X", "call", 1, 100, TODAY + 37, None, 0.25, 110],
    )
    at_parity, with_volatility = results(book, 8), results(book, 9)
    level = brentq(lambda S: black_scholes("call", S - 2, T=30 / 365) - (S - 100), 100, 200)
    assert with_volatility["Threshold"] == approx(level, abs=0.01)
    assert (at_parity["Last day"], at_parity["Exercise"]) == (TODAY + 3, "yes")
    assert "assigned" in at_parity["Status"]


def test_the_risk_table_grows_and_shrinks_and_keeps_tickers_as_text(book):
    names = ["0700", "=A1", *(f"T{n}" for n in range(38))]
    book.set("Portfolio!A8", [[None] * 14] * 9)
    for row, name in enumerate(names, 8):
        book.run(f"book.cells('Portfolio!A{row}').String = {name!r}")
        book.set(f"Portfolio!B{row}", [["shares", 100 - row, None, None, 10]])
    book.recalculate_portfolio()
    assert np.ravel(book.get("Risk!E18:E58")).tolist() == ["Total", *names]
    assert book.get("Risk!G18") == 10 * sum(range(53, 93))
    assert book.get("Risk!H6") == approx(0.2 * book.get("Risk!G18"))
    book.set("Portfolio!A9", [[None] * 14] * 39)
    book.recalculate_portfolio()
    assert set(np.ravel(book.get("Risk!E20:M58"))) == {""}


@pytest.mark.parametrize(
    ("where", "cell", "cause"),
    [
        ("Portfolio!C4", "soon", "Time of day 'soon' is no time of day"),
        ("Portfolio!G3", None, "the setting Rate is missing"),
        ("Market!P19", None, "the heading Dividends is missing"),
    ],
)
def test_an_error_clears_both_sheets(book, where, cell, cause):
    book.set(where, cell)
    assert book.recalculate_portfolio().startswith(f"Error: {cause}")
    assert book.get("Risk!E1") == book.get("Portfolio!P1")
    assert {*np.ravel(book.get("Portfolio!P2:AJ16")), *np.ravel(book.get("Risk!E2:Q21"))} == {""}


def test_without_the_risk_sheet_nothing_is_priced(book):
    assert "the Risk sheet" in recalculate(book.get("Portfolio!A1:O16"))[0][0]


def test_a_macro_imports_a_file_only_when_told_what_to_do_with_the_positions(book):
    export = EXPORTS / "schwab_positions.csv"
    before = book.sheets()
    assert book.import_positions(export).startswith("Error: the Portfolio already has 9 positions")
    assert book.import_positions("/no/such.csv", "replace").startswith(
        "Error: /no/such.csv: No such"
    )
    assert book.sheets() == before

    book.set("Market_date", "=DATE(2026;3;20)")
    assert book.import_positions(export.as_uri(), "replace").startswith("OK: 6 positions")
    assert book.formula("Market_date").startswith("=DATE")
    assert book.run("result = book.cells('Portfolio!A14:N16').queryEmptyCells().Count") == 1
    assert book.recalculate_portfolio().startswith("OK: 6 of 6")
    assert book.get("Portfolio!Q4") == approx(21_231)


def test_undo_cannot_take_back_a_part_of_an_import(book):
    book.import_positions(EXPORTS / "schwab_positions.csv", "replace")
    assert not book.run("result = document.UndoManager.isUndoPossible()")


def test_a_protected_market_stops_an_import_before_it_writes(book):
    before = book.get(POSITIONS)
    book.run("document.Sheets.getByName('Market').protect('')")
    assert "protected" in book.import_positions(EXPORTS / "schwab_positions.csv", "replace")
    assert book.get(POSITIONS) == before
