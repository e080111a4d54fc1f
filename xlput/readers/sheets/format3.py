"""The inputs of format 3, which are on three sheets. `market` has the layout of the Market.

Portfolio                  Risk

SETTING_LABELS             Shocks
their values               ..

POSITION_HEADERS           Later date
one position a row         ..

A blank setting takes the Market's.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from xlput.contracts.tickers import Ticker
from xlput.pricing.validation.refusals import InputError
from xlput.readers.inputs.sources import Tables
from xlput.readers.positions import Positions
from xlput.readers.sheets import format2, parts
from xlput.readers.sheets.market import MarketSheet
from xlput.tables.files.cells import Cell, Row, is_number, text_of
from xlput.tables.settings import Front, Settings
from xlput.tables.values.symbols import parse_symbol

SYMBOL = "Symbol"
NOTE = "Note"
POSITION_HEADERS = (
    *(SYMBOL, "Kind", "Quantity", "Strike", "Expiry", "Market price", "Volatility"),
    *("Spot", "Multiplier", "Style", "Rate", "Yield", "Currency", NOTE),
)
LATER = "Later date"
VOLATILITY_SHOCKS = 5  # at most, as two ladders stand side by side
_UNDERLYING = "Underlying"


class PortfolioSheet(NamedTuple):
    """Where the parts are."""

    rows: Sequence[Row]
    settings_row: int
    header_row: int

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "PortfolioSheet":
        settings_row = parts.find(rows, format2.SETTING_LABELS[0], 0)
        return cls(rows, settings_row, parts.find(rows, SYMBOL, settings_row + 2))

    @property
    def settings(self) -> dict[str, Cell]:
        labels, cells = self.rows[self.settings_row : self.settings_row + 2]
        return format2.settings_under(labels, cells)

    @property
    def headers(self) -> list[str]:
        titles = (text_of(cell).casefold() for cell in self.rows[self.header_row])
        return [title.removesuffix("(decimal)").strip() for title in titles]

    @property
    def tickers(self) -> set[Ticker]:
        """The underlyings that its positions name."""
        titles = SYMBOL.casefold(), _UNDERLYING.casefold()
        columns = [at for at, title in enumerate(self.headers) if title in titles]
        tickers = set()
        for cell in {row[at] for row in self.rows[self.header_row + 1 :] for at in columns}:
            symbol = parse_symbol(cell)
            tickers.add(Ticker.of(symbol.underlying if symbol else text_of(cell)))
        return tickers


class Format3(NamedTuple):
    positions: Positions
    shocks: parts.Shocks
    later: Cell  # the date of the second ladder
    portfolio: PortfolioSheet
    market: MarketSheet
    later_row: int  # on the Risk sheet


def is_format3(rows: Sequence[Row]) -> bool:
    titles = {text_of(cell) for row in rows[:12] for cell in row}
    return SYMBOL in titles and _UNDERLYING not in titles


def _settings(portfolio: PortfolioSheet, market: MarketSheet, has_curves: bool) -> Settings:
    values = portfolio.settings
    day = values["Valuation date"]
    if not (text_of(values["Time of day"]) or (is_number(day) and day % 1.0)):
        values["Time of day"] = market.value("Time of day")
    if not text_of(day):
        values["Valuation date"] = market.value("Valuation date")
    if not text_of(values["Valuation date"]):
        raise InputError("Market: the Valuation date is blank; type a date, or =TODAY()")
    if not (text_of(values["Rate"]) or has_curves):
        values["Rate"] = market.value("Interest rate")
    settings, _ = format2.read_settings(values)
    return replace(settings, front=Front.SHEET_AND_MARKET)


def _with_tickers(portfolio: PortfolioSheet) -> list[Row]:
    """A symbol that is no option's is its row's underlying. Notes are the user's, and not read."""
    headers = portfolio.headers
    symbols = headers.index(SYMBOL.casefold())
    notes = [at for at, title in enumerate(headers) if title == NOTE.casefold()]
    header, *positions = (
        [None if at in notes else cell for at, cell in enumerate(row)]
        for row in portfolio.rows[portfolio.header_row :]
    )
    if _UNDERLYING.casefold() not in headers:
        header.append(_UNDERLYING)
        options = set(filter(parse_symbol, {row[symbols] for row in positions}))
        for row in positions:
            row.append(None if row[symbols] in options else row[symbols])
    return [*[()] * portfolio.header_row, header, *positions]


def read_format3(rows: Sequence[Row], market_rows: Sequence[Row], risk: Sequence[Row]) -> Format3:
    portfolio = PortfolioSheet.of(rows)
    market = MarketSheet.of(market_rows)
    shocks_row = parts.find(risk, parts.SHOCKS, 0)
    later_row = parts.find(risk, LATER, shocks_row + 1)
    if not (portfolio.settings_row and shocks_row):
        raise InputError("each sheet's first row is for the status line; put it back")

    on_sheet = Settings(front=Front.SHEET_AND_MARKET)
    curves = None if text_of(portfolio.settings["Rate"]) else market.curves(on_sheet)
    settings = _settings(portfolio, market, curves is not None)
    dividends = market.part(parts.DIVIDENDS)
    table = parts.table(_with_tickers(portfolio), "the settings", format2.LAYOUT)
    tables = Tables(table, market=market.underlyings(on_sheet), rates=curves)
    settings = replace(settings, columns={"symbol": SYMBOL})
    positions = parts.positions(tables, dividends, settings)

    shocks = parts.shocks(risk, shocks_row, later_row, VOLATILITY_SHOCKS)
    below = risk[later_row + 1] if later_row + 1 < len(risk) else ()
    later = next(filter(text_of, below), None)
    return Format3(positions, shocks, later, portfolio, market, later_row)
