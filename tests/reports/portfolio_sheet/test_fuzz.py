"""Whatever a cell of either format holds, the Portfolio macro gets a block that it can write."""

import math

from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.reports.portfolio_sheet import format1
from tests.reports.portfolio_sheet.test_format1 import COM_NA, FIRST, TODAY, portfolio, position
from xlput.readers.sheets.format2 import POSITION_HEADERS
from xlput.reports.portfolio_sheet import format2, recalculate
from xlput.tables.files.cells import text_of

CELLS = st.one_of(st.none(), st.booleans(), st.floats(), st.text(max_size=8), st.just(COM_NA))

# The input cells of format 2, as its macro reads them.
PORTFOLIO = [
    ["Portfolio"],
    ["Valuation date", "Time of day", "Expiry time", "Rate", "Method", "h", "tol"],
    [TODAY, 10 / 24, 16 / 24, 0.05, "auto"],
    [*POSITION_HEADERS],
    ["ABC", "call", 10.0, 100.0, TODAY + 182, 100.0, 0.2, None, 100.0, "american", 0.04, 0.01],
    ["XYZ", "put", -5.0, 50.0, TODAY + 91, 52.0, None, 1.9],
    ["XYZ", "shares", 200.0, None, None, 52.0],
]
RISK = [
    ["Risk"],
    ["Shocks"],
    ["Spot", "Volatility"],
    [-0.1, 0.0],
    [0.1, 0.05],
    ["Dividends"],
    ["Underlying", "Ex-date", "Amount"],
    ["ABC", TODAY + 73, 2.0],
]
WIDTHS = (len(POSITION_HEADERS) + 1, 4)
PLACES = [
    (sheet, row, column)
    for sheet, rows in enumerate((PORTFOLIO, RISK))
    for row in range(len(rows))
    for column in range(WIDTHS[sheet])
]


def both_sheets():
    return [
        [row + [None] * (width - len(row)) for row in rows]
        for rows, width in zip((PORTFOLIO, RISK), WIDTHS, strict=True)
    ]


def assert_writable(rows, width, name=None):
    """Only an underlying's `name` may look like a formula. The hosts write it as text."""
    assert "unexpected" not in rows[0][0]
    assert {len(line) for line in rows} == {width}
    for value in (value for line in rows for value in line):
        assert type(value) in (str, float)
        if type(value) is float:
            assert math.isfinite(value)
        else:
            assert value == name or not value.startswith(tuple("=+-@'"))


@settings(max_examples=150)
@given(st.integers(format1.HEADINGS_ROW, FIRST), st.integers(0, format1.RESULTS_COLUMN - 1), CELLS)
def test_format_1(row, column, cell):
    cells = portfolio(position())
    cells[row][column] = cell
    rows = recalculate(cells)
    assert_writable(rows, len(format1.RESULT_HEADERS))
    assert len(rows) == len(cells)


def test_the_sheets_of_format_2_are_sound_before_a_cell_is_changed():
    assert recalculate(*both_sheets())[0][0].startswith("OK: 3 of 3")


@settings(max_examples=300)
@given(st.sampled_from(PLACES), CELLS)
@example((0, 2, 0), math.inf)  # the valuation date, to which the time of day is added
def test_format_2(place, cell):
    sheets, (sheet, row, column) = both_sheets(), place
    sheets[sheet][row][column] = cell
    rows = recalculate(*sheets)
    assert_writable(rows, format2.WIDTH, name=text_of(cell).upper() if column == 0 else None)
    assert len(rows) >= len(PORTFOLIO) + len(RISK)
    status, on_risk = rows[0][0], rows[len(PORTFOLIO)][0]
    assert status.startswith(("OK: ", "Warning: ", "Error: "))
    assert on_risk == status
