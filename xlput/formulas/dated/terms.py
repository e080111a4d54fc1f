"""AMOPT_TERMS and AMOPT_DAYS: what a book's market comes to, for the other formulas to take."""

import math
from collections.abc import Sequence

from xlput.books.terms import first_terms, stops
from xlput.formulas import cells, spills
from xlput.formulas.cells import CellError, Result, Table, Value
from xlput.formulas.dated.book_cache import one_cell, open_book
from xlput.formulas.dated.books import whole_of
from xlput.pricing.options import Options, Style
from xlput.pricing.validation.refusals import Fault
from xlput.pricing.validation.words import style_name
from xlput.tables.values.dates import SERIAL_ZERO

_MOST_DAYS = 1000


def _table(option: Options, name: str) -> Table:
    """One blank row if it has nothing, which the other formulas pass over."""
    curve = option.curve
    tables: dict[str, Sequence[Sequence[float]]] = {
        "dividends": [(each.years, each.cash) for each in option.dividends],
        "curve": [*zip(curve.years, curve.rates, strict=True)] if curve else [],
        "events": option.events,
    }
    if name not in tables:
        raise CellError(Fault.VALUE, f"table is {name!r}; give dividends, curve or events")
    return [[*row] for row in tables[name]] or [["", ""]]


def terms(table: object, **arguments: object) -> Result:
    def describe() -> list[Value]:
        found = first_terms(open_book(arguments).priced)
        option = found.option
        q = 0.0 if option.is_future().item() else option.q.item()
        return [
            option.S.item(),
            option.r.item(),
            option.T.item(),
            q,
            style_name(Style(option.style.item())).lower(),
            "none" if math.isnan(found.multiplier) else found.multiplier,
            "none" if math.isnan(found.last_day) else found.last_day - SERIAL_ZERO,
            found.before_expiry or "no cash dividend and no earnings",
            "; ".join(found.notes) or "none",
        ]

    if name := one_cell("table", table):
        return _table(first_terms(open_book(arguments).priced).option, str(name).strip().lower())
    return spills.labelled(spills.TERMS_LABELS, describe)


def days(count: object, **arguments: object) -> Result:
    wanted = cells.number_or_zero("count", one_cell("count", count))
    if wanted and not (2 <= wanted <= _MOST_DAYS and wanted.is_integer()):
        raise CellError(Fault.NUM, f"count must be a whole number from 2 to {_MOST_DAYS:,}")
    rows: Table = []
    for (day, time), remarks in stops(whole_of(open_book(arguments)), int(wanted) or None):
        rows.append([day - SERIAL_ZERO + (0.0 if math.isnan(time) else time), ", ".join(remarks)])
    return rows
