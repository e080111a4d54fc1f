"""The Risk sheet: the Portfolio's shocks and dividends, its ladder and its risk by underlying."""

from datetime import date

from xlput.readers.sheets import parts
from xlput.reports.batch.risk_report import EXPOSURE_HEADERS
from xlput.workbook.sheets.trading import macro_block
from xlput.workbook.toolkit import rules, styles
from xlput.workbook.toolkit.area import at
from xlput.workbook.toolkit.book import Book
from xlput.workbook.toolkit.sheet import Sheet

TOP, LEFT = 3, 4  # of the inputs, and of the results
_DIVIDENDS = (("BRAVO", date(2027, 2, 11), 0.45), ("BRAVO", date(2027, 5, 13), 0.45))
_SPOT_SHOCKS = (0.2, 0.15, 0.1, 0.05, 0.0, -0.05, -0.1, -0.15, -0.2)
_VOLATILITY_SHOCKS = (-0.1, -0.075, -0.05, -0.025, 0.0, 0.025, 0.05, 0.075, 0.1)
_SHOCK = rules.between(-0.99, 1, "give a shock from -99% to 100%, such as -10%.")
_SECOND = TOP + len(_SPOT_SHOCKS) + 3  # the row of the lower headings
_MARKED_ROWS = 14
ROWS = _SECOND + 2 + _MARKED_ROWS


def add(book: Book) -> Sheet:
    widths = [11, 12, 9, 1, 11, *[11] * len(_VOLATILITY_SHOCKS)]
    sheet = book.add_sheet("Risk", "Risk", "The Portfolio under shocks, and by underlying.", widths)
    macro_block.button(sheet, "B1:C1")
    sheet.formula("A3", "=Portfolio_warning", styles.BOLD)
    sheet.highlight("A3:D3", f"={macro_block.IS_STALE}", styles.WARNING)
    _shocks(sheet)
    _dividends(sheet)
    return sheet


def _shocks(sheet: Sheet) -> None:
    rows = len(_SPOT_SHOCKS)
    columns = len(_VOLATILITY_SHOCKS)
    sheet.heading(at(TOP, 0, columns=2), parts.SHOCKS)
    sheet.row(at(TOP + 1, 0), parts.SHOCK_HEADERS, styles.HEADER)
    sheet.column(at(TOP + 2, 0), _SPOT_SHOCKS)
    sheet.column(at(TOP + 2, 1), _VOLATILITY_SHOCKS)
    sheet.accept(at(TOP + 2, 0, rows, 2), styles.SHOCK, _SHOCK)

    sheet.style(at(TOP, LEFT, columns=1 + columns), styles.HEADING)
    for axis in at(TOP + 1, LEFT, columns=1 + columns), at(TOP + 2, LEFT, rows):
        sheet.style(axis, styles.HEADER | styles.SHOCK)
    body = at(TOP + 2, LEFT + 1, rows, columns)
    sheet.style(body, styles.decimals(0))
    sheet.heat_map(body, unless='$A$3<>""')


def _dividends(sheet: Sheet) -> None:
    first = _SECOND + 2
    sheet.heading(at(_SECOND, 0, columns=3), parts.DIVIDENDS)
    sheet.row(at(_SECOND + 1, 0), parts.DIVIDEND_HEADERS, styles.HEADER)
    sheet.style(at(_SECOND + 1, 0), styles.LEFT)
    for row, dividend in enumerate(_DIVIDENDS, first):
        sheet.row(at(row, 0), dividend)
    columns = (styles.TEXT, None), (styles.DATE, rules.DATE), (styles.AMOUNT, rules.NOT_NEGATIVE)
    for column, (style, rule) in enumerate(columns):
        sheet.style_column(column, style)
        sheet.accept(at(first, column, _MARKED_ROWS), style, rule)

    sheet.style(at(_SECOND, LEFT, columns=len(EXPOSURE_HEADERS)), styles.HEADING)
    sheet.style(at(_SECOND + 1, LEFT, columns=len(EXPOSURE_HEADERS)), styles.HEADER | styles.WRAP)
    sheet.style(at(_SECOND + 1, LEFT), styles.LEFT)
    sheet.height(_SECOND + 1, 38)
    figures = [styles.TEXT, styles.AMOUNT, *[styles.MONEY] * (len(EXPOSURE_HEADERS) - 2)]
    for column, style in enumerate(figures, LEFT):
        sheet.style_column(column, style)
        sheet.style(at(first, column, _MARKED_ROWS), style | styles.RULED)
    sheet.style(at(first, LEFT, columns=len(EXPOSURE_HEADERS)), styles.BOLD)
