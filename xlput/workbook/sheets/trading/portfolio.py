"""The Portfolio sheet: sample positions, and the results that its Recalculate button writes."""

from datetime import date

from xlput.market.exchanges import NEW_YORK
from xlput.readers.sheets.format2 import POSITION_HEADERS, SETTING_LABELS
from xlput.reports import portfolio_sheet as macro
from xlput.reports.portfolio_sheet import format2
from xlput.workbook.sheets.trading import macro_block, risk
from xlput.workbook.sheets.trading.macro_block import IS_STALE, LAST_ROW
from xlput.workbook.sheets.trading.market_block import SAMPLE_DATE
from xlput.workbook.toolkit import rules, styles
from xlput.workbook.toolkit.area import at
from xlput.workbook.toolkit.book import Book
from xlput.workbook.toolkit.sheet import Content, Sheet
from xlput.workbook.toolkit.workings import Workings

_MARCH = date(2027, 3, 19)
_JUNE = date(2027, 6, 18)
_DECEMBER = date(2027, 12, 17)
# The figures are made up: a stock that pays nothing, one with cash dividends, and an index.
_POSITIONS: tuple[tuple[Content, ...], ...] = (
    ("ALFA", "put", 10, 100, _JUNE, 98, 0.25),
    ("ALFA", "put", -10, 90, _JUNE, 98, 0.28),
    ("ALFA", "call", -5, 110, _MARCH, 98, None, 1.15),
    ("ALFA", "put", 2, 125, _MARCH, 98, 0.22),
    ("BRAVO", "shares", 2000, None, None, 54.2),
    ("BRAVO", "call", -20, 50, _MARCH, 54.2, 0.3),
    ("BRAVO", "put", 15, 55, _MARCH, 54.2, None, 3.6),
    ("SPX", "put", 1, 5800, _DECEMBER, 6000, 0.19, None, None, "european", 0.045, 0.015),
    ("SPX", "call", -1, 6600, _DECEMBER, 6000, 0.16, None, None, "european", 0.045, 0.015),
)
# Column, sample, style and rule, in the order of SETTING_LABELS.
_SETTINGS: tuple[tuple[int, Content, styles.Style, rules.Rule], ...] = (
    (0, SAMPLE_DATE, styles.DATE, rules.DATE),
    (2, None, styles.TIME, rules.TIME),
    (4, NEW_YORK.closes, styles.TIME, rules.TIME),
    (6, 0.05, styles.PERCENT, rules.RATE),
    (8, "auto", styles.WORD, rules.one_of("auto", "paper")),
    (10, None, styles.GENERAL, rules.NOT_NEGATIVE),
    (11, None, styles.GENERAL, rules.NOT_NEGATIVE),
)
_HINTS = (
    "Blank: the date is today, the time 16:00, a row's Rate the one above, an option's Multiplier "
    "100. An option needs a Volatility or a Market price.",
    "Method paper prices plain puts the paper's way, with grid spacing h and time-step tolerance "
    "tol. Leave those blank to have them chosen.",
)
_INPUT_COLUMNS = (  # width, style, rule; in the order of POSITION_HEADERS
    (14, styles.TEXT, None),
    (7, styles.LEFT, rules.HOLDING),
    (11, styles.GENERAL, rules.NUMBER),
    (8, styles.AMOUNT, rules.POSITIVE),
    (11, styles.DATE, rules.DATE),
    (8, styles.AMOUNT, rules.POSITIVE),
    (9, styles.PERCENT, rules.VOLATILITY),
    (7, styles.AMOUNT, rules.NOT_NEGATIVE),
    (10, styles.GENERAL, rules.POSITIVE),
    (9, styles.WORD, rules.STYLE),
    (6, styles.PERCENT, rules.RATE),
    (6, styles.PERCENT, rules.RATE),
)
_RESULT_COLUMNS = (  # width, style; in the order of format2.RESULTS
    (36, styles.LEFT | styles.WRAP | {"font_size": 9}),
    (10, styles.decimals(4)),
    (10, styles.PERCENT),
    (11, styles.RIGHT),
    (10, styles.DAY),
    (10, styles.MONEY),
    (11, styles.decimals(0)),
    *[(9, styles.MONEY)] * 5,
    (9, styles.decimals(4)),
    *[(10, styles.decimals(6))] * 2,
    *[(9, styles.decimals(4))] * 3,
    (10, styles.MONEY),
)
_TOP, _HEADER = 2, 6  # the rows of the settings' labels and of the positions'
_LEFT = len(_INPUT_COLUMNS) + 1  # of the results
_MARKED_ROWS = 20  # of positions; the table may go on below them
_FROZEN_COLUMNS = 5


