"""The Import macro's one call, which reads a file and says which cells to write.

The macro reads the Portfolio and the Market as it does for `recalculate`, once for their values and
once for their formulas. The answer is one row: a status line, and then runs of cells. A run is
its sheet (0 for the Portfolio, 1 for the Market), its first row and its column, counted from 0, its
length, and its values from the top down. A status that begins with "Error:" has no runs.
"""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from xlput.books.omissions import by_kind
from xlput.books.priced_table import counted
from xlput.books.restating import Restated, restate
from xlput.pricing.validation.refusals import InputError
from xlput.readers.sheets.format3 import PortfolioSheet
from xlput.readers.sheets.market import MarketSheet
from xlput.reports.portfolio_sheet import Cells, failure, plain
from xlput.reports.portfolio_sheet.importing.market import MarketEdits
from xlput.reports.portfolio_sheet.importing.positions import position_runs, typed_rows
from xlput.reports.portfolio_sheet.importing.runs import Run, Value
from xlput.tables.files.cells import Row, is_number, quoted

# The start of the status by which the button knows to ask.
HAS_POSITIONS = "Error: the Portfolio already has"
REPLACE = "replace"
ADD = "add"


def _status(found: Restated, market: MarketEdits) -> str:
    done = [f"{counted(len(found.positions), 'position')} imported", *market.done]
    if found.skipped:
        done.append(f"Passed over: {by_kind(found.skipped)}")
    to_do = [*market.to_do, *found.cautions]
    if count := sum(bool(each.problem) for each in found.positions):
        to_do.append(f"{counted(count, 'row')} will be left out: see Note")
    return f"{'Warning' if to_do else 'OK'}: {'. '.join([done[0], *to_do, *done[1:]])}."


def _read(path: str, market: MarketSheet) -> Restated:
    if not Path(path).is_absolute():
        raise InputError(f"{quoted(path)} is not a file's full path")
    rate = market.value("Interest rate")
    try:
        return restate(Path(path), float(rate) if is_number(rate) and abs(rate) < 1.0 else 0.0)
    except InputError as error:  # the sheet has no --column
        raise InputError(str(error).partition(", or name the columns")[0]) from error
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from error


def _import(path: str, existing: str, sheets: Sequence[list[Row]]) -> tuple[str, list[Run]]:
    rows, market_rows, formulas, market_formulas = sheets
    if existing not in ("", REPLACE, ADD):
        raise InputError(f"{quoted(existing)} is unknown; give {REPLACE} or {ADD}, or nothing")
    portfolio = PortfolioSheet.of(rows)
    market = MarketSheet.of(market_rows)
    found = _read(path, market)
    count = len(typed_rows(portfolio))
    if count and not existing:
        remedy = f'give "{REPLACE}" or "{ADD}"'
        return f"{HAS_POSITIONS} {counted(count, 'position')}; {remedy}", []

    is_added = bool(count) and existing == ADD
    edits = MarketEdits(market, market_formulas, renews=not is_added)
    edits.moment(found.now, portfolio.settings)
    edits.underlyings(found.underlyings, staying=portfolio.tickers if is_added else set())
    runs = [*position_runs(portfolio, formulas, found.positions, is_added), *edits.runs]
    return _status(found, edits), runs


def import_positions(path: str, existing: str, *sheets: Cells) -> list[list[Value]]:
    """`existing` says what to do with the positions that are there, if any. Never raises."""
    try:
        status, runs = _import(path, existing.strip().lower(), [*map(plain, sheets)])
    except Exception as error:
        status, runs = failure(error), []
    flat = ((*map(float, (*run[:3], len(run.values))), *run.values) for run in runs)
    return [[status, *chain.from_iterable(flat)]]
