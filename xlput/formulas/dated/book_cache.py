"""The book that a formula's first five arguments give. Formulas with the same ones share it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from hashlib import blake2b

import numpy as np

from xlput.books.opening import from_arguments, read_files
from xlput.books.priced_table import PricedTable
from xlput.formulas import cells, workload
from xlput.formulas.cells import CellError
from xlput.portfolio.resolving import resolve
from xlput.pricing.runtime.cache import SOLVES
from xlput.pricing.validation.refusals import Fault, InputError
from xlput.readers.positions import Positions
from xlput.tables.files.cells import Cell, Cells, ErrorValue
from xlput.tables.settings import Front

# What a valued book holds beside its cells, by measurement.
_BYTES_A_BOOK = 40_000
_BYTES_AN_UNDERLYING = 8_000  # with a few years of dividends and earnings
_BYTES_A_ROW = 700
_OTHER_DATES = (
    "this workbook's dates would be misread; turn off the 1904 date system in Excel's options, "
    "or in Calc count from 30 December 1899"
)


@dataclass(frozen=True)
class Book:
    priced: PricedTable
    height: int  # of the range of positions
    seconds: float  # that it takes to price once, by estimate

    @property
    def nbytes(self) -> int:
        sides = self.priced.positions.sides
        underlyings = sum(len(side.portfolio.contracts.tickers.distinct) for side in sides)
        return _BYTES_A_BOOK + _BYTES_AN_UNDERLYING * underlyings + _BYTES_A_ROW * self.height


@dataclass(frozen=True)
class _Opened:
    """A refusal is kept too, or each formula would read the table again to meet it."""

    book: Book | None
    refusal: tuple[str, str]
    nbytes: int


def _plain_cell(cell: object) -> Cell:
    if error := cells.error_in(cell):
        return ErrorValue(error)
    if isinstance(cell, datetime):  # COM puts a zone on VBA's dates, which have none
        return datetime.combine(cell.date(), cell.time())
    return float(cell) if isinstance(cell, Decimal) else cell  # type: ignore[return-value]


def _range(name: str, argument: object) -> Cells:
    return [[_plain_cell(cell) for cell in row] for row in cells.rows_of(name, argument)]


def _one(name: str, rows: Cells) -> Cell:
    if len(rows) > 1 or len(rows[0]) > 1:
        raise CellError(Fault.VALUE, f"{name} is a range; give one cell")
    if isinstance(cell := rows[0][0], ErrorValue):
        raise CellError(cell, f"{name} holds the error {cell}")
    return cell


def one_cell(name: str, argument: object) -> Cell:
    """Raises `CellError` for a range, and passes on an error value."""
    return _one(name, _range(name, argument))


def check_dates(first_argument: Cells) -> None:
    if first_argument == [[cells.OTHER_DAY_ZERO]]:
        raise CellError(Fault.VALUE, _OTHER_DATES)


def _is_single(rows: Cells) -> bool:
    return len(rows) == len(rows[0]) == 1


def _table(name: str, rows: Cells) -> Cells | None:
    """Without the spare rows at its end; None for blanks. Calc hands over one blank cell as 0."""
    if _is_single(rows) and _one(name, rows) == 0:
        return None
    height = len(rows)
    while height and all(map(cells.is_blank, rows[height - 1])):
        height -= 1
    return rows[:height] or None


def _seconds(positions: Positions) -> float:
    """As if each option had a volatility of its own."""
    total = 0.0
    for _, portfolio, market in positions.sides:
        resolved = resolve(portfolio.contracts, market, portfolio.overrides)
        options = resolved.options.replace(sigma=np.linspace(0.2, 0.4, len(portfolio)))
        wanted = portfolio.contracts.assets.options & ~portfolio.remarks.refused
        total += replace(resolved, options=options).seconds(wanted)
    return total


def _read(positions: Cells, valuation: Cells, rate: Cells, market: Cells, dividends: Cells) -> Book:
    check_dates(positions)
    if not (main := _table("positions", positions)):
        raise CellError(Fault.NA, "positions is blank")
    files, settings = from_arguments(
        main,
        _one("valuation", valuation) or None,
        _one("rate", rate) if _is_single(rate) else _table("rate", rate),
        _table("market", market),
        _table("dividends", dividends),
        Front.FORMULA,
    )
    read = read_files(files, settings)
    seconds = _seconds(read)
    workload.limit(seconds, workload.VOLATILITY + workload.GREEKS)
    return Book(PricedTable.of(read), len(positions), seconds)


def open_book(arguments: dict[str, object]) -> Book:
    names: Sequence[str] = ("positions", "valuation", "rate", "market", "dividends")
    ranges = [_range(name, arguments[name]) for name in names]
    text = repr(ranges).encode(errors="backslashreplace")

    def opened() -> _Opened:
        try:
            book = _read(*ranges)
        except CellError as problem:
            return _Opened(None, (problem.error, str(problem)), 0)
        except InputError as problem:
            return _Opened(None, (Fault.VALUE, str(problem)), 0)
        return _Opened(book, ("", ""), len(text) + book.nbytes)

    found = SOLVES.fetch(("book", blake2b(text).digest()), opened)
    if found.book is None:
        raise CellError(*found.refusal)
    return found.book
