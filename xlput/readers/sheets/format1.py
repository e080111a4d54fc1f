"""The inputs of format 1, which are all on one sheet.

Portfolio

Settings             Dividends                Shocks
Valuation date  ..   Underlying Ex-date ..    Spot Volatility
Rate            ..   ..         ..            ..   ..
..
Positions
the header
one position a row
"""

from collections.abc import Sequence
from typing import NamedTuple

from xlput.pricing.validation.refusals import InputError
from xlput.readers.inputs.sources import Tables
from xlput.readers.positions import Positions
from xlput.readers.sheets import parts
from xlput.tables.files.cells import Cell, Row, is_number, quoted, text_of
from xlput.tables.layouts.titles import squeezed

_SETTINGS = "Settings"
_POSITIONS = "Positions"
_SETTING_LABELS = ("Valuation date", "Rate", "Method", "h", "tol")
_ROWS_ABOVE = 4  # Settings: for the status and the totals


class Format1(NamedTuple):
    positions: Positions
    shocks: parts.Shocks
    settings_row: int
    fingerprint: float | None  # of the inputs: the workbook keeps it as the first row's last number


def _settings(part: list[Row]) -> dict[str, Cell]:
    labels = {squeezed(label): label for label in _SETTING_LABELS}
    values: dict[str, Cell] = {}
    for row in part:
        filled = (cell for cell in row if text_of(cell))
        label = next(filled, None)
        value = next(filled, None)
        if squeezed(text_of(label)) in labels:
            values[labels[squeezed(text_of(label))]] = value
        elif value is not None:
            known = ", ".join(_SETTING_LABELS)
            raise InputError(f"{quoted(label)} is none of the settings {known}")
    return values


def read_format1(rows: Sequence[Row]) -> Format1:
    top = parts.find(rows, _SETTINGS, 0)
    if top < _ROWS_ABOVE:
        raise InputError(f"the status and totals need {_ROWS_ABOVE} rows above {_SETTINGS}")
    end = parts.find(rows, _POSITIONS, top + 1)
    settings = parts.settings(_settings(parts.part(rows, top, end, _SETTINGS)))
    table = parts.table(parts.from_row(rows, end + 1), _POSITIONS)
    positions = parts.positions(
        Tables(table), parts.part(rows, top, end, parts.DIVIDENDS), settings
    )
    numbers = [float(cell) for cell in rows[0] if is_number(cell)]
    return Format1(positions, parts.shocks(rows, top, end), top, numbers[-1] if numbers else None)
