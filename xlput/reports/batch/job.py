"""One run of `xlput batch`: a file in, and a file out."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from xlput.books import results
from xlput.books.opening import read_files
from xlput.books.priced_table import PricedTable
from xlput.files import replacing
from xlput.portfolio.risk import Risk, assess
from xlput.progress import Advance, Stage
from xlput.readers.files import Files
from xlput.reports.batch.added import AddedColumns
from xlput.reports.batch.xlsx import write_xlsx
from xlput.reports.writing.delimited import Added, text_form, write_beside
from xlput.reports.writing.target import check_output, is_workbook
from xlput.tables.files.cells import Row
from xlput.tables.layouts.result_columns import HEADERS
from xlput.tables.settings import Settings

_ROWS_A_REPORT = 1000


def _rows(added: AddedColumns, advance: Advance) -> Iterator[tuple[Row, Row]]:
    pairs = zip(added.priced.table.copied, added.lines(added.headers), strict=True)
    for count, pair in enumerate(pairs, 1):
        yield pair
        if count % _ROWS_A_REPORT == 0:
            advance(_ROWS_A_REPORT)


def _names(fields: str | None) -> Sequence[str]:
    """A file always has the status, or a row without a price would have no reason."""
    if fields is None:
        return HEADERS
    return [*dict.fromkeys([*results.result_names(fields), results.STATUS])]


def run(
    files: Files, output: Path, settings: Settings, stage: Stage, fields: str | None = None
) -> tuple[PricedTable, Risk | None]:
    check_output(output, files.paths)
    names = _names(fields)
    stage("Reading", None)
    positions = read_files(files, settings)
    table = positions.tables.main
    priced = PricedTable.of(positions, stage("Pricing", len(table)))
    stage("Adding up", None)
    added = AddedColumns.of(priced, names)
    risk = assess(priced.valued) if priced.is_held or is_workbook(output) else None
    rows = _rows(added, stage("Writing", len(table.grid)))
    with replacing(output) as scratch:
        if risk and is_workbook(output):
            write_xlsx(scratch, added, rows, risk)
        else:
            texts = {at: each for at, each in enumerate(added.columns) if each.dtype == object}
            form = text_form(table.dialect, positions.decimal, table.file_name, output)
            write_beside(scratch, table.copied, rows, Added(len(added.headers), texts), form)
    return priced, risk
