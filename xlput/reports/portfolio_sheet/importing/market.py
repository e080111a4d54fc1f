"""An import's part on the Market sheet: the moment, the spots and the new underlyings."""

import math
from collections.abc import Sequence

from xlput.contracts import listed
from xlput.contracts.tickers import Ticker
from xlput.market.clock import Moment, hours_and_minutes, iso
from xlput.market.exchanges import NEW_YORK, code_of
from xlput.pricing.validation.refusals import InputError, show
from xlput.readers.filling.survey import Held
from xlput.readers.sheets.market import UNDERLYINGS, MarketSheet
from xlput.readers.wording import first_few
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
_RENEWED = {"spot": "spot", "fx": "FX", "exchange": "exchange"}  # in a row that is there already
_NAMES_SHOWN = 6


def _told(held: Held) -> dict[str, Value]:
    """By the Market's headers. A dividend is nothing without its date."""
    told: dict[str, Value] = {
        name: figure - SERIAL_ZERO if name in _DATES else figure
        for name, figure in held.told.items()
    }
    if "ex-date" not in told:
        told.pop("dividend", None)
    if held.exchange != NEW_YORK and not listed.series_on(held.ticker.key):
        told["exchange"] = code_of(held.exchange)
    return {name: value for name, value in told.items() if value != ""}


def _is_same(cell: Cell, value: Value) -> bool:
    if is_number(cell) and is_number(value):
        return math.isclose(cell, value, rel_tol=1e-9)
    return text_of(cell).upper() == text_of(value)


def _shown(cell: Cell) -> str:
    return show(cell) if is_number(cell) else text_of(cell) or "blank"


class MarketEdits:
    """What an import writes on the Market, and what it has to say of that.

    A formula always stays. With `renews`, the file's moment and figures replace typed ones.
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
        self._renewed: list[str] = []
        self._doubtful: list[str] = []

    def _put(self, row: int, column: int, value: Value) -> None:
        self.runs.append(Run(MARKET, row, column, [value]))

    def _renew(self, row: int, column: int, value: Value, fills: bool = True) -> bool:
        """Whether the cell may take a value, which it then gets. A blank one may if it `fills`."""
        before = self._sheet.rows[row][column]
        is_free = self._renews or (fills and not text_of(before))
        if is_free and not is_formula(before, self._formulas[row][column]):
            self._put(row, column, value)
            return True
        return False

    def moment(self, now: Moment, own: dict[str, Cell]) -> None:
        """The Portfolio's `own` settings go before the Market's."""
        if math.isnan(now.day):
            self.to_do.append("The file has several dates: check the Valuation date")
            return
        sheet = self._sheet
        wanted = {"Valuation date": now.day - SERIAL_ZERO, "Time of day": as_cell(now.time)}
        is_in_use = True
        for label, value in wanted.items():
            cell = sheet.value(label)
            row = sheet.label_rows[label]
            if is_in_use and self._renew(row, sheet.value_column, value, fills=False):
                cell = value
            is_in_use &= _is_same(own[label] if text_of(own[label]) else cell, value)
        when = iso(now.day) + ("" if math.isnan(now.time) else f" {hours_and_minutes(now.time)}")
        if is_in_use:
            self.done.append(f"The valuation is {when}")
        else:
            self.to_do.append(f"The file's prices are of {when}: check the Valuation date and time")

    def _add(self, row: int, held: Held) -> None:
        for name, value in {"underlying": held.ticker.name, **_told(held)}.items():
            if name in self._columns:
                self._put(row, self._columns[name], value)

    def _update(self, row: int, held: Held) -> None:
        for name, value in _told(held).items():
            if name not in _RENEWED or name not in self._columns:
                continue
            before = self._sheet.rows[row][self._columns[name]]
            if _is_same(before, value):
                continue
            what = f"the {_RENEWED[name]} of {held.ticker.name}"
            if self._renew(row, self._columns[name], value):
                self._renewed.append(f"{what} is {_shown(value)} (was {_shown(before)})")
            else:
                self._doubtful.append(f"{what} (the file has {_shown(value)})")

    def underlyings(self, underlyings: list[Held], staying: set[Ticker]) -> None:
        """`staying` are those of the positions that the import leaves on the Portfolio."""
        in_book = staying | {held.ticker for held in underlyings}
        rows = range(self._header_row + 1, len(self._table))
        names = self._columns["underlying"]
        spots = self._columns["spot"]
        row_of = {Ticker.of(text_of(self._sheet.rows[row][names])): row for row in rows}
        filled = (row for row in rows if any(map(text_of, self._table[row])))
        free = 1 + max(filled, default=self._header_row)
        added: list[str] = []
        lacking = []
        for held in underlyings:
            name = held.ticker.name
            row = row_of.get(held.ticker.listed_as(row_of, in_book))
            if row is None:
                self._add(free + len(added), held)
                added.append(name)
            else:
                self._update(row, held)
            if "spot" in held.told or not held.lacks_spot:
                continue
            if row is None or not text_of(self._sheet.rows[row][spots]):
                lacking.append(f"{name} (an adjusted contract)" if held.is_adjusted else name)
            elif not is_formula(self._sheet.rows[row][spots], self._formulas[row][spots]):
                self._doubtful.append(f"the spot of {name}")
        for texts, words, items in (
            (self.done, "Added to the Market:", added),
            (self.done, "From the file,", self._renewed),
            (self.to_do, "On the Market, type the spot of", lacking),
            (self.to_do, "On the Market, check", self._doubtful),
        ):
            if items:
                texts.append(f"{words} {first_few(items, _NAMES_SHOWN)}")
