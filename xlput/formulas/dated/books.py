"""The formulas for a whole book: AMOPT_BOOK, _RISK, _PROFIT, _OUTCOME and _BOOK_INFO."""

import math
from collections.abc import Callable
from functools import cache
from itertools import chain

import numpy as np

from xlput.books import assumptions, results, whole
from xlput.books.priced_table import PricedTable
from xlput.formulas import cells, ranges, spills, workload
from xlput.formulas.cells import CellError, Result, Table, Value
from xlput.formulas.dated.book_cache import Book, one_cell, open_book
from xlput.formulas.spills import BOOK_INFO_LABELS
from xlput.market.clock import Moment
from xlput.pricing.greeks import CHANCES, SECOND_ORDER
from xlput.pricing.validation.refusals import Fault, InputError
from xlput.readers.moments import read_moment
from xlput.tables.layouts.result_columns import HEADERS

_COSTLY_FIELD = 30.0  # prices, for a chance or a Greek of the second order
_OUTCOME = 20.0  # prices
_SECONDS_A_SPOT = 1e-6  # for each position, once it is solved
_SECONDS_A_DATE = 5e-3


def _field_names(fields: object) -> list[str]:
    """A header cell that names no field stands as its error's text."""
    return ranges.read_fields(fields, results.result_names) or list(HEADERS)


def _results(book: Book, names: list[str]) -> list[list[Value]]:
    """Where no status can say why a row has no results, an error keeps it out of a sum."""
    priced = book.priced
    known = [name for name in names if name not in cells.ERRORS]
    is_costly = not (CHANCES | SECOND_ORDER).isdisjoint(known)
    workload.limit(book.seconds, _COSTLY_FIELD if is_costly else workload.PRICE)
    columns: Table = []
    for valued, statuses in zip(priced.valued, priced.statuses, strict=True):
        found = dict(zip(known, results.columns_of(valued, statuses, known), strict=True))
        for name in names:
            column = results.as_cells(found.get(name, np.full(len(statuses), name, object)))
            if results.STATUS not in names and name != "position":
                for row in np.flatnonzero(valued.failed).tolist():
                    column[row] = str(Fault.NA)
            columns.append(column)
    return columns


def book(fields: object, **arguments: object) -> Result:
    names = _field_names(fields)
    if all(name in cells.ERRORS for name in names):
        return names[0]
    opened = open_book(arguments)
    table = opened.priced.table
    headers: list[Value] = [*results.headers(opened.priced, names)]
    rows: Table = [[""] * len(headers) for _ in range(opened.height)]
    above = int(bool(table.dialect and table.dialect.declares_separator))  # in pasted text
    rows[above + table.header.row] = headers
    first = above + table.header.first_row
    rows[first : first + len(table)] = map(list, zip(*_results(opened, names), strict=True))
    return rows


def _cell(figure: float | str) -> Value:
    if isinstance(figure, str):
        return figure
    return float(figure) if math.isfinite(figure) else ""


def risk(**arguments: object) -> Result:
    lines, lacking = whole.book_risk(open_book(arguments).priced)
    rows = [[_cell(figure) for figure in line] for line in lines]
    for name, reason in lacking.items():
        rows[-1][whole.RISK_COLUMNS.index(name)] = reason
    return [[*whole.RISK_COLUMNS], *rows]


def whole_of(book: Book) -> PricedTable:
    if left_out := whole.what_is_left_out(book.priced):
        raise CellError(Fault.NUM, left_out)
    return book.priced


def _moment(priced: PricedTable, cell: object) -> Moment:
    """Calc hands over a blank cell as 0."""
    try:
        moment = read_moment(one_cell("date", cell) or None)
    except InputError as problem:
        raise CellError(Fault.VALUE, str(problem)) from None
    try:
        whole.check_moment(priced, moment)
    except InputError as problem:
        raise CellError(Fault.NUM, str(problem)) from None
    return moment


def _move(name: str, cell: object) -> float:
    move = cells.number_or_zero(name, cell)
    try:
        whole.check_moves(name, np.array([move]))
    except InputError as problem:
        raise CellError(Fault.NUM, str(problem)) from None
    return move


