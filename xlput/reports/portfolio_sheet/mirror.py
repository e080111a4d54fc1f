"""The hidden columns right of the results, by which a sheet tells that those are out of date.

The first holds the day that a blank valuation date stood for, in format 2. The others repeat the
inputs, with text behind a `MARK`, so that Excel does not read it as a number or a formula.
"""

from collections.abc import Sequence

from xlput.pricing.validation.refusals import InputError
from xlput.reports.portfolio_sheet import parts
from xlput.reports.portfolio_sheet.parts import Block
from xlput.tables.files.cells import Cell, Row, is_number

MARK = "|"
# More would slow down typing.
MIRRORED_ROWS = 2000
MIRRORED_COLUMNS = 20
WIDTH = 1 + MIRRORED_COLUMNS


def _copy(cell: Cell) -> float | str:
    if is_number(cell):
        return parts.shown(cell)
    return "" if cell in (None, "") else f"{MARK}{cell}"


def mirrored(
    block: Block, width: int, rows: Sequence[Row], top: int, today: float | None = None
) -> Block:
    """The results are `width` wide. Text above the row `top` is no input, and may be a warning."""
    if len(rows[0]) > MIRRORED_COLUMNS:
        raise InputError(
            f"at most {MIRRORED_COLUMNS} columns fit left of the results; put others to their right"
        )
    for at, row in enumerate(rows[:MIRRORED_ROWS]):
        line = block.get(at, [])
        padding = [""] * (width - len(line))
        day = today if at == 0 and today else ""
        copies = ["" if at < top and isinstance(cell, str) else _copy(cell) for cell in row]
        block[at] = [*line, *padding, day, *copies]
    return block
