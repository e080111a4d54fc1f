"""The Portfolio and Risk sheets, of format 2.

    Portfolio                                   | status line
                                                |
    SETTING_LABELS                              | the totals' headers
    their values                                | totals

    POSITION_HEADERS                            | RESULT_HEADERS
    one position a row                          | its results

    Risk                                        | status line

    Shocks                                      | the ladder
    ..
    Dividends                                   | the risk by underlying
    ..

Right of the results come hidden columns, by which a sheet tells that they are out of date. The
first holds the day that a blank valuation date stood for. The others repeat the inputs, with text
behind a `MARK`, so that Excel does not read it as a number or a formula.
"""

import math
from collections.abc import Sequence
from datetime import date

import numpy as np

from xlput.batch import risk
from xlput.batch.files.cells import Cell, Row, quoted, text_of
from xlput.batch.layouts.known import GENERAL
from xlput.batch.layouts.result_columns import HEADERS
from xlput.batch.layouts.titles import squeezed
from xlput.batch.output.summary import left_out
from xlput.batch.portfolio_sheet import parts
from xlput.batch.portfolio_sheet.parts import Block, Line
from xlput.batch.results import Results, steps
from xlput.batch.settings import Settings
from xlput.batch.values.dates import SERIAL_ZERO
from xlput.batch.values.times import time_of_day, trading_day_before
from xlput.pricing import valuation
from xlput.pricing.validation.refusals import InputError

SETTING_LABELS = ("Valuation date", "Time of day", "Expiry time", "Rate", "Method", "h", "tol")
POSITION_HEADERS = (
    *("Underlying", "Kind", "Quantity", "Strike", "Expiry", "Spot", "Volatility", "Market price"),
    *("Multiplier", "Style", "Rate", "Yield"),
)
RESULTS = (
    *("status", "price", "implied_vol", "exercise", "last_day", "threshold"),
    *(name for name in HEADERS if name.startswith("position_")),
    *("delta", "gamma", "speed", "theta", "vega", "rho", "boundary"),
)
RESULT_HEADERS = tuple(name.replace("_", " ").capitalize() for name in RESULTS)
MARK = "|"
MIRRORED_ROWS, MIRRORED_COLUMNS = 2000, 20  # more would slow down typing
WIDTH = len(RESULTS) + 1 + MIRRORED_COLUMNS

_LAYOUT = GENERAL._replace(multiplier=100.0)
# The parts of an exposure that add up over underlyings.
_IN_MONEY = [*map(risk.Exposure._fields.index, ("value", "delta", "gamma", "theta", "vega", "rho"))]


def is_portfolio(rows: Sequence[Row]) -> bool:
    return any(SETTING_LABELS[2] in map(text_of, row) for row in rows[:4])


def _time(label: str, cell: Cell) -> float | None:
    if not text_of(cell):
        return None
    if cell == 0:
        return 1 / 86_400  # as a date at midnight counts as having no time
    if not 0.0 <= (time := time_of_day(cell, date.today().toordinal())) < 1.0:
        raise InputError(f"{label} {quoted(cell)} is no time of day, such as 10:30")
    return time


def _settings(labels: Row, cells: Row) -> tuple[Settings, float | str]:
    """And today, if that is the valuation date."""
    under = dict(zip((squeezed(text_of(label)) for label in labels), cells, strict=False))
    if missing := [label for label in SETTING_LABELS if squeezed(label) not in under]:
        raise InputError(f"the setting {missing[0]} is missing; put it back")
    values = {label: under[squeezed(label)] for label in SETTING_LABELS}
    day, today = values["Valuation date"], float(date.today().toordinal() - SERIAL_ZERO)
    time, expiry_time = (_time(label, values[label]) for label in SETTING_LABELS[1:3])
    if time is not None:
        if text_of(day) and not isinstance(day, int | float):
            raise InputError(f"Valuation date {quoted(day)} is text; type it as a date")
        whole_day = parts.amount("Valuation date", day) if text_of(day) else today
        values["Valuation date"] = time + math.floor(whole_day)
    return parts.settings(values, expiry_time), "" if text_of(day) else today


