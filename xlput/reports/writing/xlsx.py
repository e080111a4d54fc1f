"""Writing a workbook: XlsxWriter makes all of it but the rows of its long tables."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import xl_rowcol_to_cell

from xlput.reports.writing.packing import pack
from xlput.reports.writing.sheet_rows import Band, SheetRows, check_length
from xlput.tables.files.cells import Cell, Formatted, Row

RED = "#B42318"
GREY = "#6B7280"
BOLD = {"bold": True}
MONEY = {"num_format": "#,##0.00;[Red]-#,##0.00"}
HEADER = {"bold": True, "bottom": 1, "bg_color": "#F3F4F6"}
# Of charts.
BLUE = "#0072B2"
ORANGE = "#D55E00"
INK = "#1F2937"
GRID = {
    "major_gridlines": {"visible": True, "line": {"color": "#E5E7EB"}},
    "label_position": "low",
}


class Writer:
    def __init__(self, workbook: Any) -> None:
        self.bold = workbook.add_format(BOLD)
        self._styled = cache(lambda pairs: workbook.add_format(dict(pairs)))
        self._date_1904 = workbook.date_1904
        self.tables: dict[int, SheetRows] = {}  # by the place of their sheet

    def format(self, style: Mapping[str, Any]) -> Any:
        return self._styled(tuple(style.items()))

    def style_number(self, style: Mapping[str, Any]) -> int:
        """Its place in the workbook's list, which XlsxWriter gives it when first asked."""
        return self.format(style)._get_xf_index()

    def add_table(
        self, sheet: Any, rows: Iterable[Row], bands: Sequence[Band], formats: Iterable[str] = ()
    ) -> None:
        """All the cells of a sheet, which must get none in any other way.

        The rows are read as the workbook is saved, so their number formats are asked for first.
        """
        styles = {code: self.style_number({"num_format": code}) for code in formats}
        self.tables[sheet.index] = SheetRows(rows, bands, styles, self._date_1904)

    def write_cell(self, sheet: Any, row: int, column: int, cell: Cell, style: Any) -> None:
        """A blank keeps its style, and a figure that is not known is one."""
        if cell is None or cell == "" or (isinstance(cell, float) and not math.isfinite(cell)):
            sheet.write_blank(row, column, None, style)
        else:
            self._write(sheet, row, column, cell, style)

    def write_row(self, sheet: Any, row: int, cells: Row, style: Any = None) -> None:
        for column, cell in enumerate(cells):
            self._write(sheet, row, column, cell, style)

    def _write(self, sheet: Any, row: int, column: int, cell: Cell, style: Any) -> None:
        if isinstance(cell, Formatted):
            style = self.format({"num_format": cell.number_format})
            cell = cell.value
        if cell is None or cell == "":
            return
        if isinstance(cell, str):
            check_length(cell, xl_rowcol_to_cell(row, column))
            cell = cell.encode(errors="replace").decode()  # a file's name may not be Unicode
            if cell.startswith("<r>") and cell.endswith("</r>"):  # XlsxWriter takes that for markup
                sheet.write_rich_string(row, column, cell[:1], self.format({}), cell[1:])
            else:
                sheet.write_string(row, column, cell, style)
        elif isinstance(cell, int | float):
            sheet.write_number(row, column, cell, style)
        else:
            sheet.write_datetime(row, column, cell, style)


@contextmanager
def new_workbook(path: Path, date_1904: bool = False) -> Iterator[tuple[Any, Writer]]:
    """One that is written a row at a time, and saved at the end of the block."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        frame = Path(folder, "frame.xlsx")
        flags = ("constant_memory", "use_zip64", "remove_timezone", "nan_inf_to_errors")
        options = {"tmpdir": folder, "date_1904": date_1904}
        workbook = xlsxwriter.Workbook(frame, options | dict.fromkeys(flags, True))
        writer = Writer(workbook)
        yield workbook, writer
        try:
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError that it wraps
        pack(frame, writer.tables, path)
