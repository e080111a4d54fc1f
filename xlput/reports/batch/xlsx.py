"""A priced table as a workbook."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from xlput.books.priced_table import PricedTable
from xlput.portfolio.risk import Risk
from xlput.portfolio.valuing import IMPLIED_VOL
from xlput.pricing.greeks import CHANCES, EXERCISE
from xlput.pricing.validation.refusals import InputError
from xlput.reports.batch.added import AddedColumns
from xlput.reports.batch.holdings_sheet import MOST_HOLDINGS, fill_holdings
from xlput.reports.batch.report_sheet import fill_report
from xlput.reports.batch.risk_sheet import fill_sheet
from xlput.reports.batch.summary import sections
from xlput.reports.writing.sheet_rows import DATE_FORMAT, DECIMAL_FORMATS, Band, Column
from xlput.reports.writing.xlsx import BOLD, Writer, new_workbook
from xlput.tables.files.cells import MAX_COLUMNS, Formatted, Row
from xlput.tables.table import Table
from xlput.tables.values.dates import SERIAL_ZERO

_WIDTH = 14  # characters
_WIDEST = 60
_MOST_ROWS_FROZEN = 5
_PAGES_ACROSS = 2


def _add_sheet(workbook: Any, name: str) -> Any:
    taken = {sheet.name.lower() for sheet in workbook.worksheets()}
    return workbook.add_worksheet(f"xlput {name}" if name.lower() in taken else name)


def _widths(added: AddedColumns) -> list[int]:
    """To fit the header and the first texts below it."""
    table = added.priced.table
    rows = [row for row in table.copied.head[table.header.row :] if sum(map(bool, row)) > 1]
    columns = zip(*rows, strict=True) if rows else [()] * table.copied.width
    texts = [[cell for cell in cells if isinstance(cell, str)] for cells in columns]
    texts += [[header] for header in added.headers]
    longest = (max(map(len, each), default=0) for each in texts)
    return [min(max(length + length // 8 + 2, _WIDTH), _WIDEST) for length in longest]


def _style_of(result: str) -> dict[str, Any]:
    if result in ("status", "position", EXERCISE):
        return {"align": "left", "indent": 1}
    if result == IMPLIED_VOL or result in CHANCES:
        return {"num_format": "0.00%"}
    return {"num_format": "#,##0.00" if result.startswith("position_") else "0.000000"}


def _number_formats(table: Table) -> list[str]:
    """Those that its cells may need."""
    if table.dialect:
        return list(DECIMAL_FORMATS)
    codes = {cell.number_format for row in table.copied for cell in row if type(cell) is Formatted}
    return [DATE_FORMAT, *sorted(codes)]


def _bands(writer: Writer, priced: PricedTable, styles: list[dict[str, Any]]) -> list[Band]:
    """The titles, the header, any lines below it, and the data. `styles` are the results'."""
    table = priced.table
    header = table.header
    results = [Column(writer.style_number(style)) for style in styles]
    plain = [Column()] * table.copied.width + results
    bold = [Column(writer.style_number(BOLD))] * len(plain)
    own = Column(is_from_text=table.dialect is not None, decimal=priced.positions.decimal)
    return [
        Band(header.row, plain),
        Band(1, bold),
        Band(header.first_row - header.row - 1, plain),
        Band(len(table), [own] * table.copied.width + results),
    ]


def _add_positions(
    workbook: Any, writer: Writer, added: AddedColumns, rows: Iterable[tuple[Row, Row]]
) -> None:
    priced = added.priced
    table = priced.table
    sheet = _add_sheet(workbook, table.sheet or "Positions")
    width = table.copied.width + len(added.headers)
    if width > MAX_COLUMNS:
        raise InputError("a workbook has no room for the results beside this table; write a CSV")
    styles = [_style_of(name) for name in added.names] * len(priced.valued)
    formats = [None] * table.copied.width + [writer.format(style) for style in styles]
    for at, (fitting, style) in enumerate(zip(_widths(added), formats, strict=True)):
        sheet.set_column(at, at, fitting, style)
    sheet.set_landscape()
    sheet.fit_to_pages(_PAGES_ACROSS, 0)
    sheet.repeat_rows(table.header.row)
    sheet.freeze_panes(table.header.row + 1 if table.header.row < _MOST_ROWS_FROZEN else 0, 0)
    lines = ((*own, *results) for own, results in rows)
    writer.add_table(sheet, lines, _bands(writer, priced, styles), _number_formats(table))


def _add_dividends(workbook: Any, writer: Writer, dividends: Table) -> None:
    """Without them, the output would give other prices when it is priced in its turn."""
    sheet = _add_sheet(workbook, "Dividends")
    sheet.set_column(0, dividends.grid.width - 1, _WIDTH)
    band = Band(len(dividends.grid), [Column()] * dividends.grid.width)
    writer.add_table(sheet, dividends.grid, [band], _number_formats(dividends))


def _add_summary(workbook: Any, writer: Writer, priced: PricedTable) -> None:
    sheet = _add_sheet(workbook, "Summary")
    sheet.set_column(0, 0, 2 * _WIDTH)
    sheet.set_column(1, 1, 2 * _WIDTH, writer.format({"num_format": "#,##0.00", "align": "left"}))
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    row = 0
    for title, entries in sections(priced):
        writer.write_row(sheet, row, [title], writer.bold)
        for line, entry in enumerate(entries, row + 1):
            writer.write_row(sheet, line, entry)
        row += len(entries) + 2


def write_xlsx(
    path: Path, added: AddedColumns, rows: Iterable[tuple[Row, Row]], risk: Risk
) -> None:
    """`rows` pairs the user's cells with the results beside them.

    Programs read the sheets by their place, so those for people come last, though it opens there.
    """
    priced = added.priced
    with new_workbook(path, priced.table.serial_zero != SERIAL_ZERO) as (workbook, writer):
        _add_positions(workbook, writer, added, rows)
        if dividends := priced.positions.tables.dividends:
            _add_dividends(workbook, writer, dividends.table)
        _add_summary(workbook, writer, priced)
        fill_sheet(workbook, _add_sheet(workbook, "Risk"), risk, priced)
        if priced.is_held:
            report = _add_sheet(workbook, "Report")
            fill_report(workbook, writer, report, risk, priced)
            report.activate()
            if priced.priced + priced.failed <= MOST_HOLDINGS:
                fill_holdings(writer, _add_sheet(workbook, "Holdings"), risk, priced)
