"""A portfolio's risk as tables, for the terminal and for a sheet with a chart."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from xlput.contracts.tickers import Ticker
from xlput.market.clock import iso
from xlput.portfolio.agenda import Entry, Happening
from xlput.portfolio.risk import SPOT_SHOCKS, VOLATILITY_SHOCKS, Exposure, Risk
from xlput.pricing.validation.refusals import show
from xlput.reports.writing.columns import Line, aligned
from xlput.reports.writing.xlsx import BLUE, GRID, INK, ORANGE

# Of the fields of an `Exposure`.
TITLES = {
    "spot": "Spot",
    "value": "Value",
    "delta_shares": "Delta, shares",
    "delta_money": "Delta, money",
    "gamma_money": "Gamma, money 1%",
    "theta": "Theta",
    "vega": "Vega",
    "rho": "Rho",
}
EXPOSURE_HEADERS = ("Underlying", *(TITLES[name] for name in Exposure._fields))
TOTAL = "Total"

# What each means for a long position, and for a short one.
_HAPPENINGS = {
    Happening.EXERCISE_TODAY: ("exercise pays", "may be assigned"),
    Happening.EXERCISE_BEFORE_EX_DATE: (
        "exercise will pay before the ex-date, at today's spot",
        "may be assigned before the ex-date, at today's spot",
    ),
    Happening.EXPIRY_IN_THE_MONEY: (
        "expires, now in the money",
        "expires, now in the money: may be assigned",
    ),
    Happening.EXPIRY_OUT_OF_THE_MONEY: ("expires, now out of the money",) * 2,
}
_UNDERLYINGS_PRINTED = 25
_SHOCK = "+0%;-0%;0%"


class _Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Line]
    has_figures: bool = True  # right of its first column


def exposure_lines(by_underlying: dict[Ticker, Exposure]) -> list[Line]:
    return [(ticker.name or "unnamed", *each) for ticker, each in by_underlying.items()]


def _exposures(risk: Risk) -> _Table:
    title = "Risk by underlying"
    if len(risk.currencies) > 1:
        title += f" ({', '.join(risk.currencies)} are added as they stand)"
    rows = [*exposure_lines(risk.by_underlying), (TOTAL, *risk.total)]
    return _Table(title, EXPOSURE_HEADERS, rows)


def _ladder(risk: Risk) -> _Table:
    title = "Profit and loss as all spots and volatilities move"
    moves = [f"Vol {100 * shock:+g}" if shock else "Vol as is" for shock in VOLATILITY_SHOCKS]
    if risk.ladder is None:
        return _Table(f"{title}: left out, as the book is too large to reprice so often", (), [])
    rows = [[spot, *profits] for spot, profits in zip(SPOT_SHOCKS, risk.ladder, strict=True)]
    return _Table(title, ["Spot", *moves], rows)


def _entry_line(entry: Entry) -> Line:
    if entry.days == 0.0:
        when = "today"
    elif math.isnan(entry.day):
        when = f"in {entry.days:.4g} days"
    else:
        when = iso(entry.day)
    kind = "call" if entry.is_call else "put"
    option = f"{entry.ticker.name} {show(entry.strike)} {kind}".strip()
    if_long, if_short = _HAPPENINGS[entry.what]
    return when, f"{entry.quantity:+g} {option}", if_short if entry.quantity < 0.0 else if_long


def _agenda(risk: Risk) -> _Table:
    rows = [_entry_line(entry) for entry in risk.agenda]
    return _Table("Next", ("When", "Position", "What"), rows, has_figures=False)


def _text(cell: float | str) -> str:
    if isinstance(cell, str):
        return cell
    return f"{round(cell, 2) + 0.0:,.2f}" if math.isfinite(cell) else ""


def _printed(table: _Table) -> list[str]:
    if not table.rows:
        return [table.title]
    texts = [[_text(cell) for cell in row] for row in (table.header, *table.rows)]
    to_the_right = [table.has_figures and at > 0 for at in range(len(table.header))]
    return [table.title, *(f"  {line}" for line in aligned(texts, to_the_right))]


def as_text(risk: Risk) -> list[str]:
    exposures = _exposures(risk)
    *named, total = exposures.rows
    if len(named) > _UNDERLYINGS_PRINTED:
        more = f"{len(named) - _UNDERLYINGS_PRINTED:,} more"
        named[_UNDERLYINGS_PRINTED:] = [[more, *[""] * len(TITLES)]]
    lines = _printed(exposures._replace(rows=[*named, total]))
    ladder = _ladder(risk)
    lines += _printed(ladder._replace(rows=[[f"{row[0]:+.0%}", *row[1:]] for row in ladder.rows]))
    if risk.agenda:
        lines += _printed(_agenda(risk))
    return lines


def _chart(workbook: Any, sheet: Any, header_row: int) -> Any:
    chart = workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    first = header_row + 1
    last = header_row + len(SPOT_SHOCKS)
    for column, colour in enumerate((BLUE, INK, ORANGE), 1):
        paint = {"color": colour}
        chart.add_series(
            {
                "name": [sheet.name, header_row, column],
                "categories": [sheet.name, first, 0, last, 0],
                "values": [sheet.name, first, column, last, column],
                "line": paint | {"width": 1.75},
                "marker": {"type": "circle", "size": 5, "fill": paint, "border": paint},
            }
        )
    span = {"min": SPOT_SHOCKS[0], "max": SPOT_SHOCKS[-1], "major_unit": 0.05}
    chart.set_x_axis({"name": "Move in every spot", "num_format": _SHOCK, **span, **GRID})
    chart.set_y_axis({"name": "Profit and loss", "num_format": "#,##0", **GRID})
    chart.set_title({"none": True})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 640, "height": 340})
    return chart


class _RiskSheet:
    """Rows are written in order, as a workbook of constant memory needs."""

    def __init__(self, workbook: Any, sheet: Any) -> None:
        self._sheet = sheet
        ruled = {"bold": True, "bottom": 1, "bg_color": "#F3F4F6"}
        figure = {"num_format": "#,##0.00;[Red]-#,##0.00"}
        self._title = workbook.add_format({"bold": True, "font_size": 12})
        self._left = workbook.add_format(ruled | {"align": "left"})
        self._right = workbook.add_format(ruled | {"align": "right"})
        self._shock = workbook.add_format({"num_format": _SHOCK, "align": "left"})
        self._plain = workbook.add_format(figure)
        self._summed = workbook.add_format(figure | {"bold": True, "top": 1})

    def _write_line(self, row: int, cells: Line, style: Any) -> None:
        for at, cell in enumerate(cells):
            if isinstance(cell, str):
                self._sheet.write_string(row, at, cell.replace("<r>", "< r>"), style)
            elif math.isfinite(cell):
                self._sheet.write_number(row, at, cell, style if at else self._shock)
            else:
                self._sheet.write_blank(row, at, None, style)

    def write(self, top: int, table: _Table, ends_in_total: bool = False) -> int:
        """Returns the row for the next table."""
        self._sheet.write_string(top, 0, table.title, self._title)
        for at, name in enumerate(table.header if table.rows else ()):
            style = self._right if table.has_figures and at > 0 else self._left
            self._sheet.write_string(top + 1, at, name, style)
        for count, cells in enumerate(table.rows, 1):
            is_total = ends_in_total and count == len(table.rows)
            self._write_line(top + 1 + count, cells, self._summed if is_total else self._plain)
        return top + len(table.rows) + 3


def fill_sheet(workbook: Any, sheet: Any, risk: Risk) -> None:
    page = _RiskSheet(workbook, sheet)
    sheet.hide_gridlines(2)
    sheet.set_column(0, len(EXPOSURE_HEADERS) - 1, 19)
    sheet.set_column(1, 1, 22)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    row = page.write(0, _exposures(risk), ends_in_total=True)
    ladder = _ladder(risk)
    if ladder.rows:
        sheet.insert_chart(row, len(ladder.header) + 1, _chart(workbook, sheet, row + 1))
    row = page.write(row, ladder)
    page.write(row, _agenda(risk))