def add(book: Book) -> None:
    widths = [*(c[0] for c in _INPUT_COLUMNS), 1, *(c[0] for c in _RESULT_COLUMNS)]
    subtitle = "Options and shares, priced by the button. Dividends go on the Risk sheet."
    sheet = book.add_sheet("Portfolio", "Portfolio", subtitle, widths)
    second = risk.add(book)
    macro_block.button(sheet, "C1:D1")
    _settings(sheet)
    _positions(sheet)
    _warning(sheet, second, Workings(book, sheet.name))

    rows = _HEADER + 1 + _MARKED_ROWS
    inputs = sheet.values(at(0, 0, rows, _LEFT)), second.values(at(0, 0, risk.ROWS, risk.LEFT))
    lines = macro.recalculate(*(cells.tolist() for cells in inputs))
    if not str(lines[0][0]).startswith("OK"):
        raise ValueError(f"the sample portfolio gives {lines[0][0]}")
    _format_results(sheet)
    macro_block.fill(sheet, macro.RESULTS_NAME, _LEFT, lines[:rows])
    macro_block.fill(second, macro.RISK_NAME, risk.LEFT, lines[rows:])
    sheet.worksheet.freeze_panes(_HEADER + 1, _FROZEN_COLUMNS)
    sheet.worksheet.set_selection(at(_HEADER + 1, 0))


def _settings(sheet: Sheet) -> None:
    sheet.style(at(_TOP, 0, columns=len(_INPUT_COLUMNS)), styles.HEADER)
    for label, (column, sample, style, rule) in zip(SETTING_LABELS, _SETTINGS, strict=True):
        sheet.put(at(_TOP, column), label, {"shrink": True})
        sheet.put(at(_TOP + 1, column), sample)
        sheet.accept(at(_TOP + 1, column), style, rule)
    day = at(_TOP + 1, 0)
    sheet.highlight(day, f'=AND({day}<>"",INT({day})<>TODAY())', styles.WARNING)
    hints = at(_TOP + 2, 0, columns=len(_INPUT_COLUMNS))
    sheet.paragraph(hints, "\n".join(_HINTS), styles.NOTE | {"font_size": 9})
    sheet.height(_TOP + 2, 34)
    sheet.height(_TOP + 3, 4)  # blank, so that a sort takes the positions alone


def _positions(sheet: Sheet) -> None:
    first = _HEADER + 1
    sheet.row(at(_HEADER, 0), POSITION_HEADERS, styles.HEADING | styles.RIGHT | styles.WRAP)
    sheet.style(at(_HEADER, 0, columns=2), styles.LEFT)
    sheet.height(_HEADER, 38)
    for row, position in enumerate(_POSITIONS, first):
        sheet.row(at(row, 0), position)
    for column, (_, style, rule) in enumerate(_INPUT_COLUMNS):
        sheet.style_column(column, style | {"font_color": styles.INPUT["font_color"]})
        sheet.style(at(first, column, _MARKED_ROWS), style | styles.INPUT)
        sheet.watch(at(first, column, LAST_ROW - first + 1), rule)


def _warning(sheet: Sheet, second: Sheet, steps: Workings) -> None:
    same = (
        macro_block.watch(sheet, steps, _TOP, _LEFT, clocks=2),
        macro_block.watch(second, steps, risk.TOP, risk.LEFT),
    )
    day = at(0, _LEFT + len(format2.RESULTS))
    sheet.formula(
        "F1",
        f'=IF(AND({",".join(same)},OR({day}="",{day}=TODAY())),"",'
        '"Out of date: click Recalculate.")',
        styles.BOLD | {"indent": 1},
        name="Portfolio_warning",
        stored="",
    )
    sheet.highlight("F1:L1", f"={IS_STALE}", styles.WARNING)


def _format_results(sheet: Sheet) -> None:
    first = _HEADER + 1
    width = len(_RESULT_COLUMNS)
    sheet.style(at(_TOP, _LEFT, columns=7), styles.HEADER | styles.WRAP)
    sheet.height(_TOP, 36)
    sheet.style(at(_TOP + 1, _LEFT + 1, columns=6), styles.decimals(0) | styles.BOLD)
    sheet.style(at(_TOP + 1, _LEFT), styles.NOTE)
    sheet.style(at(_HEADER, _LEFT, columns=width), styles.HEADING | styles.RIGHT | styles.WRAP)
    for row in (_TOP, _HEADER):
        sheet.style(at(row, _LEFT), styles.LEFT)
    for column, (_, style) in enumerate(_RESULT_COLUMNS, _LEFT):
        sheet.style_column(column, style)
        sheet.style(at(first, column, _MARKED_ROWS), style | styles.RULED)
    for row in range(first, first + _MARKED_ROWS):
        sheet.height(row, 32)  # for a status of two lines
    status = at(first, _LEFT)
    statuses = at(first, _LEFT, LAST_ROW - first + 1)
    failed = f'AND({status}<>"",LEFT({status},2)<>"ok",LEFT({status},6)<>"copied")'
    sheet.highlight(statuses, f"={failed}", styles.BAD)
    due = at(first, _LEFT + format2.RESULTS.index("exercise"), LAST_ROW - first + 1)
    sheet.highlight(
        due, f'=AND({due.partition(":")[0]}="yes",Portfolio_warning="")', styles.WARNING
    )
