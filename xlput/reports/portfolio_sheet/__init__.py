"""The Portfolio macro's one call, which takes a sheet's input cells and returns its results.

A macro knows two defined names. Each refers to whole columns, and so follows inserted rows and
columns. All that lies left of one is input. `RISK_NAME` is on a second sheet, which a workbook of
format 1 lacks. The macro

1. reads each sheet from A1 to its last used row and the column before its name, as raw values:
   dates are serial numbers, blanks None or "", and errors their text or COM integer;
2. calls `recalculate`;
3. checks that the rows are as wide as the names, lest it overwrite a column that the user inserted;
4. writes them as values from each name's top cell: first one for every row read from the Portfolio
   sheet, and the rest on the second sheet. So the results of rows that are gone are cleared.

A block's first cell is the status line. It begins with "OK:", with "Warning:" if rows were left
out or disagree, or with "Error:" if nothing could be priced, and then the rest of it is blank.
"""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from xlput.formulas.cells import CellError, error_in, rows_of
from xlput.pricing.validation.refusals import InputError
from xlput.readers.sheets.format2 import is_format2
from xlput.reports.portfolio_sheet import format1, format2
from xlput.reports.portfolio_sheet.parts import Block
from xlput.tables.files.cells import Row

RESULTS_NAME = "PortfolioResults"
RISK_NAME = "PortfolioRisk"

Cells = Sequence[Sequence[Any]]


def _plain(cells: Cells) -> list[Row]:
    return [
        [error_in(cell) or (float(cell) if isinstance(cell, Decimal) else cell) for cell in row]
        for row in rows_of("the sheet", cells)
    ]


def _height(cells: Cells) -> int:
    return max(len(cells), 1) if isinstance(cells, list | tuple) else 1


def _failure(error: Exception) -> Block:
    if isinstance(error, InputError | CellError):
        return {0: [f"Error: {error}"]}
    return {0: [f"Error: unexpected {type(error).__name__}: {error}"]}


def recalculate(cells: Cells, risk: Cells | None = None) -> list[list[float | str]]:
    """The results for one sheet's input cells, or two: finite floats and text. Never raises."""
    sheets = [cells] if risk is None else [cells, risk]
    width = len(format1.RESULT_HEADERS)
    try:
        rows = [_plain(sheet) for sheet in sheets]
        if risk is not None or is_format2(rows[0]):
            width = format2.WIDTH
            blocks = format2.blocks(*rows)
        else:
            blocks = [format1.block(rows[0])]
    except Exception as error:  # stale results would be worse than an odd message
        blocks = [_failure(error)] * len(sheets)
    heights = [_height(sheet) for sheet in sheets]
    heights[-1] = max(heights[-1], 1 + max(blocks[-1]))
    blank = [""] * width
    return [
        [*block.get(row, ()), *blank][:width]
        for block, height in zip(blocks, heights, strict=True)
        for row in range(height)
    ]
