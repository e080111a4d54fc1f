"""The cells that the macros read and write, as `xlput.reports.portfolio_sheet` sets them out."""

from __future__ import annotations

from typing import Any, Sequence

from com.sun.star.uno import RuntimeException

from .addin import ERROR_CODES
from .identifiers import MARKET_NAME, RESULTS_NAME, RISK_NAME
from .sheets import has_usual_dates, last_row, named_cells

ERROR = "Error:"
CANNOT_WRITE = "Nothing can be written: the sheet is protected or the file is read-only."
_ERROR_TEXTS = {code: text for text, code in ERROR_CODES.items()}


class RefusedError(Exception):
    """The macro cannot run on this document, and has written nothing."""


def find(document: Any) -> dict[str, Any]:
    """The whole columns that the results go in, by their names."""
    names = (RESULTS_NAME, MARKET_NAME, RISK_NAME)
    found = {name: named_cells(document, name) for name in names}
    blocks = {name: block for name, block in found.items() if block is not None}
    if RESULTS_NAME not in blocks:
        raise RefusedError(
            f"This workbook has no range named {RESULTS_NAME}. "
            "'xlput workbook' writes one with a Portfolio sheet."
        )
    for name, block in blocks.items():
        if block.RangeAddress.StartColumn == 0 or block.RangeAddress.StartRow > 0:
            raise RefusedError(f"{name} must be whole columns, right of the inputs.")
    if not has_usual_dates(document):
        raise RefusedError(
            "This workbook does not count dates from 12/30/1899, so expiries would be misread: "
            "see Tools > Options > LibreOffice Calc > Calculate."
        )
    return blocks


def left_of(results: Any) -> Any:
    sheet = results.Spreadsheet
    return sheet.getCellRangeByPosition(0, 0, results.RangeAddress.StartColumn - 1, last_row(sheet))


def read(results: Any) -> list[list[Any]]:
    """Everything left of the results. UNO gives None for an error, which must not pass as blank."""
    inputs = left_of(results)

    def error_at(column: int, row: int) -> str:
        return _ERROR_TEXTS.get(inputs.getCellByPosition(column, row).getError(), "#VALUE!")

    return [
        [error_at(column, row) if value is None else value for column, value in enumerate(values)]
        for row, values in enumerate(inputs.DataArray)
    ]


def write(sheet: Any, top: int, left: int, rows: Sequence[Sequence[Any]]) -> None:
    block = sheet.getCellRangeByPosition(left, top, left + len(rows[0]) - 1, top + len(rows) - 1)
    try:
        block.setDataArray(tuple(map(tuple, rows)))  # takes text as text, unlike setFormulaArray
    except RuntimeException as error:
        raise RefusedError(CANNOT_WRITE) from error
