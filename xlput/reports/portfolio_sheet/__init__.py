"""The Portfolio macro's one call, which takes some sheets' input cells and returns their results.

A macro knows three defined names. Each refers to whole columns, and so follows inserted rows and
columns. All that lies left of one is input. A workbook of format 1 has only `RESULTS_NAME`, and one
of format 2 lacks `MARKET_NAME`. The macro

1. reads each sheet from A1 to its last used row and the column before its name, as raw values:
   dates are serial numbers, blanks None or "", and errors their text or COM integer;
2. calls `recalculate` with the Portfolio, the Market and the Risk sheet, in that order;
3. checks that the rows are as wide as the names, lest it overwrite a column that the user inserted;
4. writes them as values from each name's top cell: one for every row that it read from a sheet,
   and on the last sheet all the rest. So the results of rows that are gone are cleared.

A block's first cell is the status line. It begins with "OK:", with "Warning:" if rows were left
out or disagree, or with "Error:" if nothing could be priced, and then the rest of it is blank.
"""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from xlput.formulas.cells import CellError, error_in, rows_of
from xlput.pricing.validation.refusals import InputError
from xlput.readers.sheets.format2 import is_format2
from xlput.readers.sheets.format3 import is_format3
from xlput.reports.portfolio_sheet import format1, format2, format3
from xlput.tables.files.cells import Row

RESULTS_NAME = "PortfolioResults"
MARKET_NAME = "PortfolioMarket"
RISK_NAME = "PortfolioRisk"

_WIDTHS = {1: len(format1.RESULT_HEADERS), 2: format2.WIDTH, 3: format3.WIDTH}  # by the sheets read
_LACKS_A_SHEET = (
    "the Market or the Risk sheet was not read: put it back, "
    "or run 'xlput install' if the add-in is older than the workbook"
)

Cells = Sequence[Sequence[Any]]


def plain(cells: Cells) -> list[Row]:
    return [
        [error_in(cell) or (float(cell) if isinstance(cell, Decimal) else cell) for cell in row]
        for row in rows_of("the sheet", cells)
    ]


def _height(cells: Cells) -> int:
    return max(len(cells), 1) if isinstance(cells, list | tuple) else 1


def failure(error: Exception) -> str:
    if isinstance(error, InputError | CellError):
        return f"Error: {error}"
    return f"Error: unexpected {type(error).__name__}: {error}"


def recalculate(*sheets: Cells) -> list[list[float | str]]:
    """The results for the sheets' input cells: finite floats and text. Never raises."""
    width = _WIDTHS[len(sheets)]
    try:
        rows = [plain(sheet) for sheet in sheets]
        if len(rows) == len(_WIDTHS):
            blocks = format3.blocks(*rows)
        elif is_format3(rows[0]):
            width = format3.WIDTH
            raise InputError(_LACKS_A_SHEET)
        elif len(rows) > 1 or is_format2(rows[0]):
            width = format2.WIDTH
            blocks = format2.blocks(*rows)
        else:
            blocks = [format1.block(rows[0])]
    except Exception as error:  # stale results would be worse than an odd message
        blocks = [{0: [failure(error)]}] * len(sheets)
    heights = [_height(sheet) for sheet in sheets]
    heights[-1] = max(heights[-1], 1 + max(blocks[-1]))
    blank = [""] * width
    return [
        [*block.get(row, ()), *blank][:width]
        for block, height in zip(blocks, heights, strict=True)
        for row in range(height)
    ]
