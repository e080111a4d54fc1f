"""The Market sheet: the valuation, the rates and the underlyings, for every other sheet."""

from datetime import date

from xlput.contracts.listed import index_roots
from xlput.contracts.tickers import Ticker
from xlput.market.dividends import FREQUENCIES
from xlput.market.exchanges import EXCHANGES
from xlput.readers.sheets import market as layout
from xlput.readers.sheets import parts
from xlput.workbook.sheets.trading import status
from xlput.workbook.toolkit import inputs, rules, styles
from xlput.workbook.toolkit.area import at
from xlput.workbook.toolkit.book import Book
from xlput.workbook.toolkit.charts import Axis, Chart, Series
from xlput.workbook.toolkit.inputs import Check, Input
from xlput.workbook.toolkit.sheet import Content, Sheet
from xlput.workbook.toolkit.workings import Workings

SAMPLE_DATE = date(2026, 12, 21)  # fixed, as stored values belong to one day
TOP = 3  # the first row of inputs
ROWS = 42  # that are marked

# The figures are made up: a stock that pays nothing, one with dividends and earnings, and an index.
_UNDERLYINGS: tuple[tuple[Content, ...], ...] = (
    ("ALFA", 98, 0.25, None, None, None, None, None, None, 1.1),
    ("BRAVO", 54.2, 0.3, None, date(2027, 2, 11), 0.45, None, date(2027, 1, 28), 0.06, 0.9),
    ("SPX", 6000, 0.16, 0.015, None, None, None, None, None, 1),
)
_VALUATION = (
    Input("Valuation date", "Market_date", SAMPLE_DATE, styles.DATE, rules.DATE, "or =TODAY()"),
    Input(
        "Time of day", "Market_time", None, styles.TIME, rules.TIME, "blank: the close. In New York"
    ),
    Input(
        "Interest rate", "Market_rate", 0.05, styles.PERCENT, rules.RATE, "blank: the Treasury's"
    ),
)
_FREQUENCY = rules.Rule("+".join(f"({{0}}={each})" for each in FREQUENCIES), "")
_COLUMNS = (  # width, style, rule; in the order of UNDERLYING_HEADERS
    (12, styles.TEXT, None),
    (10, styles.AMOUNT, rules.POSITIVE),
    (14, styles.PERCENT, rules.VOLATILITY),
    (8, styles.PERCENT, rules.RATE),
    (11, styles.DATE, rules.DATE),
    (9, styles.AMOUNT, rules.NOT_NEGATIVE),
    (10, styles.GENERAL, _FREQUENCY),
    (14, styles.DATE, rules.REPORT),
    (8, styles.PERCENT, rules.MOVE),
    (7, styles.MONEY, rules.NUMBER),
    (10, styles.WORD, rules.STYLE),
    (10, styles.GENERAL, rules.POSITIVE),
    (9, styles.WORD, rules.one_of(*EXCHANGES)),
    (7, styles.GENERAL, rules.POSITIVE),
)
_DIVIDEND_COLUMNS = (
    (11, styles.TEXT, None),
    (11, styles.DATE, rules.DATE),
    (8, styles.AMOUNT, rules.NOT_NEGATIVE),
)
_DIVIDENDS_LEFT = len(layout.TREASURY_HEADERS)
LEFT = _DIVIDENDS_LEFT + len(_DIVIDEND_COLUMNS) + 1  # of the macro's hidden columns
_TREASURY = 14  # the rows of the headings
_TABLES = 18
# The other sheets' formulas read so many rows, and the macro all.
_UNDERLYING_ROWS = 500
_DIVIDEND_ROWS = 200
_HELP = (
    "The other sheets take all this from here, unless you type their own.\n"
    "Times are New York's. The rate is continuously compounded. A row of the Treasury's yields "
    "replaces it, and gives each option the rate for its term.\n"
    "An underlying needs only a spot. Its volatility serves options that have no quote. Its "
    "dividend repeats 4 times a year. Earnings come after the close, unless you add BMO, and "
    "repeat every 13 weeks. Their move is one standard deviation of that day's jump."
)
_CHART_YEARS = 5


