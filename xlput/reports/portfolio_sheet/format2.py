"""The results of format 2, to the right of the inputs on its two sheets.

    Portfolio            | status line
                         |
    the settings' labels | the totals' headers
    their values         | totals
                         | what they lack
    the header           | RESULT_HEADERS
    one position a row   | its results

    Risk                 | status line
                         | what the ladder lacks
    Shocks               | the ladder
    ..                   | what the risk lacks
    Dividends            | the risk by underlying
    ..

Right of the results come the hidden columns of `mirror`.
"""

from collections.abc import Sequence

from xlput.books.omissions import left_out
from xlput.books.priced_table import PricedTable
from xlput.books.whole import TOTAL
from xlput.portfolio import risk
from xlput.pricing.validation.refusals import InputError
from xlput.readers.sheets.format2 import read_format2
from xlput.reports.batch import risk_report
from xlput.reports.portfolio_sheet import mirror, parts
from xlput.reports.portfolio_sheet.parts import Block
from xlput.reports.writing.columns import Line
from xlput.tables.files.cells import Row
from xlput.tables.layouts.result_columns import HEADERS

RESULTS = (
    *("status", "price", "implied_vol", "exercise", "last_day", "threshold"),
    *(name for name in HEADERS if name.startswith("position_")),
    *("delta", "gamma", "speed", "theta", "vega", "rho", "boundary"),
)
RESULT_HEADERS = tuple(name.replace("_", " ").capitalize() for name in RESULTS)
WIDTH = len(RESULTS) + mirror.WIDTH

# The parts of an exposure that add up over underlyings.
_IN_MONEY = ("value", "delta_money", "gamma_money", "theta", "vega", "rho")


def blocks(rows: Sequence[Row], risk_rows: Sequence[Row] | None = None) -> list[Block]:
    if risk_rows is None:
        raise InputError(
            "the Risk sheet, which holds the dividends, was not read: put it back, "
            "or run 'xlput install' if the add-in is older than the workbook"
        )
    sheets = read_format2(rows, risk_rows)
    priced = PricedTable.of(sheets.positions)
    (valued,) = priced.valued
    by_underlying = risk.exposures(priced.valued)
    total = risk.total_exposure(by_underlying)
    uneven = risk.with_different_spots(valued, by_underlying)
    warning = parts.DIFFERENT_SPOTS if uneven.any() else None
    status = parts.status(priced, warning)

    top = sheets.settings_row
    first: Block = {
        0: [status],
        top: ["All underlyings", *(risk_report.TITLES[name] for name in _IN_MONEY)],
        top + 1: parts.figures([left_out(priced), *(getattr(total, name) for name in _IN_MONEY)]),
        top + 2: parts.lacks(priced),
        sheets.header_row: RESULT_HEADERS,
    }
    first.update(enumerate(parts.result_lines(valued, uneven, RESULTS), sheets.header_row + 1))

    table: list[Line] = [
        [parts.heading("Risk by underlying", priced)],
        risk_report.EXPOSURE_HEADERS,
        (TOTAL, *total),
        *risk_report.exposure_lines(by_underlying),
        *parts.unconverted_lines(priced),
    ]
    second: Block = {0: [status], **parts.ladder(priced, sheets.shocks)}
    for heading_row in (sheets.shocks.heading_row, sheets.dividends_row):
        second.setdefault(heading_row - 1, parts.lacks(priced))
    second.update(enumerate(map(parts.figures, table), sheets.dividends_row))
    return [
        mirror.mirrored(first, len(RESULTS), rows, top, sheets.today),
        mirror.mirrored(second, len(RESULTS), risk_rows, sheets.shocks.heading_row, sheets.today),
    ]