def _thresholds(results: Results, settings: Settings) -> dict[str, Line]:
    """For each call that may be exercised before its next ex-date: when, and above which spot."""
    positions = results.positions
    days: Line = [""] * len(positions.options)
    levels = days.copy()
    for rows, batch in steps(positions, results.priced & positions.options.call, settings):
        if batch.dividends:
            found = valuation.value(batch, ["threshold"]).columns["threshold"]
            for row, level in zip(rows[np.isfinite(found)], found[np.isfinite(found)], strict=True):
                levels[row] = float(level)
                if (ex_date := positions.schedules.ex_dates[row]) > 0.0:
                    last_day = trading_day_before(int(ex_date), positions.calendar.in_new_york)
                    days[row] = float(last_day - SERIAL_ZERO)
    return {"last_day": days, "threshold": levels}


def _with_uneven_spots(status: str, results: Results, exposures: Sequence[risk.Exposure]) -> str:
    """Warn of the underlyings whose rows differ in their spots, as where only one was retyped."""
    uneven = [each.underlying for each in exposures if math.isnan(each.spot)]
    positions = results.positions
    rows = np.isin([name.upper() for name in positions.underlyings], uneven)
    rows &= ~positions.options.is_future()  # each month has its own price
    if not rows.any():
        return status
    positions.notes.add(rows, "this underlying's rows have different spots")
    return f"Warning:{status.partition(':')[2]}. One underlying has different spots: see Status"


def _figures(cells: Sequence[float | str]) -> Line:
    return [
        cell if isinstance(cell, str) else "" if math.isnan(cell) else parts.shown(float(cell))
        for cell in cells
    ]


def _copy(cell: Cell) -> float | str:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return parts.shown(float(cell))
    return f"{MARK}{cell}" if cell not in (None, "") else ""


def _mirrored(block: Block, rows: Sequence[Row], top: int, today: float | str) -> Block:
    """Text above the row `top` is no input, and may be the sheet's own warning."""
    if len(rows[0]) > MIRRORED_COLUMNS:
        raise InputError(
            f"at most {MIRRORED_COLUMNS} columns fit left of the results; put others to their right"
        )
    for at, row in enumerate(rows[:MIRRORED_ROWS]):
        copies = (_copy(cell if at >= top or not isinstance(cell, str) else "") for cell in row)
        line = block.get(at, [])
        block[at] = [*line, *[""] * (len(RESULTS) - len(line)), "" if at else today, *copies]
    return block


def blocks(rows: Sequence[Row], risk_rows: Sequence[Row] | None = None) -> list[Block]:
    if risk_rows is None:
        raise InputError(
            "the Risk sheet, which holds the dividends, was not read: put it back, "
            "or run 'xlput install' if the add-in is older than the workbook"
        )
    top = parts.find(rows, SETTING_LABELS[0], 0)
    header = parts.find(rows, POSITION_HEADERS[0], top + 2)
    shocks = parts.find(risk_rows, parts.SHOCKS, 0)
    paid = parts.find(risk_rows, parts.DIVIDENDS, shocks + 1)
    if not (top and shocks):
        raise InputError("each sheet's first row is for the status line; put it back")
    settings, today = _settings(rows[top], rows[top + 1])
    positions = parts.table([*[()] * header, *rows[header:]], "the settings", _LAYOUT)
    dividends = parts.part(risk_rows, paid, len(risk_rows), parts.DIVIDENDS)
    book, status = parts.priced(positions, dividends, settings)

    results, exposures = book.results[0], risk.exposures(book)
    status = _with_uneven_spots(status, results, exposures[:-1])
    columns = dict(zip(HEADERS, results.cells(slice(0, len(positions))), strict=True))
    columns |= _thresholds(results, settings)
    first: Block = {
        0: [status],
        top: ["All underlyings", *(risk.TITLES[at] for at in _IN_MONEY)],
        top + 1: _figures([left_out(book), *(exposures[-1][at] for at in _IN_MONEY)]),
        header: [*RESULT_HEADERS],
    }
    lines = zip(*(columns[name] for name in RESULTS), strict=True)
    first |= {row: [*line] for row, line in enumerate(lines, header + 1)}
    second: Block = {0: [status], paid: [f"Risk by underlying ({left_out(book)})"]}
    tabled: list[Sequence[float | str]] = [risk.TITLES, exposures[-1], *exposures[:-1]]
    second |= dict(enumerate(map(_figures, tabled), paid + 1))
    second |= parts.ladder(book, risk_rows, shocks, paid)
    return [_mirrored(first, rows, top, today), _mirrored(second, risk_rows, shocks, today)]
