"""A fitted chain as a workbook, with native charts of its smiles and its term structure."""

import math
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xlput.books.results import as_cells
from xlput.calibration.fits import OUTSIDE_SPREAD, Fit
from xlput.calibration.smile import Smile
from xlput.chains.results import QUOTE_NAMES
from xlput.methods.compiled import Floats
from xlput.reports.chain.lines import EXPIRY_COLUMNS, ExpiryLine
from xlput.reports.writing.columns import Line
from xlput.reports.writing.sheet_rows import Band, Column
from xlput.reports.writing.xlsx import BLUE, BOLD, GRID, INK, ORANGE, Writer, new_workbook
from xlput.tables.files.cells import Formatted

_MOST_CHARTS = 48
_CHARTS_ACROSS = 3
_SIZE = {"width": 440, "height": 290}
_WIDEST_STATUS = 60  # characters, as is the next
_NOTE_WIDTH = 135
_LINE_HEIGHT = 15
_LEAST_PRICE = 2e-5  # of the forward: the charts leave out strikes worth less


class _Look(NamedTuple):
    colour: str
    marker: str | None = None
    marker_size: int = 0
    has_line: bool = True


# The columns of a smile's chart, after the strike.
_SMILE_SERIES = {
    "Bid": _Look(BLUE, "diamond", 3, has_line=False),
    "Ask": _Look(ORANGE, "diamond", 3, has_line=False),
    "Smile": _Look(INK),
}
_TERM_LOOKS = _Look(BLUE, "circle", 5), _Look(ORANGE, "square", 5)
# The columns of each, of which those with no figure are left out.
_TERM_CHARTS = {
    "At-the-money volatility": ("ATM vol", "Ex-move vol"),
    "Implied yield and the rate": ("Yield", "Rate"),
}


def _axis(name: str, values: Iterable[float], form: str) -> dict[str, Any]:
    """One that spans the values, with round ticks."""
    known = [each for each in values if math.isfinite(each)]
    low, high = min(known), max(known)
    rough = max(high - low, 0.02 * abs(high), 1e-9) / 6.0
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * each for each in (1, 2, 5, 10) if power * each >= rough)
    return {
        "name": name,
        "name_font": {"bold": False},
        "num_format": "0.0%" if form == "0%" and step < 0.01 else form,
        "major_unit": step,
        "min": step * math.floor(low / step),
        "max": step * (math.floor(high / step) + 1),
        **GRID,
    }


def _chart(workbook: Any, title: str, x: dict[str, Any], y: dict[str, Any]) -> Any:
    chart = workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    chart.set_title({"name": title.lstrip("= "), "name_font": {"size": 11}})
    chart.set_x_axis(x)
    chart.set_y_axis(y)
    chart.set_legend({"position": "bottom"})
    chart.set_size(_SIZE)
    return chart


def _series(sheet: Any, top: int, bottom: int, x: int, y: int, look: _Look) -> dict[str, Any]:
    """Of the columns x and y, in the rows below the header `top`."""
    paint = {"color": look.colour}
    marker: dict[str, Any] = {"type": "none"}
    if look.marker:
        marker = {"type": look.marker, "size": look.marker_size, "fill": paint, "border": paint}
    return {
        "name": [sheet.name, top, y],
        "categories": [sheet.name, top + 1, x, bottom, x],
        "values": [sheet.name, top + 1, y, bottom, y],
        "line": paint | {"width": 1.5} if look.has_line else {"none": True},
        "marker": marker,
    }


def _charted(fit: Fit, smile: Smile) -> Floats:
    """Strike, and the three volatilities of its out-of-the-money option, where those are quoted."""
    quotes = fit.slice
    k = np.log(quotes.K / smile.forward)
    low, high = smile.quoted
    is_out_of_the_money = quotes.call == (quotes.K >= quotes.expiry.S)
    rows = is_out_of_the_money & (low - 1e-9 <= k) & (k <= high + 1e-9)
    dear = rows & (fit.columns["price"] > _LEAST_PRICE * smile.forward)
    if dear.sum() > 1:
        rows = dear
    table = np.array([quotes.K, *(fit.columns[n] for n in ("bid_vol", "ask_vol", "smile_vol"))])
    return table[:, rows] if rows.any() else table


def _add_smiles(workbook: Any, writer: Writer, charts: Any, data: Any, fits: list[Fit]) -> None:
    charts.hide_gridlines(2)
    charts.fit_to_pages(1, 0)
    smiles = [(fit, fit.smile) for fit in fits if fit.smile]
    top = 0
    for place, (fit, smile) in enumerate(smiles[:_MOST_CHARTS]):
        table = _charted(fit, smile)
        title = f"{fit.slice.ticker.name} {fit.slice.label}"
        writer.write_row(data, top, ("Strike", *_SMILE_SERIES, title), writer.bold)
        for row, line in enumerate(table.T, top + 1):
            writer.write_row(data, row, as_cells(line))
        bottom = top + table.shape[1]
        x = _axis("Strike", table[0], "General")
        y = _axis("Volatility", table[1:].ravel(), "0%")
        chart = _chart(workbook, title, x, y)
        for column, look in enumerate(_SMILE_SERIES.values(), 1):
            chart.add_series(_series(data, top, bottom, 0, column, look))
        down, across = divmod(place, _CHARTS_ACROSS)
        offsets = {"x_offset": across * _SIZE["width"], "y_offset": down * _SIZE["height"]}
        charts.insert_chart(0, 0, chart, offsets)
        top = bottom + 2


