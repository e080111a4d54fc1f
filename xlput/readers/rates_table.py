"""A table given for the rate: a curve of zero rates, or the Treasury's or FRED's par yields."""

import math
import re
from dataclasses import replace

import numpy as np

from xlput.market import rates
from xlput.market.rates import Curves, OneCurve, ParYields
from xlput.methods.compiled import Floats
from xlput.pricing.validation import schedules
from xlput.pricing.validation.doubts import MOST_CURVE_YEARS, USUAL
from xlput.pricing.validation.refusals import InputError, show
from xlput.tables.columns import Column
from xlput.tables.conventions import parser_for
from xlput.tables.files.cells import Cell, Grid, Row, text_of
from xlput.tables.header import Header
from xlput.tables.layouts.known import GENERAL
from xlput.tables.layouts.titles import squeezed, unit_in
from xlput.tables.settings import Settings
from xlput.tables.table import Table
from xlput.tables.values.parser import CellParser, Parsed

_FRED_SERIES = re.compile(r"dgs(\d+)(mo)?")
_DATE_TITLES = ("date", "observationdate")
_NOT_QUOTED = ("", ".", "n/a", "nd", "#n/a")
_LONG_TENOR = 7.0  # years. No yield for so long has been small enough to pass for a decimal
_AS_THE_TREASURY = GENERAL._replace(date_order="mdy")
_FORMS = (
    "the rates must be two columns of years and zero rate, or the Treasury's daily par yields, "
    "or FRED's series from DGS1MO to DGS30"
)


def _tenor(title: Cell) -> float | None:
    if match := _FRED_SERIES.fullmatch(text_of(title).lower()):
        return int(match[1]) / (12.0 if match[2] else 1.0)
    return rates.tenor_years(text_of(title))


def _heads_yields(row: Row) -> bool:
    is_dated = any(squeezed(text_of(cell)) in _DATE_TITLES for cell in row)
    return sum(_tenor(cell) is not None for cell in row) >= (1 if is_dated else 2)


def _checked(table: Table, parsed: Parsed) -> Floats:
    problems = table.overlong_rows() | parsed.problems
    table.stop_for_any({row: text.partition(", or give")[0] for row, text in problems.items()})
    return parsed.values


def _parser(table: Table, columns: dict[str, Column], settings: Settings) -> CellParser:
    """What the user says of the positions' dates and numbers does not hold for a download."""
    return parser_for(table, [columns], Settings(front=settings.front, units=settings.units))


def _par_yields(table: Table, settings: Settings) -> Curves:
    titles = table.header.titles
    tenors = {at: years for at, title in enumerate(titles) if (years := _tenor(title))}
    columns = {title: Column(at, title) for at, title in enumerate(titles) if at in tenors}
    dated = [at for at, title in enumerate(titles) if squeezed(title) in _DATE_TITLES]
    if dated:
        columns["date"] = Column(dated[0], titles[dated[0]])
    unit = "percent" if dated else "decimal"
    parser = _parser(table, columns, replace(settings, units={"rate": unit}))

    def column(at: int) -> Floats:
        cells = ["" if text_of(cell).lower() in _NOT_QUOTED else cell for cell in table.cells(at)]
        return _checked(table, parser.read("rate", cells, None))

    yields = np.column_stack([column(at) for at in tenors])
    quoted = np.flatnonzero(~np.isnan(yields).all(axis=1))
    if not quoted.size:
        raise InputError("there is no yield below the tenors")
    if not dated:
        if quoted.size > 1:
            raise InputError("there are several rows of yields; head their dates Date")
        return OneCurve(rates.from_par_yields([*tenors.values()], yields[quoted[0]].tolist()))

    has_long = (yields[:, np.array([*tenors.values()]) >= _LONG_TENOR] > 0.0).any()
    if has_long and 100.0 * np.nanmax(yields) < USUAL["r"].largest_bare:
        yields *= 100.0  # they were decimals, as a sheet holds 4.35%
    days = _checked(table, parser.read("date", table.cells(dated[0]), None))
    by_day = {}
    for row in quoted.tolist():
        if math.isnan(days[row]):
            table.stop_for_any({row: "the date is blank"})
        pairs = zip(tenors.values(), yields[row].tolist(), strict=True)
        by_day[days.item(row)] = {years: each for years, each in pairs if not math.isnan(each)}
    return ParYields(by_day)


def _years(table: Table, terms: Column, parser: CellParser) -> Floats:
    """A term with no unit, in its cell or its header, is in years if a curve can be so long.

    Days and months are whole, so one fraction among the terms shows that they are years.
    """
    cells = table.cells(terms.at)
    unit = unit_in(terms.title, "years")
    years = parser.read("years", cells, unit or "years")
    bare = parser.figures(cells)
    if not unit and not (bare % 1.0 > 0.0).any():
        years.refuse(
            bare > MOST_CURVE_YEARS,
            lambda x: f"the term {show(x)} is ambiguous; head its column Days, Months or Years",
        )
    return _checked(table, years)


def _zero_curve(table: Table, settings: Settings) -> OneCurve:
    used = [at for at in range(table.grid.width) if any(map(text_of, table.cells(at)))]
    if len(used) != 2:
        raise InputError(_FORMS)
    terms, zeros = (Column(at, table.header.titles[at]) for at in used)
    if squeezed(terms.title) in _DATE_TITLES:
        raise InputError(_FORMS)
    parser = _parser(table, {"years": terms, "rate": zeros}, replace(settings, units={}))
    years = _years(table, terms, parser)
    found = _checked(
        table, parser.read("rate", table.cells(zeros.at), unit_in(zeros.title, "rate"))
    )
    pairs = zip(years.tolist(), found.tolist(), strict=True)
    curve = schedules.curve(None if np.isnan(pair).all() else pair for pair in pairs)
    if not curve:
        raise InputError(_FORMS)
    return OneCurve(curve)


def _header(grid: Grid) -> Header:
    """A curve need not have one."""
    for row, cells in enumerate(grid.head):
        if _heads_yields(cells):
            return Header(row, row + 1, [*map(text_of, cells)], layout=_AS_THE_TREASURY)
    starts = (text_of(cell).lstrip(".")[:1] for cells in grid.head for cell in cells)
    figures = (at // grid.width for at, start in enumerate(starts) if start.isdigit())
    first = next(figures, 0)
    titles = [text_of(cell) if first else "" for cell in grid.head[max(first - 1, 0)]]
    return Header(max(first - 1, 0), first, titles)


def read_rates_table(plain: Table, settings: Settings) -> Curves:
    """`plain` is the file's cells, in which no header has been sought."""
    table = replace(plain, header=_header(plain.grid))
    if _heads_yields(table.header.titles):
        return _par_yields(table, settings)
    return _zero_curve(table, settings)
