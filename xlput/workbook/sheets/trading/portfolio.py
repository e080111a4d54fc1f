"""The Portfolio sheet: sample positions, and the results that its Recalculate button writes."""

from datetime import date

from xlput.readers.sheets.format2 import SETTING_LABELS
from xlput.readers.sheets.format3 import POSITION_HEADERS
from xlput.reports import portfolio_sheet as macro
from xlput.reports.portfolio_sheet import format3
from xlput.workbook.sheets.trading import macro_block, market, risk
from xlput.workbook.sheets.trading.macro_block import IS_STALE, LAST_ROW
from xlput.workbook.toolkit import rules, styles
from xlput.workbook.toolkit.area import at
from xlput.workbook.toolkit.book import Book
from xlput.workbook.toolkit.sheet import Content, Sheet
from xlput.workbook.toolkit.workings import Workings

_MARCH = date(2027, 3, 19)
_DECEMBER = date(2027, 12, 17)
_POSITIONS: tuple[tuple[Content, ...], ...] = (
    ("ALFA 17JUN27 100 P", None, 10),
    ("ALFA 17JUN27 90 P", None, -10, None, None, None, 0.28),
    ("ALFA270319C00110000", None, -5, None, None, 1.15),
    ("ALFA", "put", 2, 125, _MARCH, None, 0.22),
    ("BRAVO", "shares", 2000),
    ("BRAVO", "call", -20, 50, _MARCH, 5.85),
    ("BRAVO", "put", 15, 55, _MARCH, 3.6),
    ("SPX", "put", 1, 5800, _DECEMBER, None, 0.19),
    ("SPX", "call", -1, 6600, _DECEMBER),
)
# Column, sample, style and rule, in the order of SETTING_LABELS.
_SETTINGS: tuple[tuple[int, Content, styles.Style, rules.Rule], ...] = (
    (0, None, styles.DATE, rules.DATE),
    (2, None, styles.TIME, rules.TIME),
    (4, None, styles.TIME, rules.TIME),
    (6, None, styles.PERCENT, rules.RATE),
    (9, "auto", styles.WORD, rules.one_of("auto", "paper")),
    (10, None, styles.GENERAL, rules.NOT_NEGATIVE),
    (11, None, styles.GENERAL, rules.NOT_NEGATIVE),
)
_HINTS = (
    "Type an option's symbol, such as ALFA 17JUN27 100 P, or a ticker with its kind, strike and "
    "expiry. Any other blank takes the Market sheet's.",
    "Method paper prices plain puts the paper's way, with grid spacing h and time-step tolerance "
    "tol. Leave those blank to have them chosen.",
)
_KIND = rules.one_of("put", "call", "shares", "future", also=("p", "c", "stock", "cfd"))
_INPUT_COLUMNS = (  # width, style, rule; in the order of POSITION_HEADERS
    (20, styles.TEXT, None),
    (7, styles.LEFT, _KIND),
    (10, styles.GENERAL, rules.NUMBER),
    (9, styles.AMOUNT, rules.POSITIVE),
    (12, styles.DATE, rules.DATE),
    (7, styles.AMOUNT, rules.NOT_NEGATIVE),
    (9, styles.PERCENT, rules.VOLATILITY),
    (7, styles.AMOUNT, rules.POSITIVE),
    (10, styles.GENERAL, rules.POSITIVE),
    (8, styles.WORD, rules.STYLE),
    (6, styles.PERCENT, rules.RATE),
    (6, styles.PERCENT, rules.RATE),
    (9, styles.TEXT, None),
    (9, styles.TEXT | styles.WRAP | {"font_size": 8, "valign": "top"}, None),
)
_RESULT_COLUMNS = (  # width, style; in the order of format3.RESULTS
    (34, styles.LEFT | styles.WRAP | {"font_size": 9}),
    (10, styles.decimals(4)),
    (8, styles.PERCENT),
    (10, styles.decimals(0)),
    (14, styles.MONEY),
    (9, styles.RIGHT),
    (10, styles.CHANCE),
    (10, styles.DAY),
    (10, styles.MONEY),
    *[(9, styles.MONEY)] * 5,
    (9, styles.decimals(4)),
    *[(10, styles.decimals(6))] * 2,
    *[(9, styles.decimals(4))] * 3,
    (10, styles.MONEY),
)
_TOP, _HEADER = 2, 6  # the rows of the settings' labels and of the positions'
_LEFT = len(_INPUT_COLUMNS) + 1  # of the results
_MARKED_ROWS = 20  # of positions; the table may go on below them
_ALL_ROWS = LAST_ROW - _HEADER
_FROZEN_COLUMNS = 5


