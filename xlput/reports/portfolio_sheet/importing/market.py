"""An import's part on the Market sheet: the moment, the spots and the new underlyings."""

import math
from collections.abc import Sequence

from xlput.books.whole import first_few
from xlput.contracts import listed
from xlput.contracts.tickers import Ticker
from xlput.market.clock import Moment, hours_and_minutes, iso
from xlput.market.exchanges import EXCHANGES, NEW_YORK
from xlput.pricing.validation.refusals import InputError, show
from xlput.readers.filling.survey import Held
from xlput.readers.sheets.market import UNDERLYINGS, VALUE_COLUMN, MarketSheet
from xlput.reports.portfolio_sheet.importing.runs import (
    MARKET,
    Run,
    Value,
    as_cell,
    is_formula,
)
from xlput.tables.files.cells import Cell, Row, is_number, text_of
from xlput.tables.values.dates import SERIAL_ZERO

_DATES = ("ex-date", "earnings")
_NAMES_SHOWN = 6


def _told(held: Held) -> dict[str, Value]:
    """By the Market's headers. A dividend is nothing without its date."""
    told: dict[str, Value] = {
        name: figure - SERIAL_ZERO if name in _DATES else figure
        for name, figure in held.told.items()
    }
    if "ex-date" not in told:
        told.pop("dividend", None)
    codes = {exchange: code for code, exchange in EXCHANGES.items()}
    if held.exchange != NEW_YORK and not listed.series_on(held.ticker.key):
        told["exchange"] = codes.get(held.exchange, "")
    return told


def _is_on(day: float, cell: Cell) -> bool:
    return is_number(cell) and math.floor(cell) == day


class MarketEdits:
    """What an import writes on the Market, and what it has to say of that.

    A formula always stays. With `renews`, the file's moment and spots replace those that are typed.
    """

    def __init__(self, sheet: MarketSheet, formulas: Sequence[Row], renews: bool) -> None:
        self._sheet = sheet
        self._formulas = formulas
        self._renews = renews
        self._header_row = sheet.underlyings_row + 1
        self._table = sheet.part(UNDERLYINGS)
        left = [*map(text_of, sheet.rows[sheet.underlyings_row])].index(UNDERLYINGS)
        titles = (text_of(cell).casefold() for cell in self._table[self._header_row])
        self._columns = {title: at for at, title in enumerate(titles, left)}
        for title in ("underlying", "spot"):
            if title not in self._columns:
                raise InputError(f"the Market has no column {title.capitalize()}; put it back")
        self.runs: list[Run] = []
        self.done: list[str] = []
        self.to_do: list[str] = []

    def _put(self, row: int, column: int, value: Value) -> None:
        self.runs.append(Run(MARKET, row, column, [value]))

    def _may_replace(self, row: int, column: int) -> bool:
        if is_formula(self._formulas[row][column]):
            return False
        return self._renews or not text_of(self._sheet.rows[row][column])

    def moment(self, now: Moment, own_date: Cell) -> bool:
        """Whether the day has changed. `own_date` is the Portfolio's, which goes first."""
        if math.isnan(now.day):
            self.to_do.append("The file has several dates: check the Valuation date")
            return False
        sheet = self._sheet
        day_row, time_row = (sheet.label_rows[each] for each in ("Valuation date", "Time of day"))
        before = sheet.value("Valuation date")
        day = now.day - SERIAL_ZERO
        is_set = self._may_replace(day_row, VALUE_COLUMN)
        when = iso(now.day) + ("" if math.isnan(now.time) else f" {hours_and_minutes(now.time)}")
        if is_set:
            self._put(day_row, VALUE_COLUMN, day)
            self.done.append(f"The valuation is now {when}")
        if (is_set or before == day) and self._renews and self._may_replace(time_row, VALUE_COLUMN):
            self._put(time_row, VALUE_COLUMN, as_cell(now.time))
        on_market = day if is_set else before
        if not _is_on(day, own_date if text_of(own_date) else on_market):
            self.to_do.append(f"The file's prices are of {when}: check the Valuation date")
        return is_set and not _is_on(day, before)

    def _add(self, row: int, held: Held) -> None:
        for name, value in {"underlying": held.ticker.name, **_told(held)}.items():
            if name in self._columns and value != "":
                self._put(row, self._columns[name], value)

    def underlyings(self, underlyings: list[Held], is_another_day: bool) -> None:
        rows = range(self._header_row + 1, len(self._table))
        names = self._columns["underlying"]
        spots = self._columns["spot"]
        row_of = {Ticker.of(text_of(self._sheet.rows[row][names])): row for row in rows}
        filled = (row for row in rows if any(map(text_of, self._table[row])))
        free = 1 + max(filled, default=self._header_row)
        added: list[str] = []
        renewed = []
        lacking = []
        doubtful = []
        for held in underlyings:
            name = held.ticker.name
            spot = held.told.get("spot")
            row = row_of.get(held.ticker, row_of.get(held.ticker.without_slash()))
            before = None if row is None else self._sheet.rows[row][spots]
            if row is None:
                self._add(free + len(added), held)
                added.append(name)
            elif spot and spot != before and self._may_replace(row, spots):
                self._put(row, spots, spot)
                was = f" (was {show(before)})" if is_number(before) else ""
                renewed.append(f"{name} {show(spot)}{was}")
            elif text_of(before) and (spot != before if spot else is_another_day):
                doubtful.append(f"{name} (the file has {show(spot)})" if spot else name)
            if not (spot or text_of(before)):
                lacking.append(f"{name} (an adjusted contract)" if held.is_adjusted else name)
        for texts, words, listed_names in (
            (self.done, "Added to the Market:", added),
            (self.done, "Spots from the file:", renewed),
            (self.to_do, "On the Market, type the spot of", lacking),
            (self.to_do, "On the Market, check the spot of", doubtful),
        ):
            if listed_names:
                texts.append(f"{words} {first_few(listed_names, _NAMES_SHOWN)}")