def _profits(book: Book, scenarios: dict[str, object]) -> list[list[float | CellError]]:
    priced = whole_of(book)
    moments: list[Moment] = []

    @cache
    def place_of_moment(name: str, cell: object) -> float:
        moments.append(_moment(priced, cell))
        return len(moments) - 1

    readers: dict[str, Callable[[str, object], float]] = {
        "spot_move": _move,
        "vol_move": _move,
        "date": place_of_moment,
    }
    shape, columns, problems = ranges.read_each(scenarios, readers)
    is_sound = np.array([problem is None for problem in problems], np.bool_)
    spots, vols, places = (columns[name][is_sound] for name in readers)
    days, times = np.reshape(moments, (-1, 2))[places.astype(np.intp)].T

    solves = np.unique([vols, places], axis=1).shape[1]
    reading = _SECONDS_A_SPOT * spots.size * priced.priced + _SECONDS_A_DATE * len(moments)
    workload.limit(solves * book.seconds + reading, workload.PRICE)
    found = np.full(is_sound.size, np.nan)
    found[is_sound] = whole.book_profit(priced, spots, vols, days, times)
    unpriced = CellError(Fault.NUM, whole.UNPRICED)
    flat = [
        problem or (profit if math.isfinite(profit) else unpriced)
        for problem, profit in zip(problems, found.tolist(), strict=True)
    ]
    return [flat[start : start + shape[1]] for start in range(0, len(flat), shape[1])]


def profit(spot_move: object, vol_move: object, date: object, **arguments: object) -> Result:
    scenarios = {"spot_move": spot_move, "vol_move": vol_move, "date": date}
    rows = [
        [each.error if isinstance(each, CellError) else each for each in row]
        for row in _profits(open_book(arguments), scenarios)
    ]
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows


def _outcome(book: Book, date: object) -> Table:
    priced = whole_of(book)
    moment = _moment(priced, date)
    workload.limit(book.seconds, _OUTCOME)
    found = whole.book_outcome(priced, moment)._asdict()
    break_evens = found.pop("break_evens")
    lines: Table = []
    for name, figure in found.items():
        shown = str(Fault.NA) if math.isnan(figure) else figure
        lines.append([name, "unlimited" if math.isinf(figure) else shown])
    return lines + [["break_even", spot] for spot in break_evens or ["none"]]


def outcome(date: object, **arguments: object) -> Result:
    return _outcome(open_book(arguments), date)


def _ok_or_why(attempt: Callable[[], object]) -> str:
    try:
        attempt()
    except (CellError, InputError) as problem:
        return str(problem)
    return "ok"


def info(
    spot_move: object, vol_move: object, date: object, fields: object, **arguments: object
) -> Result:
    def try_fields(book: Book) -> None:
        named = [
            cell for cell in chain(*cells.rows_of("fields", fields)) if not cells.is_blank(cell)
        ]
        _results(book, results.result_names(named))

    def try_profits(book: Book) -> None:
        scenarios = {"spot_move": spot_move, "vol_move": vol_move, "date": date}
        for each in chain(*_profits(book, scenarios)):
            if isinstance(each, CellError):
                raise each

    def describe() -> list[Value]:
        book = open_book(arguments)
        priced = book.priced
        notes = (each.remarks.notes_by_row()[each.priced] for each in priced.valued)
        return [
            priced.tally,
            whole.what_is_left_out(priced) or "none",
            assumptions.valuation(priced),
            priced.positions.account.origin("rate") or "none is needed",
            assumptions.multiplier(priced) or "none is needed",
            ". ".join(f"{name}: {text}" for name, text in assumptions.projected(priced)) or "none",
            ". ".join(filter(None, dict.fromkeys(chain(assumptions.unread(priced), *notes))))
            or "none",
            _ok_or_why(lambda: try_fields(book)),
            _ok_or_why(lambda: try_profits(book)),
            _ok_or_why(lambda: _outcome(book, date)),
        ]

    return spills.labelled(BOOK_INFO_LABELS, describe)