def add(book: Book) -> None:
    widths = [*(c[0] for c in _INPUT_COLUMNS), 1, *(c[0] for c in _RESULT_COLUMNS)]
    subtitle = "Options and shares, typed or imported, and priced by the button."
    sheet = book.add_sheet("Portfolio", "Portfolio", subtitle, widths)
    others = book.sheets["Market"], risk.add(book)
    macro_block.button(sheet, "B1:C1", "ImportButton", macro_block.IMPORT)
    macro_block.button(sheet, "D1:E1", "PortfolioButton", macro_block.RECALCULATE)
    _settings(sheet)
    _positions(sheet)
    _warning(sheet, *others, Workings(book, sheet.name))
    _format_results(sheet)
    _store_results(sheet, *others)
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
        sheet.watch(at(_HEADER, column), _ALL_ROWS, rule)
    expiry = at(_HEADER, POSITION_HEADERS.index("Expiry"))
    with_time = {"num_format": "d mmm yy hh:mm"}
    sheet.highlight_under(expiry, _ALL_ROWS, f"{expiry}>INT({expiry})", with_time)


def _store_results(sheet: Sheet, market_sheet: Sheet, risk_sheet: Sheet) -> None:
    """What the macro would write."""
    parts = (
        (sheet, macro.RESULTS_NAME, _HEADER + 1 + _MARKED_ROWS, _LEFT),
        (market_sheet, macro.MARKET_NAME, market.ROWS, market.LEFT),
        (risk_sheet, macro.RISK_NAME, risk.ROWS, risk.LEFT),
    )
    inputs = [each.values(at(0, 0, rows, left)).tolist() for each, _, rows, left in parts]
    lines = macro.recalculate(*inputs)
    if not str(lines[0][0]).startswith("OK"):
        raise ValueError(f"the sample portfolio gives {lines[0][0]}")
    for each, name, rows, left in parts:
        macro_block.fill(each, name, left, lines[:rows], shown=each is not market_sheet)
        lines = lines[rows:]


def _warning(sheet: Sheet, market_sheet: Sheet, risk_sheet: Sheet, steps: Workings) -> None:
    same = (
        macro_block.watch(sheet, steps, _TOP, _LEFT, clocks=2),
        macro_block.watch(market_sheet, steps, market.TOP + 1, market.LEFT, clocks=2),
        macro_block.watch(risk_sheet, steps, risk.TOP, risk.LEFT),
    )
    sheet.formula(
        "F1",
        f'=IF(AND({",".join(same)}),"","Out of date: click Recalculate.")',
        styles.BOLD | {"indent": 1},
        name="Portfolio_warning",
        stored="",
    )
    sheet.highlight("F1:L1", f"={IS_STALE}", styles.WARNING)


def _format_results(sheet: Sheet) -> None:
    first = _HEADER + 1
    width = len(_RESULT_COLUMNS)
    sheet.style(at(_TOP, _LEFT, columns=1 + len(format3.TOTALS)), styles.HEADER | styles.WRAP)
    sheet.height(_TOP, 36)
    sheet.style(
        at(_TOP + 1, _LEFT + 1, columns=len(format3.TOTALS)), styles.decimals(0) | styles.BOLD
    )
    sheet.style(at(_TOP + 2, _LEFT), styles.NOTE)
    sheet.style(at(_TOP + 1, _LEFT), styles.NOTE)
    sheet.style(at(_HEADER, _LEFT, columns=width), styles.HEADING | styles.RIGHT | styles.WRAP)
    for row in (_TOP, _HEADER):
        sheet.style(at(row, _LEFT), styles.LEFT)
    for column, (_, style) in enumerate(_RESULT_COLUMNS, _LEFT):
        sheet.style_column(column, style)
        sheet.style(at(first, column, _MARKED_ROWS), style | styles.RULED)
    for row in range(first, first + _MARKED_ROWS):
        sheet.height(row, 32)  # for a status of two lines
    status = at(_HEADER, _LEFT)
    failed = f'{status}<>"",LEFT({status},2)<>"ok",LEFT({status},6)<>"copied"'
    sheet.highlight_under(status, _ALL_ROWS, failed, styles.BAD)
    due = at(_HEADER, _LEFT + format3.RESULTS.index("exercise"))
    sheet.highlight_under(due, _ALL_ROWS, f'{due}="yes",Portfolio_warning=""', styles.WARNING)
