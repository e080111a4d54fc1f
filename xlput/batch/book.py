"""A table of positions in, its results out: the part that the command and the macro share."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlput.batch.layouts.result_columns import HEADERS
from xlput.batch.layouts.titles import squeezed
from xlput.batch.positions.dividends import CashDividends
from xlput.batch.positions.inputs import Inputs
from xlput.batch.positions.reading import read_positions
from xlput.batch.results import Results, price
from xlput.batch.settings import Settings
from xlput.batch.tables.columns import ColumnSet, find_column_sets
from xlput.batch.tables.conventions import reader_for
from xlput.batch.tables.table import Table
from xlput.pricing.validation.refusals import InputError
from xlput.progress import Advance

_ROWS_A_STEP = 4096


@dataclass(frozen=True)
class Book:
    table: Table
    settings: Settings
    column_sets: list[ColumnSet]
    results: list[Results]  # one for each column set
    decimal: str | None  # the table's mark, if it shows one

    @property
    def priced(self) -> int:
        return sum(int(each.priced.sum()) for each in self.results)

    @property
    def failed(self) -> int:
        return sum(int(each.failed.sum()) for each in self.results)

    @property
    def is_held(self) -> bool:
        return any(each.positions.is_held for each in self.results)

    def headers(self) -> list[str]:
        """The results' headers. One that the table has already gets xlput_ in front."""
        taken = set(map(squeezed, self.table.own_titles))
        headers = []
        for column_set in self.column_sets:
            for name in HEADERS:
                header = f"{column_set.kind}_{name}" if column_set.kind else name
                while squeezed(header) in taken:
                    header = f"xlput_{header}"
                headers.append(header)
        return headers

    def beside(self, headers: list[str]) -> Iterator[tuple[float | str, ...]]:
        """What goes to the right of each row of the grid, from its first."""
        header = self.table.header
        for row in range(header.first_row):
            yield tuple(headers) if row == header.row else ("",) * len(headers)
        for start in range(0, len(self.table), _ROWS_A_STEP):
            rows = slice(start, start + _ROWS_A_STEP)
            yield from zip(
                *(cells for each in self.results for cells in each.cells(rows)), strict=True
            )


def price_table(
    table: Table,
    dividends: CashDividends | None,
    settings: Settings,
    advance: Advance = lambda rows: None,
) -> Book:
    """Price every position. Raises `InputError` only for what keeps all from being priced."""
    if (settings.h or settings.tol) and not settings.paper:
        remedy = settings.remedy("give --method paper", "set Method to paper, or clear them")
        raise InputError(f"h and tol belong to the paper's method; {remedy}")
    if not (0.0 <= settings.h < np.inf and 0.0 <= settings.tol < np.inf):
        raise InputError("h and tol must be above 0, or be left out to have them chosen")
    column_sets = find_column_sets(table.grid.head, table.header, settings)
    reader = reader_for(table, [each.columns for each in column_sets], settings)
    results = []
    for column_set in column_sets:
        positions = read_positions(
            Inputs(table, column_set.columns, reader), column_set.kind, dividends
        )
        results.append(
            price(
                positions,
                settings,
                lambda rows: advance(rows / len(column_sets)),
                table.header.layout.is_statement,
            )
        )
    return Book(table, settings, column_sets, results, reader.decimal)
