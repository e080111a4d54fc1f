"""The three sheets of format 3 as rows that are typed here, and the macros at work on them."""

from tests.sheets import SERIAL
from xlput.reports.portfolio_sheet import recalculate
from xlput.reports.portfolio_sheet.importing.job import import_positions

SETTINGS = ["Valuation date", "Time of day", "Expiry time", "Rate", "Method", "h", "tol"]
HEADERS = [
    *("Symbol", "Kind", "Quantity", "Strike", "Expiry", "Market price", "Volatility", "Spot"),
    *("Multiplier", "Style", "Rate", "Yield", "Currency", "Note"),
]
TENORS = ["Date", "1 Mo", "1.5 Month", "2 Mo", "3 Mo", "4 Mo", "6 Mo"]
TENORS += [f"{years} Yr" for years in (1, 2, 3, 5, 7, 10, 20, 30)]
COLUMNS = [
    *("Underlying", "Spot", "Volatility", "Yield", "Ex-date", "Dividend", "Dividends a year"),
    *("Earnings", "Move", "Beta", "Style", "Multiplier", "Exchange", "FX"),
]
FIRST = 6  # the row of the first position
DATE, TIME, RATE, YIELDS, FIRST_UNDERLYING = 2, 3, 4, 7, 10  # the Market's rows


def _line(headers, cells):
    """From keywords such as market_price=1.5."""
    line = [cells.pop(h.lower().replace(" ", "_").replace("-", "_"), None) for h in headers]
    assert not cells
    return line


def position(symbol, quantity, **cells):
    return _line(HEADERS, {"symbol": symbol, "quantity": quantity, **cells})


def underlying(name, spot=None, **cells):
    return _line(COLUMNS, {"underlying": name, "spot": spot, **cells})


def _even(rows, width):
    return [[*row, *[None] * (width - len(row))] for row in rows]


class Sheets:
    def __init__(self, positions=(), underlyings=(), rate=0.05, later=None, dividends=()):
        rows = [["Portfolio"], SETTINGS, [], [], [], HEADERS, *positions]
        self.portfolio = _even(rows, len(HEADERS) + 1)
        market = [["Market"], ["Valuation", None, "For every sheet"]]
        market += [["Valuation date", None, SERIAL], ["Time of day"]]
        market += [["Interest rate", None, rate], ["Treasury yields"], TENORS, []]
        market += [["Underlyings", *[None] * 14, "Dividends"]]
        market += [[*COLUMNS, None, "Underlying", "Ex-date", "Amount"], *underlyings]
        self.market = _even(market, 19)
        for row, dividend in enumerate(dividends, FIRST_UNDERLYING):
            self.market[row][15:18] = dividend
        risk = [["Risk"], [], ["Shocks"], ["Spot", "Volatility"], [0.1, 0.0], [0.0, 0.05], []]
        self.risk = _even([*risk, ["Later date"], [later]], 4)

    def recalculate(self):
        """The status line. `results`, `risks` and `ladders` then hold the rest."""
        lines = recalculate(self.portfolio, self.market, self.risk)
        self.results = [
            dict(zip(lines[FIRST - 1], each, strict=True))
            for each in lines[FIRST : len(self.portfolio)]
        ]
        on_risk = lines[len(self.portfolio) + len(self.market) :]
        self.ladders = [[line[left : left + 3] for line in on_risk[2:6]] for left in (0, 7)]
        self.risks = {line[0]: dict(zip(on_risk[8], line, strict=True)) for line in on_risk[9:]}
        self.caveats = on_risk[6][0]
        return lines[0][0]

    def take(self, path, existing="", formulas=None):
        """Import a file, and return the status line. `formulas` are by sheet, row and column."""
        sheets = self.portfolio, self.market
        typed = [[[*row] for row in sheet] for sheet in sheets]
        for (sheet, row, column), text in (formulas or {}).items():
            typed[sheet][row][column] = text
        ((status, *runs),) = import_positions(str(path), existing, *sheets, *typed)
        while runs:
            sheet, top, column, length = map(int, runs[:4])
            rows = sheets[sheet]
            rows += _even([[]] * (top + length - len(rows)), len(rows[0]))
            for row, value in enumerate(runs[4 : 4 + length], top):
                rows[row][column] = None if value == "" else value
            runs = runs[4 + length :]
        return status

    @property
    def positions(self):
        return [dict(zip(HEADERS, row, strict=False)) for row in self.portfolio[FIRST:] if any(row)]

    @property
    def underlyings(self):
        rows = self.market[FIRST_UNDERLYING:]
        return {row[0]: dict(zip(COLUMNS, row, strict=False)) for row in rows if row[0]}
