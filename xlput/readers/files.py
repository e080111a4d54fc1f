"""Opening the files of one run."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from xlput.pricing.validation.refusals import InputError
from xlput.readers.dividends_table import read_dividends_table
from xlput.readers.inputs.sources import Tables
from xlput.readers.market_table import MarketTable, read_market_table
from xlput.tables.settings import Settings
from xlput.tables.table import Table
from xlput.tables.table_file import TableFile


class Files(NamedTuple):
    main: Path  # of the positions or quotes
    dividends: Path | None
    market: Path | None
    sheet: str | None
    encoding: str | None

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.main, self.dividends, self.market) if path]


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put a file's name before the error that it causes."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def open_tables(files: Files, settings: Settings) -> Tables:
    market: MarketTable = {}
    if files.market:
        with naming(files.market):
            market = read_market_table(TableFile(files.market, files.encoding).market(), settings)
    with naming(files.main):
        main = TableFile(files.main, files.encoding)
        table = main.positions(files.sheet, settings.columns.values())
    with naming(files.dividends or files.main):
        second: Table | None
        if files.dividends:
            second = TableFile(files.dividends, files.encoding).dividends()
        else:
            second = main.dividends_sheet()
        dividends = None if second is None else read_dividends_table(second, settings)
    return Tables(table, dividends, market)
