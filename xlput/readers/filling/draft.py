"""A market table that is being filled in. Every cell that xlput did not write stays as it is."""

import re
from collections.abc import Mapping
from pathlib import Path

from xlput.contracts.tickers import Ticker
from xlput.pricing.validation.refusals import InputError
from xlput.readers import filled
from xlput.readers.filled import Filled
from xlput.readers.market_table import market_columns, market_parser, read_market_cells, report_time
from xlput.tables.files.cells import Cell, Grid, Row, text_of
from xlput.tables.files.read_csv import Dialect
from xlput.tables.header import Header
from xlput.tables.settings import Settings
from xlput.tables.table import Table
from xlput.tables.table_file import TableFile

TITLES = (
    *("underlying", "spot", "ex-date", "dividend", "dividends a year", "earnings", "move", "beta"),
    *("yield", "volatility", "style", "multiplier", "exchange", "fx", "note", filled.TITLE),
)
_OUR_NOTE = re.compile(r" ?xlput: .*?\.(?!\w)")  # one sentence; the rest of the cell is the user's
_FULL_STOP = re.compile(r"\.(?!\w)")


def _earlier(path: Path, encoding: str | None) -> Table:
    if not path.exists() or not path.stat().st_size:
        return Table(Grid([TITLES]), Header(0, 1, [*TITLES]), Dialect())
    table = TableFile(path, encoding).market()
    if not table.dialect:
        raise InputError("this is a workbook; choose another name")
    table.stop_for_any(table.overlong_rows())
    return table


class Draft:
    def __init__(self, path: Path, encoding: str | None, settings: Settings) -> None:
        """From the file at `path`, if there is one."""
        table = _earlier(path, encoding)
        columns = market_columns(table, settings)
        self.dialect = table.dialect or Dialect()
        self._parser = market_parser(table, columns, settings)
        self.decimal = self._parser.decimal or ("," if self.dialect.separator == ";" else ".")
        self._places = {name: column.at for name, column in columns.items()}
        self._rows: list[list[Cell]] = [[*row] for row in table.grid]
        self._first = table.header.first_row
        titles = [title.lower() for title in table.header.titles]
        if "style" in titles:  # which is not taken for one while it is blank
            self._places.setdefault("style", titles.index("style"))
        for name in TITLES:
            if name not in self._places:
                self._add_column(name, table.header)

    def _add_column(self, name: str, header: Header) -> None:
        """Where Dividend is an older table's yield, the cash gets a plainer title."""
        self._places[name] = len(self._rows[0])
        for row in self._rows:
            row.append("")
        is_taken = name == "dividend" and name in map(str.lower, header.titles)
        self._rows[header.row][-1] = "dividend amount" if is_taken else name

    @property
    def rows(self) -> list[Row]:
        return [*self._rows]

    def _ticker_in(self, row: list[Cell]) -> Ticker:
        return Ticker.of(text_of(row[self._places["underlying"]]))

    @property
    def tickers(self) -> set[Ticker]:
        """Those that have a row."""
        return set(map(self._ticker_in, self._rows[self._first :]))

    def _rows_of(self, ticker: Ticker) -> list[list[Cell]]:
        """A new one, if it has none."""
        rows = [row for row in self._rows[self._first :] if self._ticker_in(row) == ticker]
        if not rows:
            rows = [[""] * len(self._rows[0])]
            rows[0][self._places["underlying"]] = ticker.name
            self._rows += rows
        return rows

    def _still_holds(self, name: str, cell: Cell, value: str) -> bool:
        """A spreadsheet may have saved it in another form."""
        now = read_market_cells(self._parser, name, [cell], None).values
        then = read_market_cells(self._parser._replace(decimal="."), name, [value], None).values
        return now[0] == then[0] and (name != "earnings" or report_time(cell) == report_time(value))

    def ours(self, ticker: Ticker) -> dict[str, Filled]:
        """What an earlier run filled in, and the user has not changed."""
        row, *_ = self._rows_of(ticker)
        record = filled.from_cell(row[self._places[filled.TITLE]])
        return {
            name: each
            for name, each in record.items()
            if name in self._places and self._still_holds(name, row[self._places[name]], each.value)
        }

    def typed(self, ticker: Ticker) -> set[str]:
        """The inputs that the user has given."""
        rows = self._rows_of(ticker)
        given = {name for name, at in self._places.items() for row in rows if text_of(row[at])}
        return given - {"underlying", "note", filled.TITLE, *self.ours(ticker)}

    def fill(self, ticker: Ticker, record: Mapping[str, Filled], note: str) -> None:
        """In place of what an earlier run filled in."""
        row, *_ = self._rows_of(ticker)
        for name in self.ours(ticker):
            row[self._places[name]] = ""
        for name, each in record.items():
            row[self._places[name]] = each.value.replace(".", self.decimal)
        row[self._places[filled.TITLE]] = filled.as_text(record)
        own = _OUR_NOTE.sub("", str(row[self._places["note"]] or "")).strip()
        ours = _FULL_STOP.sub("", note)
        row[self._places["note"]] = f"{own} xlput: {ours}.".lstrip() if note else own