def _add_expiries(
    workbook: Any, writer: Writer, sheet: Any, lines: list[ExpiryLine], notes: list[str]
) -> None:
    header = workbook.add_format({"bold": True, "bottom": 1, "text_wrap": True, "align": "right"})
    right = workbook.add_format({"align": "right", "text_wrap": True})
    sheet.set_column(0, len(EXPIRY_COLUMNS) - 1, 13)
    status = list(EXPIRY_COLUMNS).index("Status")
    longest = max(len(str(line["Status"])) for line in lines)
    sheet.set_column(status, status, min(max(longest, 13), _WIDEST_STATUS))
    sheet.set_row(0, 32)
    sheet.freeze_panes(1, 0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    writer.write_row(sheet, 0, list(EXPIRY_COLUMNS), header)
    for row, line in enumerate(lines, 1):
        cells = [
            cell if isinstance(cell, str) else Formatted(cell, EXPIRY_COLUMNS[name].form.on_sheet)
            for name, cell in line.items()
        ]
        writer.write_row(sheet, row, cells, right)
    wrapped = workbook.add_format({"text_wrap": True, "valign": "top"})
    for row, note in enumerate(notes, len(lines) + 2):
        sheet.set_row(row, _LINE_HEIGHT * (1 + len(note) // _NOTE_WIDTH))
        sheet.merge_range(row, 0, row, status - 1, "", wrapped)
        writer.write_row(sheet, row, [f"Note: {note}."], wrapped)


def _figures(lines: list[ExpiryLine], name: str) -> list[float]:
    return [float(line[name]) for line in lines if line[name] != ""]


def _add_term_structure(workbook: Any, sheet: Any, lines: list[ExpiryLine], top: int) -> None:
    fitted = [line for line in lines if line["Forward"] != ""]
    if not fitted or len({line["Underlying"] for line in lines}) > 1:  # one line cannot join those
        return
    column_of = list(EXPIRY_COLUMNS).index
    for place, (title, names) in enumerate(_TERM_CHARTS.items()):
        drawn = {name: found for name in names if (found := _figures(lines, name))}
        if not drawn:
            continue
        x = _axis("Days to expiry", [0.0, *_figures(fitted, "Days")], "General")
        y = _axis("", chain.from_iterable(drawn.values()), "0%")
        chart = _chart(workbook, title, x, y)
        for name, look in zip(drawn, _TERM_LOOKS, strict=False):
            columns = column_of("Days"), column_of(name)
            chart.add_series(_series(sheet, 0, len(lines), *columns, look))
        if len(drawn) == 1:
            chart.set_legend({"none": True})
        chart.show_blanks_as("span")
        sheet.insert_chart(top, 0, chart, {"x_offset": place * _SIZE["width"]})


def _add_quotes(writer: Writer, sheet: Any, quotes: list[Line]) -> None:
    volatilities = QUOTE_NAMES.index("bid_vol")
    greeks = QUOTE_NAMES.index("price")
    flags = QUOTE_NAMES.index(OUTSIDE_SPREAD)
    width = len(QUOTE_NAMES)
    columns = [Column()] * width
    sheet.set_column(0, volatilities - 1, 11)
    for first, end, code in ((volatilities, greeks, "0.00%"), (greeks, flags, "0.0000")):
        style = {"num_format": code}
        sheet.set_column(first, end - 1, 11, writer.format(style))
        columns[first:end] = [Column(writer.style_number(style))] * (end - first)
    sheet.set_column(flags, width - 1, 16)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(quotes), width - 1)
    header = Band(1, [Column(writer.style_number(BOLD))] * width)
    writer.add_table(sheet, [QUOTE_NAMES, *quotes], [header, Band(len(quotes), columns)])


def write_xlsx(
    path: Path,
    fits: list[Fit],
    expiries: list[ExpiryLine],
    quotes: Iterable[Line],
    notes: list[str],
) -> None:
    with new_workbook(path) as (workbook, writer):
        names = ("Expiries", "Smiles", "Quotes", "Chart data")
        summary, charts, table, data = map(workbook.add_worksheet, names)
        _add_expiries(workbook, writer, summary, expiries, notes)
        _add_term_structure(workbook, summary, expiries, top=len(expiries) + len(notes) + 3)
        _add_smiles(workbook, writer, charts, data, fits)
        _add_quotes(writer, table, list(quotes))