def name_of(header: str) -> str:
    """Of a column of the underlyings."""
    return "Market_" + header.lower().replace("-", "_").replace(" ", "_")


def add(book: Book) -> None:
    subtitle = "The date, the rates, and each underlying's spot, dividends and earnings."
    widths = [*(c[0] for c in _COLUMNS), 7, *(c[0] for c in _DIVIDEND_COLUMNS), 1]
    sheet = book.add_sheet("Market", "Market", subtitle, widths)
    steps = Workings(book, sheet.name)
    inputs.place(sheet, "A4:F4", "C", "Valuation", _VALUATION)
    sheet.put("C4", layout.VALUES, styles.WORD)
    sheet.highlight("A5:F5", "=INT(Market_date)<>TODAY()", styles.WARNING)
    sheet.highlight("A7:F7", "=Has_curve=1", styles.FAINT)
    sheet.paragraph("A8:F14", _HELP, styles.NOTE | {"valign": "vcenter"})
    _treasury(sheet, steps)
    _tables(sheet, steps)
    _status(sheet, steps)
    _chart(sheet, steps)
    _roots(steps)
    sheet.worksheet.print_area(0, 0, ROWS - 1, LEFT - 1)
    sheet.worksheet.set_selection("C5")


def _treasury(sheet: Sheet, steps: Workings) -> None:
    """Its name takes in the spare row below, as the macro does."""
    width = len(layout.TREASURY_HEADERS)
    sheet.heading(at(_TREASURY, 0, columns=width), layout.TREASURY)
    hint = "Paste one day of the Daily Treasury Par Yield Curve Rates below its tenors"
    sheet.put(at(_TREASURY, 2), hint, {"bold": False})
    sheet.row(at(_TREASURY + 1, 0), layout.TREASURY_HEADERS, styles.HEADER)
    sheet.style(at(_TREASURY + 2, 0, columns=width), styles.INPUT | styles.MONEY)
    sheet.style(at(_TREASURY + 2, 0), styles.DATE)
    sheet.book.define("Treasury", sheet.address(at(_TREASURY + 1, 0, 3, width)))
    header, row = (sheet.address(at(_TREASURY + down, 0, columns=width)) for down in (1, 2))
    steps.value("Has_curve", f"=1*(COUNTA({sheet.address(at(_TREASURY + 2, 0, 2, width))})>0)")
    places = f"{{{','.join(map(str, range(1, width + 1)))}}}"
    ends = [f'MAX(({cells}<>"")*{places})' for cells in (row, header)]
    tenors = f"(COUNTA({row})<{layout.WHOLE_ROW})+({ends[0]}>={ends[1]})"
    checks = (
        Check(layout.TREASURY, "1-MAX(1*ISERROR(Treasury))", "a cell holds an error value."),
        Check(layout.TREASURY, f"IFERROR({tenors},1)", f"{layout.OTHER_TENORS}."),
    )
    steps.checks("Treasury_faults", checks)


