"""The table given with --market: a spot and other inputs for each underlying."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlput.contracts.tickers import Ticker
from xlput.market.clock import TimeOfDay
from xlput.market.dividends import FREQUENCIES
from xlput.pricing.validation.refusals import InputError, show
from xlput.pricing.validation.schedules import MAX_MOVE
from xlput.readers import filled
from xlput.tables.columns import Column, find_columns
from xlput.tables.conventions import parser_for
from xlput.tables.files.cells import Cell, quoted, text_of
from xlput.tables.layouts.general import MARKET_SPELLINGS
from xlput.tables.settings import Settings
from xlput.tables.table import Table
from xlput.tables.values.dates import date_orders, parse_date
from xlput.tables.values.fractions import spot_in_points
from xlput.tables.values.parser import DATES, CellParser, Parsed
from xlput.tables.values.times import stated_time, unknown_zone

BEFORE_THE_OPEN = TimeOfDay(7 / 24)
_MAY_SAY_NONE = ("ex-date", "dividend", "dividends a year", "earnings", "move", "beta")
_NONE = ("-", "--", "n/a", "na", "none", "null", "nan")
_SESSION = re.compile(
    r"[\s,(]+(?:(?P<before>bmo|before (?:the )?open)|amc|after (?:the )?close)\)?\s*$",
    re.IGNORECASE,
)
_TEXTS = ("note", filled.TITLE)
_BESIDE_CASH = ("ex-date", "dividends a year", filled.TITLE)
_MOST_BETA = 20.0
# Each of these is nothing without the other.
_NEEDS = {"dividend": "ex-date", "move": "earnings"}


class Figure(NamedTuple):
    """One value that many rows depend on."""

    value: float
    is_bare: bool = False  # as in `Parsed`

    @classmethod
    def of(cls, parsed: Parsed, row: int) -> "Figure":
        is_bare = np.broadcast_to(parsed.is_bare, parsed.values.shape)[row]
        return cls(float(parsed.values[row]), bool(is_bare))


class MarketTable(NamedTuple):
    figures: Mapping[str, Mapping[Ticker, Figure]] = {}  # by input, and then by underlying
    report_times: Mapping[Ticker, TimeOfDay] = {}
    spot_days: Mapping[Ticker, str] = {}  # of the spots that `xlput market` filled in
    unread: tuple[str, ...] = ()  # the headers of the other columns
    yield_may_be_cash: bool = False  # as it is headed just Dividend, and has no % signs
    tickers: frozenset[Ticker] = frozenset()  # of all its rows, even those with no figure


def market_columns(table: Table, settings: Settings) -> dict[str, Column]:
    """Dividend is cash only beside an ex-date or the like: alone, or with % signs, a yield."""
    columns = find_columns(table.grid.head, table.header, MARKET_SPELLINGS, settings)
    if "underlying" not in columns:
        raise InputError("the market needs a column of underlyings")
    if cash := columns.get("dividend"):
        has_percent = any("%" in text_of(cell) for cell in table.cells(cash.at))
        if columns.keys().isdisjoint(_BESIDE_CASH) or has_percent:
            del columns["dividend"]
        elif "yield" in columns and columns["yield"].at == cash.at:
            del columns["yield"]
    return columns


def market_parser(table: Table, columns: dict[str, Column], settings: Settings) -> CellParser:
    """A spreadsheet rewrites the dates that `xlput market` filled in. Their record shows how."""
    figures = {name: column for name, column in columns.items() if name not in _TEXTS}
    parser = parser_for(table, [figures], replace(settings, columns={}))
    if parser.date_order or filled.TITLE not in columns:
        return parser
    records = [filled.from_cell(cell) for cell in table.cells(columns[filled.TITLE].at)]
    orders = date_orders(
        (text_of(cell), day)
        for name in columns.keys() & DATES
        for cell, record in zip(table.cells(columns[name].at), records, strict=True)
        if name in record and (day := parse_date(record[name].value, None))
    )
    return parser._replace(date_order=orders.pop()) if len(orders) == 1 else parser


def without_session(cell: Cell) -> Cell:
    """A date of earnings without its BMO, AMC or the like."""
    return _SESSION.sub("", cell) if isinstance(cell, str) else cell


def _may_be_date(cell: Cell) -> bool:
    text = text_of(without_session(cell))
    return bool(parse_date(text, "mdy") or parse_date(text, "dmy"))


def _those_in_use(table: Table, columns: dict[str, Column]) -> dict[str, Column]:
    """A screener's table may have Earnings that are money, and ex-dates with no amounts."""
    idle = set()
    if "dividend" not in columns:
        idle |= {"ex-date", "dividends a year"}
    if "earnings" not in columns:
        idle.add("move")
    elif "move" not in columns and not any(map(_may_be_date, table.cells(columns["earnings"].at))):
        idle.add("earnings")
    return {name: column for name, column in columns.items() if name not in idle}


