"""An import's part on the Portfolio sheet."""

import math
from collections.abc import Iterator, Sequence

from xlput.books.restating import Position
from xlput.pricing.validation.refusals import InputError, show
from xlput.readers.sheets.format3 import POSITION_HEADERS, PortfolioSheet
from xlput.reports.portfolio_sheet.importing.runs import (
    PORTFOLIO,
    Run,
    Value,
    as_cell,
    is_formula,
    serial,
)
from xlput.tables.files.cells import Row, text_of


def _line(position: Position) -> list[Value]:
    """Under POSITION_HEADERS. One with a problem gets no quantity, so that it is left out."""
    note = position.note
    if position.problem:
        quantity = "" if math.isnan(position.quantity) else f"Quantity {show(position.quantity)}: "
        note = f"{quantity}{position.problem}"
    return [
        position.ticker.name,
        position.kind,
        "see Note" if position.problem else position.quantity,
        position.strike,
        serial(position.expiry),
        position.mark,
        position.volatility,
        position.spot,
        position.multiplier,
        position.style,
        position.rate,
        position.dividend_yield,
        position.currency,
        note,
    ]


def typed_rows(sheet: PortfolioSheet) -> list[int]:
    """Those with anything in a column of ours."""
    titles = {*map(str.casefold, POSITION_HEADERS)}
    ours = [at for at, title in enumerate(sheet.headers) if title in titles]
    rows = range(sheet.header_row + 1, len(sheet.rows))
    return [row for row in rows if any(text_of(sheet.rows[row][at]) for at in ours)]


def position_runs(
    sheet: PortfolioSheet, formulas: Sequence[Row], positions: list[Position], is_added: bool
) -> Iterator[Run]:
    """In place of old positions, the user's own columns are cleared too, unless of formulas."""
    last = max(typed_rows(sheet), default=sheet.header_row)
    first = last + 1 if is_added else sheet.header_row + 1
    blanks = [""] * (last + 1 - first)
    columns = dict(zip(POSITION_HEADERS, zip(*map(_line, positions), strict=True), strict=True))
    written = set()
    for title, column in columns.items():
        values = [*map(as_cell, column), *blanks[len(column) :]]
        if title.casefold() in sheet.headers:
            at = sheet.headers.index(title.casefold())
            written.add(at)
            yield Run(PORTFOLIO, first, at, values)
        elif any(values):
            raise InputError(f"the Portfolio's column {title} is missing; put it back")
    for at in set(range(len(sheet.headers))) - written:
        own, typed = (
            [row[at] for row in each[first : last + 1]] for each in (sheet.rows, formulas)
        )
        if any(map(text_of, own)) and not any(map(is_formula, own, typed)):
            yield Run(PORTFOLIO, first, at, blanks)
