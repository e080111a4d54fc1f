"""The inputs of format 2, which are on two sheets.

Portfolio                  Risk

SETTING_LABELS             Shocks
their values               ..

POSITION_HEADERS           Dividends
one position a row         ..
"""

import math
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from xlput.contracts.listed import USUAL_MULTIPLIER
from xlput.market.clock import TimeOfDay, iso
from xlput.pricing.validation.refusals import InputError
from xlput.readers.inputs.sources import Tables
from xlput.readers.positions import Positions
from xlput.readers.sheets import parts
from xlput.tables.files.cells import Cell, Row, quoted, text_of
from xlput.tables.layouts.known import GENERAL
from xlput.tables.layouts.titles import squeezed
from xlput.tables.settings import Settings
from xlput.tables.values.dates import SERIAL_ZERO, SERIALS
from xlput.tables.values.times import stated_time

SETTING_LABELS = ("Valuation date", "Time of day", "Expiry time", "Rate", "Method", "h", "tol")
POSITION_HEADERS = (
    *("Underlying", "Kind", "Quantity", "Strike", "Expiry", "Spot", "Volatility", "Market price"),
    *("Multiplier", "Style", "Rate", "Yield"),
)

LAYOUT = GENERAL._replace(multiplier=USUAL_MULTIPLIER)
_FIRST_SECOND = 1 / 86_400  # stands for midnight, since a date at midnight has no time


class Format2(NamedTuple):
    positions: Positions
    shocks: parts.Shocks
    today: float | None  # as a sheet counts days, if a blank valuation date stood for it
    settings_row: int
    header_row: int
    dividends_row: int  # on the Risk sheet


def is_format2(rows: Sequence[Row]) -> bool:
    return any("Expiry time" in map(text_of, row) for row in rows[:4])


def _time(label: str, cell: Cell) -> TimeOfDay | None:
    if not text_of(cell):
        return None
    time = TimeOfDay(_FIRST_SECOND) if cell == 0 else stated_time(cell)
    if not time:
        raise InputError(f"{label} {quoted(cell)} is no time of day, such as 10:30")
    return time


def settings_under(labels: Row, cells: Row) -> dict[str, Cell]:
    under = dict(zip((squeezed(text_of(label)) for label in labels), cells, strict=False))
    if missing := [label for label in SETTING_LABELS if squeezed(label) not in under]:
        raise InputError(f"the setting {missing[0]} is missing; put it back")
    return {label: under[squeezed(label)] for label in SETTING_LABELS}


def read_settings(values: dict[str, Cell]) -> tuple[Settings, float | None]:
    """And today, if that is the valuation date."""
    day = values["Valuation date"]
    today = None if text_of(day) else float(date.today().toordinal() - SERIAL_ZERO)
    time = _time("Time of day", values["Time of day"])
    expiry_time = _time("Expiry time", values["Expiry time"])
    if time is not None:
        if text_of(day) and not isinstance(day, int | float):
            raise InputError(f"Valuation date {quoted(day)} is text; type it as a date")
        serial = math.floor(today or parts.amount("Valuation date", day))
        values["Valuation date"] = serial + time.share
        if time.zone and SERIALS[0] <= serial < SERIALS[1]:
            values["Valuation date"] = f"{iso(SERIAL_ZERO + serial)} {values['Time of day']}"
    return parts.settings(values, expiry_time), today


def read_format2(rows: Sequence[Row], risk_rows: Sequence[Row]) -> Format2:
    settings_row = parts.find(rows, SETTING_LABELS[0], 0)
    header_row = parts.find(rows, POSITION_HEADERS[0], settings_row + 2)
    shocks_row = parts.find(risk_rows, parts.SHOCKS, 0)
    dividends_row = parts.find(risk_rows, parts.DIVIDENDS, shocks_row + 1)
    if not (settings_row and shocks_row):
        raise InputError("each sheet's first row is for the status line; put it back")
    settings, today = read_settings(settings_under(rows[settings_row], rows[settings_row + 1]))
    table = parts.table(parts.from_row(rows, header_row), "the settings", LAYOUT)
    dividends = parts.part(risk_rows, dividends_row, len(risk_rows), parts.DIVIDENDS)
    positions = parts.positions(Tables(table), dividends, settings)
    shocks = parts.shocks(risk_rows, shocks_row, dividends_row)
    return Format2(positions, shocks, today, settings_row, header_row, dividends_row)
