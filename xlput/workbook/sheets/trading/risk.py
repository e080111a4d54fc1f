"""The Risk sheet: the Portfolio's ladders, now and at a later date, and its risk by underlying."""

from xlput.readers.sheets import parts
from xlput.readers.sheets.format3 import LATER
from xlput.reports.portfolio_sheet.format3 import RISK_HEADERS, SECOND_LADDER
from xlput.workbook.sheets.trading import macro_block
from xlput.workbook.toolkit import rules, styles
from xlput.workbook.toolkit.area import at
from xlput.workbook.toolkit.book import Book
from xlput.workbook.toolkit.sheet import Sheet

TOP = 3  # of the inputs
LEFT = 4  # of the results
_SPOT_SHOCKS = (0.2, 0.15, 0.1, 0.05, 0.0, -0.05, -0.1, -0.15, -0.2)
_VOLATILITY_SHOCKS = (-0.1, -0.05, 0.0, 0.05, 0.1)
_SHOCK = rules.between(-0.99, 1, "give a shock from -99% to 100%, such as -10%.")
_SECOND = TOP + len(_SPOT_SHOCKS) + 3  # the row of the lower headings
_MARKED_ROWS = 14
ROWS = _SECOND + 2 + _MARKED_ROWS


def add(book: Book) -> Sheet:
    widths = [12, 11, 7, 1, *[11] * len(RISK_HEADERS)]
    sheet = book.add_sheet("Risk", "Risk", "The Portfolio under shocks, and by underlying.", widths)
    macro_block.button(sheet, "B1:C1", "RiskButton", macro_block.RECALCULATE)
    sheet.formula("A3", "=Portfolio_warning", styles.BOLD)
    sheet.highlight("A3:D3", f"={macro_block.IS_STALE}", styles.WARNING)
    _shocks(sheet)
    _later_date(sheet)
    _by_underlying(sheet)
    return sheet


def _shocks(sheet: Sheet) -> None:
    rows = len(_SPOT_SHOCKS)
    columns = len(_VOLATILITY_SHOCKS)
    sheet.heading(at(TOP, 0, columns=2), parts.SHOCKS)
    sheet.row(at(TOP + 1, 0), parts.SHOCK_HEADERS, styles.HEADER)
    sheet.column(at(TOP + 2, 0), _SPOT_SHOCKS)
    sheet.column(at(TOP + 2, 1), _VOLATILITY_SHOCKS)
    for column, count in enumerate((rows, columns)):
        sheet.accept(at(TOP + 2, column, count), styles.SHOCK, _SHOCK)

    for left in (LEFT, LEFT + SECOND_LADDER):
        sheet.style(at(TOP, left, columns=1 + columns), styles.HEADING | styles.LEFT)
        for axis in at(TOP + 1, left, columns=1 + columns), at(TOP + 2, left, rows):
            sheet.style(axis, styles.HEADER | styles.SHOCK)
        body = at(TOP + 2, left + 1, rows, columns)
        sheet.style(body, styles.decimals(0))
        sheet.heat_map(body, unless='$A$3<>""')


def _later_date(sheet: Sheet) -> None:
    sheet.heading(at(_SECOND, 0, columns=2), LATER)
    sheet.put(at(_SECOND + 1, 0), None, name="Later_date")
    sheet.accept(at(_SECOND + 1, 0), styles.DATE, rules.DATE)
    hint = "For the second ladder. Blank is the next trading day."
    sheet.paragraph(at(_SECOND + 2, 0, 2, 3), hint)


def _by_underlying(sheet: Sheet) -> None:
    first = _SECOND + 2
    width = len(RISK_HEADERS)
    sheet.style(at(_SECOND - 1, LEFT), styles.NOTE)
    sheet.style(at(_SECOND, LEFT, columns=width), styles.HEADING)
    sheet.style(at(_SECOND + 1, LEFT, columns=width), styles.HEADER | styles.WRAP)
    sheet.style(at(_SECOND + 1, LEFT), styles.LEFT)
    sheet.height(_SECOND + 1, 54)
    figures = [styles.TEXT, styles.AMOUNT, *[styles.MONEY] * (width - 3), styles.decimals(0)]
    for column, style in enumerate(figures, LEFT):
        sheet.style_column(column, style)
        sheet.style(at(first, column, _MARKED_ROWS), style | styles.RULED)
    sheet.style(at(first, LEFT, columns=width), styles.BOLD)
