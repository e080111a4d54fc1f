"""The results of format 3, to the right of the inputs on its three sheets.

    Portfolio            | status line
                         |
    the settings' labels | the totals' headers
    their values         | totals
                         | what they lack
    the header           | RESULT_HEADERS
    one position a row   | its results

    Risk                 | status line
                         | what the ladders lack
    Shocks               | the ladder now   the ladder at the later date
    ..                   | what the risk lacks
    Later date           | the risk by underlying

The Market gets only the hidden columns of `mirror`, as the others do too.
"""

import math
from collections.abc import Sequence

import numpy as np

from xlput.books import assumptions, whole
from xlput.books.omissions import left_out
from xlput.books.priced_table import PricedTable
from xlput.market import passage
from xlput.market.clock import hours_and_minutes
from xlput.market.passage import Passage
from xlput.methods.compiled import Floats
from xlput.portfolio import risk
from xlput.portfolio.fields import option_fields
from xlput.portfolio.scenarios import repricing
from xlput.portfolio.valuing import Valued
from xlput.pricing.validation.refusals import InputError
from xlput.readers.moments import read_moment
from xlput.readers.sheets.format3 import LATER, VOLATILITY_SHOCKS, read_format3
from xlput.readers.sheets.parts import Shocks
from xlput.reports.batch import risk_report
from xlput.reports.portfolio_sheet import mirror, parts
from xlput.reports.portfolio_sheet.parts import Block
from xlput.reports.writing.columns import Line
from xlput.tables.files.cells import Cell, Row, text_of

_TITLES = {"prob_early": "Assigned early"}
RESULTS = (
    *("status", "price", "implied_vol", "position_value", "position_decay", "exercise"),
    *("prob_early", "last_day", "threshold"),
    *(f"position_{name}" for name in ("delta", "gamma", "theta", "vega", "rho")),
    *("delta", "gamma", "speed", "theta", "vega", "rho", "boundary"),
)
RESULT_HEADERS = tuple(_TITLES.get(name, name.replace("_", " ").capitalize()) for name in RESULTS)
WIDTH = len(RESULTS) + mirror.WIDTH
TOTALS = ("value", "decay", "margin", "beta_delta", "delta_money", "gamma_money", "vega")
RISK_HEADERS = ("Underlying", *(risk_report.TITLES[name] for name in whole.RISK_COLUMNS[1:]))
SECOND_LADDER = VOLATILITY_SHOCKS + 2  # its first column
_MOST_CHANCES = 10_000  # each costs as much as eight prices


def _early_chances(valued: Valued) -> Floats:
    """Of the short options, unless there are too many."""
    is_short = valued.priced_options & (valued.units < 0.0)
    wanted = is_short & (is_short.sum() <= _MOST_CHANCES)
    return option_fields(valued, ["prob_early"], wanted)["prob_early"]


def _later(priced: PricedTable, date: Cell) -> tuple[Passage | None, str]:
    """The time that passes until a date or the next trading day, and words for that."""
    (valued,) = priced.valued
    if not text_of(date):
        when = passage.to_next_trading_day(valued.resolved.exchanges, valued.resolved.now)
        return when, assumptions.next_day(priced)
    try:
        moment = read_moment(date)
        time = "" if math.isnan(moment.time) else f", {hours_and_minutes(moment.time)}"
        words = f"until {assumptions.in_words(moment.day)}{time}"
        return repricing.passage_until(valued, moment), words
    except InputError as error:
        raise InputError(f"{LATER}: {error}") from error


def _ladders(priced: PricedTable, shocks: Shocks, date: Cell) -> tuple[Block, str]:
    """Side by side, and why the second is lacking if it is."""
    lines = parts.ladder(priced, shocks, "Profit and loss now")
    problem = ""
    try:
        when, words = _later(priced, date)
        later = parts.ladder(priced, shocks, f"Profit and loss {words}", when)
    except InputError as error:
        problem = str(error)
        later = {shocks.heading_row: [f"No ladder: mend the {LATER}"]}
    for row, line in later.items():
        lines[row] = [*lines[row], *[""] * (SECOND_LADDER - len(lines[row])), *line]
    return lines, problem


def _risk_lines(priced: PricedTable, lines: list[whole.Line]) -> list[Line]:
    """With the total first."""
    table: list[Line] = [
        [parts.heading(f"Risk by underlying, with decay {assumptions.next_day(priced)}", priced)],
        RISK_HEADERS,
        lines[-1],
        *lines[:-1],
    ]
    return [*map(parts.figures, [*table, *parts.unconverted_lines(priced)])]


def _caveats(priced: PricedTable, outlooks: dict[str, str]) -> Line:
    """What the risk lacks, or takes for granted."""
    texts = [*parts.lacks(priced), *outlooks.values(), assumptions.dividends_in_decay(priced)]
    return [risk_report.sentences(map(str, texts))]


def blocks(
    rows: Sequence[Row], market_rows: Sequence[Row], risk_rows: Sequence[Row]
) -> list[Block]:
    sheets = read_format3(rows, market_rows, risk_rows)
    priced = PricedTable.of(sheets.positions)
    (valued,) = priced.valued
    exposures = risk.exposures(priced.valued)
    decay = repricing.decay(valued)
    outlooks = risk.outlooks(priced.valued, exposures, [decay])
    risk_lines = whole.risk_lines(priced, exposures, outlooks)
    total = dict(zip(whole.RISK_COLUMNS, risk_lines[-1], strict=True))
    uneven = risk.with_different_spots(valued, exposures)
    ladders, problem = _ladders(priced, sheets.shocks, sheets.later)
    status = parts.status(priced, parts.DIFFERENT_SPOTS if uneven.any() else problem)

    top = sheets.portfolio.settings_row
    header_row = sheets.portfolio.header_row
    caveats = _caveats(priced, whole.lacking(outlooks))
    first: Block = {
        0: [status],
        top: ["All underlyings", *(risk_report.TITLES[name] for name in TOTALS)],
        top + 1: parts.figures([left_out(priced), *(total[name] for name in TOTALS)]),
        top + 2: caveats,
        header_row: RESULT_HEADERS,
    }
    with np.errstate(all="ignore"):
        more = {"position_decay": decay * valued.units + 0.0, "prob_early": _early_chances(valued)}
    first.update(enumerate(parts.result_lines(valued, uneven, RESULTS, more), header_row + 1))

    last: Block = {0: [status], **ladders}
    last.setdefault(sheets.shocks.heading_row - 1, parts.lacks(priced))
    last.setdefault(sheets.later_row - 1, caveats)
    last.update(enumerate(_risk_lines(priced, risk_lines), sheets.later_row))
    width = len(RESULTS)
    return [
        mirror.mirrored(first, width, rows, top),
        mirror.mirrored({}, width, market_rows, min(sheets.market.label_rows.values())),
        mirror.mirrored(last, width, risk_rows, sheets.shocks.heading_row),
    ]
