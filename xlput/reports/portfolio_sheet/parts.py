"""What the results of all formats have: the status line, the positions' lines and the ladder."""

import math
from collections.abc import Mapping, Sequence

from xlput.books import omissions
from xlput.books.priced_table import PricedTable, statuses
from xlput.books.results import as_cells, columns_of
from xlput.market.passage import Passage
from xlput.methods.compiled import Flags, Floats
from xlput.portfolio import risk
from xlput.portfolio.exercise import thresholds
from xlput.portfolio.remarks import Topic
from xlput.portfolio.scenarios import repricing
from xlput.portfolio.valuing import Valued
from xlput.readers.sheets.parts import Shocks
from xlput.reports.batch import risk_report
from xlput.reports.writing.columns import Line
from xlput.tables.layouts.result_columns import HEADERS
from xlput.tables.values.dates import SERIAL_ZERO

Block = dict[int, Line]  # the lines that are not blank, by their row on the sheet
DIFFERENT_SPOTS = "One underlying has different spots: see Status"


def shown(number: float) -> float | str:
    return float(number) if math.isfinite(number) else "n/a"


def _figure(cell: float | str) -> float | str:
    if isinstance(cell, str):
        return cell
    return "" if math.isnan(cell) else shown(cell)


def figures(cells: Line) -> Line:
    return [_figure(cell) for cell in cells]


def result_lines(
    valued: Valued, uneven: Flags, names: Sequence[str], more: Mapping[str, Floats] | None = None
) -> list[Line]:
    """`more` has the columns that the batch lacks."""
    remarks = valued.remarks.copy()
    remarks.note(Topic.SPOT, uneven, "this underlying's rows have different spots")
    usual = columns_of(valued, statuses(valued, remarks.notes_by_row()), HEADERS)
    found = thresholds(valued)
    columns = {
        **dict(zip(HEADERS, usual, strict=True)),
        "last_day": found.last_days - SERIAL_ZERO,
        "threshold": found.spots,
        **(more or {}),
    }
    return list(zip(*(as_cells(columns[name]) for name in names), strict=True))


def unconverted_lines(priced: PricedTable) -> list[Line]:
    lines: list[Line] = []
    for currency, exposures in risk.unconverted(priced.valued).items():
        lines.append([risk_report.unconverted_title(currency)])
        lines += risk_report.unconverted_lines(currency, exposures)
    return lines


def status(priced: PricedTable, warning: str | None = None) -> str:
    account = priced.positions.account
    sentences = [f"{priced.tally}; see Status" if priced.failed else priced.tally]
    if origin := account.origin("valuation-date"):
        sentences.append(f"Valuation date: {origin}")
    if account.has_stray_dividends():
        sentences.append(f"Dividends: {account.origin('dividends')}")
    if priced.left_out > priced.failed:
        sentences.append("A currency has no rate: see Status")
    if warning:
        sentences.append(warning)
    return f"{'Warning' if priced.left_out or warning else 'OK'}: {'. '.join(sentences)}"


def heading(title: str, priced: PricedTable) -> str:
    return f"{risk_report.titled(title, priced)} ({omissions.left_out(priced)})"


def lacks(priced: PricedTable) -> Line:
    """For the free row beside some totals, or above their heading."""
    which = omissions.which(priced)
    sentences = [f"In {priced.currency}"] if priced.currency else []
    return [". ".join([*sentences, f"Left out: {which}"] if which else sentences)]


def ladder(
    priced: PricedTable,
    shocks: Shocks,
    title: str = "Profit and loss under shocks",
    when: Passage | None = None,
) -> Block:
    """Beside the shocks."""
    lines: Block = {shocks.heading_row: [heading(title, priced)]}
    if shocks.spots:
        lines[shocks.header_row] = ["Spot \\ Vol", *shocks.volatilities]
    profits = repricing.ladder(priced.valued, [*shocks.spots.values()], shocks.volatilities, when)
    for (row, spot), line in zip(shocks.spots.items(), profits.tolist(), strict=True):
        lines[row] = [spot, *map(shown, line)]
    return lines
