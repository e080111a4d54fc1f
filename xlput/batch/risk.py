"""A book's risk: by underlying, in money, under shocks, and what happens next."""

from datetime import date
from typing import NamedTuple

import numpy as np

from xlput.batch.book import Book
from xlput.batch.files.cells import text_of
from xlput.batch.layouts.result_columns import TOTALS
from xlput.batch.results import Results, profit, steps
from xlput.methods.compiled import Floats
from xlput.pricing import valuation
from xlput.pricing.greeks import EXERCISE
from xlput.pricing.options import DAYS_A_YEAR
from xlput.pricing.validation.refusals import show

SPOT_SHOCKS = (-0.2, -0.1, -0.05, 0.0, 0.05, 0.1, 0.2)
VOLATILITY_SHOCKS = (-0.05, 0.0, 0.05)
_LADDER_SECONDS, _LADDER_ROWS = 10.0, 10_000  # a book that takes more gets no ladder
_EVENTS = 12


class Exposure(NamedTuple):
    underlying: str
    spot: float  # NaN if its rows differ
    value: float
    shares: float  # delta; NaN for rows that may be on different underlyings
    delta: float  # in money
    gamma: float  # the change in that for a move of 1%
    theta: float
    vega: float
    rho: float


TITLES = (
    *("Underlying", "Spot", "Value", "Delta, shares", "Delta, money", "Gamma, money 1%"),
    *("Theta", "Vega", "Rho"),
)


class Event(NamedTuple):
    days: float  # from the valuation date
    when: str
    position: str
    what: str


def _amounts(results: Results) -> Floats:
    """A row for each of an exposure's sums."""
    S, of = results.positions.options.S, {n: results.columns[f"position_{n}"] for n in TOTALS}
    with np.errstate(all="ignore"):
        in_money = of["delta"] * S, of["gamma"] * S * S / 100.0
        return np.array([of["value"], of["delta"], *in_money, of["theta"], of["vega"], of["rho"]])


def exposures(book: Book) -> list[Exposure]:
    """Each underlying's, the largest delta in money first, and last the total."""
    parts: dict[str, list[Floats]] = {}
    for results in book.results:
        names, groups = results.positions.groups
        rows = np.flatnonzero(results.priced)
        rows = rows[np.argsort(groups[rows], kind="stable")]
        table = np.vstack([results.positions.options.S, _amounts(results)])[:, rows]
        places, starts = np.unique(groups[rows], return_index=True)
        for place, part in zip(places, np.split(table, starts[1:], axis=1), strict=False):
            parts.setdefault(names[place], []).append(part)
    found = []
    with np.errstate(all="ignore"):
        for name, pieces in parts.items():
            spots, *amounts = np.hstack(pieces)
            is_one = np.ptp(spots) <= 1e-3 * spots[0]
            each = Exposure(name.upper() or "unnamed", spots[0], *np.sum(amounts, axis=1))
            shares = each.shares if name or is_one else np.nan
            found.append(each._replace(spot=each.spot if is_one else np.nan, shares=shares))
        found.sort(key=lambda each: -abs(each.delta))
        sums = np.sum([each[2:] for each in found] or np.zeros((1, 7)), axis=0)
    return [*found, Exposure("Total", np.nan, *sums)._replace(shares=np.nan)]


def ladder(book: Book) -> list[list[float]] | None:
    """The profit with every spot and volatility shocked: a row for each of SPOT_SHOCKS."""
    if book.priced > _LADDER_ROWS:
        return None
    batches = (b for r in book.results for _, b in steps(r.positions, r.priced, book.settings))
    cells = len(SPOT_SHOCKS) * len(VOLATILITY_SHOCKS)
    if cells * sum(map(valuation.seconds, batches)) > _LADDER_SECONDS:
        return None
    return [
        [
            sum(profit(results, book.settings, spot, volatility) for results in book.results)
            for volatility in VOLATILITY_SHOCKS
        ]
        for spot in SPOT_SHOCKS
    ]


def _events(results: Results) -> list[Event]:
    positions, size = results.positions, results.size
    options, expiries = positions.options, positions.calendar.expiries
    live = results.priced & positions.holdings.options & (size != 0.0)
    is_due = live & (results.columns[EXERCISE] == 1.0) & (options.T > 0.0)
    is_coming = live & ~is_due & (results.last_days > 0.0)

    def event(row: int, days: float, day: float, what: str) -> Event:
        when = date.fromordinal(int(day)).isoformat() if day > 0.0 else f"in {days:.4g} days"
        kind = "call" if options.call[row] else "put"
        name = f"{positions.underlyings[row].upper()} {show(options.K[row])} {kind}".strip()
        held = f"{positions.sizes.quantity[row]:+g} {name}"
        return Event(days, "today" if days == 0.0 else when, held, what)

    found = []
    for row in np.flatnonzero(is_due)[:_EVENTS].tolist():
        found.append(event(row, 0.0, 0.0, "may be assigned" if size[row] < 0 else "exercise pays"))
    for row in np.flatnonzero(is_coming).tolist():
        day, today = results.last_days[row], positions.calendar.now.days[row]
        what = "may be assigned" if size[row] < 0.0 else "exercise will pay"
        found.append(event(row, day - today, day, f"{what} before the ex-date, at today's spot"))
    rows, in_the_money = np.flatnonzero(live), options.intrinsic() > 0.0
    for row in rows[np.argsort(options.T[rows], kind="stable")[:_EVENTS]].tolist():
        what = f"expires, now {'in' if in_the_money[row] else 'out of'} the money"
        what += ": may be assigned" * bool(in_the_money[row] and size[row] < 0.0)
        found.append(event(row, options.T[row] * DAYS_A_YEAR, expiries[row], what))
    return found


def events(book: Book) -> list[Event]:
    """The soonest expiries, exercises and assignments."""
    found = [each for results in book.results for each in _events(results)]
    return sorted(found, key=lambda each: each.days)[:_EVENTS]


class Risk(NamedTuple):
    exposures: list[Exposure]
    ladder: list[list[float]] | None
    events: list[Event]
    currencies: list[str]


def assess(book: Book) -> Risk:
    column, priced = book.column_sets[0].columns.get("currency"), book.results[0].priced
    cells = book.table.cells(column.at) if column else []
    currencies = {text_of(cell).upper() for cell, ok in zip(cells, priced, strict=False) if ok}
    return Risk(exposures(book), ladder(book), events(book), sorted(currencies - {""}))