def _tables(sheet: Sheet, steps: Workings) -> None:
    first = _TABLES + 2
    for left, title, headers, columns, rows in (
        (0, layout.UNDERLYINGS, layout.UNDERLYING_HEADERS, _COLUMNS, _UNDERLYING_ROWS),
        (
            _DIVIDENDS_LEFT,
            parts.DIVIDENDS,
            parts.DIVIDEND_HEADERS,
            _DIVIDEND_COLUMNS,
            _DIVIDEND_ROWS,
        ),
    ):
        sheet.heading(at(_TABLES, left, columns=len(headers)), title)
        sheet.row(at(_TABLES + 1, left), headers, styles.HEADER | styles.WRAP)
        sheet.style(at(_TABLES + 1, left), styles.LEFT)
        for column, (_, style, rule) in enumerate(columns, left):
            sheet.style_column(column, style | {"font_color": styles.INPUT["font_color"]})
            sheet.style(at(first, column, ROWS - first), style | styles.INPUT)
            sheet.watch(at(first - 1, column), rows, rule)
    sheet.height(_TABLES + 1, 36)
    for row, underlying in enumerate(_UNDERLYINGS, first):
        sheet.row(at(row, 0), underlying)
    # Each name takes in the header, and so a row that is inserted just below that.
    for column, header in enumerate(layout.UNDERLYING_HEADERS):
        cells = at(first - 1, column, 1 + _UNDERLYING_ROWS)
        sheet.book.define(name_of(header), sheet.address(cells))
    name, spot = at(first - 1, 0), at(first - 1, 1)
    sheet.highlight_under(spot, _UNDERLYING_ROWS, f'{name}<>"",{spot}=""', styles.WARNING)

    listed = at(_TABLES + 1, _DIVIDENDS_LEFT, 1 + _DIVIDEND_ROWS, len(_DIVIDEND_COLUMNS))
    sheet.book.define("Listed_dividends", sheet.address(listed))
    beyond = sheet.address(at(first + _DIVIDEND_ROWS, _DIVIDENDS_LEFT, 5000))
    label = "The Market's Dividends"
    checks = (
        Check(label, "1-MAX(1*ISERROR(Listed_dividends))", "a cell holds an error value."),
        Check(label, f"COUNTA({beyond})=0", f"only {_DIVIDEND_ROWS} rows can be read here."),
    )
    steps.checks("Listed_faults", checks)


def _roots(steps: Workings) -> None:
    """Name the roots of series, such as SPXW, and the index that each is on."""
    roots = [root.upper() for root in index_roots()]
    steps.constants("Series_roots", roots)
    steps.constants("Series_indices", [Ticker.of(root).name for root in roots])


def _status(sheet: Sheet, steps: Workings) -> None:
    """The add-in judges the rates, by the terms that it gives to a put of a year."""
    day, time, rate = (each.check for each in _VALUATION)
    has_rate = Check(rate.label, 'Has_curve+(Market_rate<>"")', "give one, or paste the yields.")
    steps.checks("Valuation_faults", (day, time, rate, has_rate))
    steps.value("Market_Faults", "=Valuation_faults&Treasury_faults&Listed_faults")
    steps.value("Market_day", '=IF(Market_Faults="",INT(Market_date),NA())')
    put = {"Kind": '"put"', "Spot": "1", "Strike": "1", "Volatility": "0", "Years": "1"}
    steps.with_header("Any_put", {header: f"={cell}" for header, cell in put.items()})
    book = "Any_put,Market_day,IF(Has_curve=1,Treasury,Market_rate)"
    status.terms(steps, "Market_", book)
    steps.padded("Market_curve", f'AMOPT_TERMS({book},,,"curve")', status.SCHEDULE_ROWS)
    unpriced = '(TRIM(Market_underlying)<>"")*(Market_spot="")'
    steps.value("Without_spot", f"=SUM(IFERROR({unpriced},0))")
    notices = (
        ("Without_spot>0", '"Type the spot of each underlying that is marked."'),
        status.notes("Market_Terms_notes"),
    )
    status.line(sheet, steps, "A3:R3", "Market_", status.refusal("Market_Terms_status"), notices)


def _chart(sheet: Sheet, steps: Workings) -> None:
    years = [month / 12 for month in range(1, 12 * _CHART_YEARS + 1)]
    x = steps.constants("Curve_years", years)
    rates = "IF(COUNT(Market_curve)>0,AMOPT_RATE(Curve_years,Market_curve),Market_Terms_r)"
    y = steps.table("Curve_rates", f"={rates}+0*Curve_years", len(years))
    axes = Axis("Years to expiry", low=0, high=_CHART_YEARS), Axis("Zero rate", "0.0%")
    sheet.chart("H4:R13", Chart("The rate that an option gets", *axes, [Series("Rate", x, y)]))
