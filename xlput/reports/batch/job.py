"""One run of `xlput batch`: a file in, and a file out."""

from collections.abc import Iterator
from pathlib import Path

from xlput.files import replacing
from xlput.portfolio.risk import Risk, assess
from xlput.pricing.validation.refusals import InputError
from xlput.progress import Advance, Stage
from xlput.readers.files import Files, naming, open_tables
from xlput.readers.positions import read_positions
from xlput.reports.batch.priced_table import PricedTable, copied_rows
from xlput.reports.batch.xlsx import write_xlsx
from xlput.reports.writing.delimited import Added, text_form, write_beside
from xlput.reports.writing.target import check_output, is_workbook
from xlput.tables.files.cells import Row
from xlput.tables.settings import Settings

_ROWS_A_REPORT = 1000


def _rows(priced: PricedTable, advance: Advance) -> Iterator[tuple[Row, Row]]:
    pairs = zip(priced.table.copied, priced.beside(priced.headers()), strict=True)
    for count, pair in enumerate(pairs, 1):
        yield pair
        if count % _ROWS_A_REPORT == 0:
            advance(_ROWS_A_REPORT)


def run(
    files: Files, output: Path, settings: Settings, stage: Stage
) -> tuple[PricedTable, Risk | None]:
    check_output(output, files.paths)
    stage("Reading", None)
    tables = open_tables(files, settings)
    table = tables.main
    with naming(files.main):
        positions = read_positions(tables, settings)
        priced = PricedTable.of(positions, stage("Pricing", len(table)))
        if not (priced.priced or priced.failed or copied_rows(priced.valued[0])):
            raise InputError("the table has a header but no positions")
    rows = _rows(priced, stage("Writing", len(table.grid)))
    risk = assess(priced.valued) if priced.is_held or is_workbook(output) else None
    with replacing(output) as scratch:
        if risk and is_workbook(output):
            write_xlsx(scratch, priced, rows, risk)
        else:
            added = Added(len(priced.headers()), ("".join(texts) for texts in priced.statuses))
            form = text_form(table.dialect, positions.decimal, files.main, output)
            write_beside(scratch, table.copied, rows, added, form)
    return priced, risk
