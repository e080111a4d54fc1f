"""The Market sheet of format 3.

Valuation        For every sheet
Valuation date   ..
Time of day      ..
Interest rate    ..

Treasury yields
their header
one row of them

Underlyings            Dividends
UNDERLYING_HEADERS     DIVIDEND_HEADERS
one underlying a row   ..
"""

from collections.abc import Sequence
from typing import NamedTuple

from xlput.market.rates import Curves
from xlput.pricing.validation.refusals import InputError
from xlput.readers.market_table import MarketTable, read_market_table
from xlput.readers.rates_table import read_rates_table
from xlput.readers.sheets import parts
from xlput.tables.files.cells import Cell, Row, text_of
from xlput.tables.settings import Settings
from xlput.tables.table_file import TableFile

VALUATION_LABELS = ("Valuation date", "Time of day", "Interest rate")
TREASURY = "Treasury yields"
TREASURY_HEADERS = (
    *("Date", "1 Mo", "1.5 Month", "2 Mo", "3 Mo", "4 Mo", "6 Mo"),
    *("1 Yr", "2 Yr", "3 Yr", "5 Yr", "7 Yr", "10 Yr", "20 Yr", "30 Yr"),
)
UNDERLYINGS = "Underlyings"
UNDERLYING_HEADERS = (
    *("Underlying", "Spot", "Volatility", "Yield", "Ex-date", "Dividend", "Dividends a year"),
    *("Earnings", "Move", "Beta", "Style", "Multiplier", "Exchange", "FX"),
)
VALUES = "For every sheet"  # above those of VALUATION_LABELS
# A row of so many cells was pasted whole. If it stops short of the header, it is of other tenors.
WHOLE_ROW = 11
OTHER_TENORS = "the row has other tenors than the header; paste its own header above it"


class MarketSheet(NamedTuple):
    """Where the parts are."""

    rows: Sequence[Row]
    label_rows: dict[str, int]  # by VALUATION_LABELS
    value_column: int
    treasury_row: int  # of each heading
    underlyings_row: int

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "MarketSheet":
        labels = {label: parts.find(rows, label, 0) for label in VALUATION_LABELS}
        treasury = parts.find(rows, TREASURY, max(labels.values()))
        column = [*map(text_of, rows[parts.find(rows, VALUES, 0)])].index(VALUES)
        return cls(rows, labels, column, treasury, parts.find(rows, UNDERLYINGS, treasury))

    def value(self, label: str) -> Cell:
        return self.rows[self.label_rows[label]][self.value_column]

    def part(self, heading: str) -> list[Row]:
        return parts.part(self.rows, self.underlyings_row, len(self.rows), heading)

    def curves(self, settings: Settings) -> Curves | None:
        """None if nothing is pasted below the header."""
        header, *pasted = self.rows[self.treasury_row + 1 : self.underlyings_row] or [()]
        filled = [[at for at, cell in enumerate(row) if text_of(cell)] for row in (header, *pasted)]
        if not any(filled[1:]):
            return None
        try:
            end = max(filled[0], default=0)
            if any(len(row) >= WHOLE_ROW and row[-1] < end for row in filled):
                raise InputError(OTHER_TENORS)
            return read_rates_table(TableFile([[*header], *map(list, pasted)]).plain(), settings)
        except InputError as error:
            raise InputError(f"Market, {TREASURY}: {error}") from error

    def underlyings(self, settings: Settings) -> MarketTable:
        try:
            return read_market_table(parts.table(self.part(UNDERLYINGS), UNDERLYINGS), settings)
        except InputError as error:
            raise InputError(f"Market: {error}") from error
