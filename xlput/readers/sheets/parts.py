"""What all formats of the Portfolio have: settings, positions, dividends and shocks."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xlput.market.clock import TimeOfDay
from xlput.pricing.validation.refusals import InputError
from xlput.readers.dividends_table import read_dividends_table
from xlput.readers.inputs.sources import Tables
from xlput.readers.positions import Positions, read_positions
from xlput.tables.files.cells import Cell, Grid, Row, is_number, quoted, text_of
from xlput.tables.header import Header
from xlput.tables.layouts.general import SPELLINGS
from xlput.tables.layouts.known import GENERAL
from xlput.tables.layouts.layout import Layout
from xlput.tables.layouts.titles import meanings
from xlput.tables.settings import Front, Settings
from xlput.tables.table import Table
from xlput.tables.values.numbers import parse_number

DIVIDENDS = "Dividends"
DIVIDEND_HEADERS = ("Underlying", "Ex-date", "Amount")
SHOCKS = "Shocks"
SHOCK_HEADERS = ("Spot", "Volatility")

_IS_PAPER = {"": False, "auto": False, "paper": True}
_MOST_SHOCKS = 16


class Shocks(NamedTuple):
    heading_row: int
    header_row: int
    spots: dict[int, float]  # by their row
    volatilities: list[float]


def find(rows: Sequence[Row], heading: str, start: int) -> int:
    """The first row from `start` that has the heading."""
    for row in range(start, len(rows)):
        if any(text_of(cell).casefold() == heading.casefold() for cell in rows[row]):
            return row
    raise InputError(f"the heading {heading} is missing; put it back")


def part(rows: Sequence[Row], top: int, end: int, heading: str) -> list[Row]:
    """The cells below a heading and left of the next, in rows that keep their place."""
    headings = [text_of(cell).casefold() for cell in rows[top]]
    if heading.casefold() not in headings:
        raise InputError(f"the heading {heading} is missing from row {top + 1}; put it back")
    left = headings.index(heading.casefold())
    right = next((at for at in range(left + 1, len(headings)) if headings[at]), len(headings))
    return [rows[row][left:right] if row > top else () for row in range(end)]


def from_row(rows: Sequence[Row], first: int) -> list[Row]:
    """With the rows above it left empty, so that the others keep their place."""
    return [cells if row >= first else () for row, cells in enumerate(rows)]


def amount(label: str, cell: Cell) -> float:
    """A setting or a shock: a number, perhaps typed as text."""
    if is_number(cell) and math.isfinite(cell):
        return float(cell)
    number = None if "," in text_of(cell) else parse_number(text_of(cell), ".")
    if not number or number.suffix not in ("", "%"):
        raise InputError(f"{label} {quoted(cell)} is not a number")
    return number.value / 100 if number.suffix else number.value


def table(rows: Sequence[Row], heading: str, layout: Layout = GENERAL) -> Table:
    """A part as a table, whose header is its first row that holds anything."""
    row = next((row for row, cells in enumerate(rows) if any(map(text_of, cells))), None)
    if row is None:
        raise InputError(f"the header below {heading} is missing; put it back")
    grid = Grid(rows[row:])
    titles = [text_of(cell) for cell in grid.head[0]]
    return Table(grid, Header(0, 1, titles, layout=layout), rows_above=row)


def _shocks_under(listed: Table, title: str) -> dict[int, float]:
    """By their row on the sheet."""
    name = title.lower()
    places = [
        at
        for at, text in enumerate(listed.header.titles)
        if any(meaning.name == name for meaning in meanings(text, SPELLINGS))
    ]
    if not places:
        raise InputError(f"the header {title} is missing below {SHOCKS}; put it back")
    found = {}
    for row, cell in enumerate(listed.cells(places[0])):
        if text_of(cell):
            shock = amount(f"the {name} shock", cell)
            if not -1.0 < shock <= 1.0:
                raise InputError(
                    f"the {name} shock {quoted(cell)} is not above -100% and up to 100%; "
                    "type it with a % sign"
                )
            found[listed.row_number(row) - 1] = shock
    return found


def shocks(rows: Sequence[Row], top: int, end: int, most: int = _MOST_SHOCKS) -> Shocks:
    """Their heading is in the row `top`. At most so many are of volatilities."""
    listed = table(part(rows, top, end, SHOCKS), SHOCKS)
    spots, volatilities = (_shocks_under(listed, title) for title in SHOCK_HEADERS)
    if len(volatilities) > most:
        raise InputError(f"the ladder has room for {most} volatility shocks")
    return Shocks(top, listed.rows_above, spots, list(volatilities.values()) or [0.0])


def settings(values: Mapping[str, Cell], expiry_time: TimeOfDay | None = None) -> Settings:
    """From the cells of the settings, by their labels."""
    method = text_of(values.get("Method")).lower()
    if method not in _IS_PAPER:
        raise InputError(f"Method {quoted(values['Method'])} is unknown; use auto or paper")
    given = {"valuation-date": values.get("Valuation date"), "rate": values.get("Rate")}
    return Settings(
        given={name: cell for name, cell in given.items() if text_of(cell)},
        expiry_time=expiry_time,
        paper=_IS_PAPER[method],
        h=amount("h", values.get("h") or 0.0),
        tol=amount("tol", values.get("tol") or 0.0),
        front=Front.SHEET,
    )


def positions(tables: Tables, dividends: Sequence[Row], chosen: Settings) -> Positions:
    listed = read_dividends_table(table(dividends, DIVIDENDS), chosen)
    found = read_positions(tables._replace(dividends=listed), chosen)
    if len(found.sides) > 1:
        raise InputError("the sheet takes one option a row; price a chain with xlput batch")
    return found
