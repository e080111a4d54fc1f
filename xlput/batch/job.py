"""One run of `xlput batch`: a file in, and a file out."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from xlput.batch.book import Book, price_table
from xlput.batch.files.cells import Row
from xlput.batch.files.read_csv import Dialect
from xlput.batch.output.write_csv import write_csv
from xlput.batch.output.write_xlsx import write_xlsx
from xlput.batch.positions.dividends import CashDividends, read_dividends
from xlput.batch.positions.market import read_market
from xlput.batch.risk import Risk, assess
from xlput.batch.settings import Settings
from xlput.batch.tables.source import Source
from xlput.batch.tables.table import Table
from xlput.files import replacing
from xlput.pricing.validation.refusals import InputError
from xlput.progress import Advance

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_ROWS_A_REPORT = 1000

# Told the name of a stage and its number of rows, if known; returns what to tell of progress.
Stage = Callable[[str, int | None], Advance]


class Files(NamedTuple):
    positions: Path
    dividends: Path | None
    market: Path | None
    sheet: str | None
    encoding: str | None


@contextmanager
def naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _check_output(output: Path, inputs: list[Path]) -> None:
    """Find out before the work what would keep it from being saved."""
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"{output} is an input, which is never overwritten; choose another name")
    if output.suffix.lower() not in _SUFFIXES or output.is_dir():
        raise InputError(f"{output}: the output must be a file that ends in {', '.join(_SUFFIXES)}")
    if not output.parent.is_dir():
        raise InputError(f"{output}: there is no folder {output.parent}")
    if not os.access(output if output.exists() else output.parent, os.W_OK):
        raise InputError(f"{output}: no permission to write there")


def read_files(
    files: Files, output: Path, settings: Settings, stage: Stage
) -> tuple[Table, CashDividends | None, Settings]:
    """The positions, their dividends, and the settings with the market's file in them."""
    path, dividends, market, sheet, encoding = files
    _check_output(output, [each for each in (path, dividends, market) if each])
    stage("Reading", None)
    if market:
        with naming(market):
            listed = read_market(Source(market, encoding).market(), settings)
        settings = replace(settings, market=listed)
    with naming(path):
        source = Source(path, encoding)
        table = source.positions(sheet, settings.columns.values())
    with naming(dividends or path):
        second = Source(dividends, encoding).dividends() if dividends else source.dividends_sheet()
        return table, None if second is None else read_dividends(second, settings), settings


def _rows(book: Book, advance: Advance) -> Iterator[tuple[Row, Row]]:
    for count, pair in enumerate(
        zip(book.table.copied, book.beside(book.headers()), strict=True), 1
    ):
        yield pair
        if count % _ROWS_A_REPORT == 0:
            advance(_ROWS_A_REPORT)


def text_form(table: Table, decimal: str | None, path: Path, output: Path) -> tuple[Dialect, str]:
    """The input's dialect and decimal mark, or those that go with the one that is known."""
    source, suffix = path.suffix.lower(), output.suffix.lower()
    usual = ";" if decimal == "," else ","
    dialect = table.dialect or Dialect(separator=usual)
    if suffix == ".csv" and source in (".tsv", ".txt") and dialect.separator == "\t":
        dialect = replace(dialect, separator=usual)
    if suffix == ".tsv":
        dialect = replace(dialect, separator="\t")
    return dialect, decimal or ("," if dialect.separator == ";" else ".")


def run(files: Files, output: Path, settings: Settings, stage: Stage) -> tuple[Book, Risk | None]:
    table, payments, settings = read_files(files, output, settings, stage)
    with naming(files.positions):
        book = price_table(table, payments, settings, stage("Pricing", len(table)))
        if not (book.priced + book.failed or book.results[0].copied):
            raise InputError("the table has a header but no positions")
    rows = _rows(book, stage("Writing", len(table.grid)))
    suffix = output.suffix.lower()
    risk = assess(book) if book.is_held or suffix == ".xlsx" else None
    with replacing(output) as scratch:
        if risk and suffix == ".xlsx":
            write_xlsx(scratch, book, rows, payments.table if payments else None, risk)
        else:
            write_csv(scratch, book, rows, *text_form(table, book.decimal, files.positions, output))
    return book, risk
