"""The cells that an import writes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from xlput.market.clock import Moment
from xlput.tables.files.cells import Cell, text_of
from xlput.tables.values.dates import SERIAL_ZERO

PORTFOLIO = 0
MARKET = 1

Value = float | str


class Run(NamedTuple):
    sheet: int
    row: int
    column: int
    values: Sequence[Value]


def as_cell(figure: Value) -> Value:
    return "" if isinstance(figure, float) and not math.isfinite(figure) else figure


def serial(moment: Moment) -> float:
    return moment.day - SERIAL_ZERO + (0.0 if math.isnan(moment.time) else moment.time)


def is_formula(value: Cell, typed: Cell) -> bool:
    """Calc shows an array formula in braces. In Excel, a cell that is spilled into has none."""
    return text_of(typed).startswith(("=", "{=")) or bool(text_of(value) and not text_of(typed))