def read_market_cells(parser: CellParser, name: str, cells: list[Cell], unit: str | None) -> Parsed:
    if name in _MAY_SAY_NONE:
        cells = ["" if text_of(cell).lower() in _NONE else cell for cell in cells]
    if name == "earnings":
        cells = [*map(without_session, cells)]
    if name == "move":
        cells = [cell.lstrip("±") if isinstance(cell, str) else cell for cell in cells]
    parsed = parser.read(name, cells, unit)
    values = parsed.values
    if name in ("dividend", "move"):
        parsed.refuse(values < 0.0, lambda x: f"{name} {show(x)} is negative")
    if name == "move":
        parsed.refuse(values > MAX_MOVE, lambda x: f"move {x:.0%} is over {MAX_MOVE:.0%}")
    if name == "beta":
        parsed.refuse(np.abs(values) > _MOST_BETA, lambda x: f"beta {show(x)} is too large")
    if name == "dividends a year":
        rule = "is not 1, 2, 3, 4, 6 or 12, nor 0 for only once; list other dividends one by one"
        parsed.refuse(
            ~np.isin(values, FREQUENCIES) & ~np.isnan(values), lambda x: f"{name} {show(x)} {rule}"
        )
    return parsed


def report_time(cell: Cell) -> TimeOfDay | None:
    if zone := unknown_zone(text_of(without_session(cell))):
        raise InputError(f"earnings {quoted(cell)}: the zone {zone} is unknown; write it as +05:30")
    match = _SESSION.search(text_of(cell))
    return BEFORE_THE_OPEN if match and match["before"] else stated_time(cell)


def _spot_days(
    cells: list[Cell], tickers: list[Ticker], spots: Mapping[Ticker, Figure]
) -> dict[Ticker, str]:
    days = {}
    for ticker, cell in zip(tickers, cells, strict=True):
        spot = filled.from_cell(cell).get("spot")
        if (
            spot
            and spot.day
            and ticker in spots
            and spot.value == filled.number(spots[ticker].value)
        ):
            days[ticker] = spot.day
    return days


def _check_pairs(figures: Mapping[str, Mapping[Ticker, Figure]]) -> None:
    for name, other in _NEEDS.items():
        for ticker, figure in figures.get(name, {}).items():
            if figure.value and ticker not in figures.get(other, {}):
                raise InputError(f"{quoted(ticker.name)} has a {name}, and {other} is blank")


def read_market_table(table: Table, settings: Settings) -> MarketTable:
    """Any fault stops the run: the file is short, and all of an underlying's rows depend on it."""
    columns = _those_in_use(table, market_columns(table, settings))
    used = {column.at for column in columns.values()}
    unread = [
        title
        for at, title in enumerate(table.header.titles)
        if title and at not in used and any(map(text_of, table.cells(at)))
    ]
    parser = market_parser(table, columns, settings)
    _, record = (columns.pop(name, None) for name in _TEXTS)
    names = table.cells(columns.pop("underlying").at)
    tickers = [Ticker.of(text_of(name)) for name in names]

    table.stop_for_any(table.overlong_rows())
    figures: dict[str, dict[Ticker, Figure]] = {}
    for name, column in columns.items():
        cells = table.cells(column.at)
        if name == "spot":
            pairs = zip(cells, tickers, strict=True)
            cells = [spot_in_points(cell, [ticker]) for cell, ticker in pairs]
        parsed = read_market_cells(parser, name, cells, column.unit)
        table.stop_for_any(parsed.problems)
        figures[name] = {}
        for row in np.flatnonzero(~parsed.blank).tolist():
            if not text_of(names[row]):
                table.stop_for_any({row: "the underlying is blank"})
            figure = Figure.of(parsed, row)
            if figures[name].setdefault(tickers[row], figure).value != figure.value:
                raise InputError(f"{quoted(names[row])} is listed twice, with another {name}")
    _check_pairs(figures)

    times = {}
    if "earnings" in columns:
        stated = zip(tickers, map(report_time, table.cells(columns["earnings"].at)), strict=True)
        times = {ticker: time for ticker, time in stated if time}
    spot_days = (
        _spot_days(table.cells(record.at), tickers, figures.get("spot", {})) if record else {}
    )
    yields = columns.get("yield")
    may_be_cash = bool(yields and yields.rank > 0 and not yields.unit)
    return MarketTable(figures, times, spot_days, tuple(unread), may_be_cash, frozenset(tickers))
