"""A chain's file as expiries, by way of the batch's readers."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlput.batch.positions.dividends import CashDividends
from xlput.batch.positions.inputs import Inputs
from xlput.batch.positions.reading import Positions, read_positions
from xlput.batch.settings import Settings
from xlput.batch.tables.columns import find_column_sets
from xlput.batch.tables.conventions import reader_for
from xlput.batch.tables.table import Table
from xlput.batch.values.dates import iso
from xlput.batch.values.times import trading_day_before
from xlput.methods.compiled import Flags, Floats, Indices
from xlput.pricing.exercise import is_last_day
from xlput.pricing.implied.quotes import Quotes
from xlput.pricing.options import DAYS_A_YEAR, Dividends, Options
from xlput.pricing.runtime import sharing
from xlput.pricing.validation.checks import check
from xlput.pricing.validation.refusals import InputError

_UNUSED = ("price", "volatility", "quantity", "multiplier", "side", "value")
_OF_THE_WHOLE = ("valued at the close", "priced as", "the file has no date")  # among the notes


class Expiry(NamedTuple):
    underlying: str
    day: float  # of the valuation; 0 if the file gives terms and no dates
    label: str
    market: Options  # one option, whose kind, strike and sigma do not count
    is_last_day: bool  # to exercise before an ex-date
    rows: Indices  # in the file, and from here on one entry a quote, by strike
    call: Flags
    K: Floats
    bid: Floats
    ask: Floats

    def quotes(self) -> tuple[Quotes, Indices]:
        """A strike's call and put side by side, and each quote's place among those strikes.

        A quote that is repeated, as by a second series of an index, starts another row.
        """
        count = np.arange(self.K.size)
        is_first = np.r_[True, (np.diff(self.K) != 0.0) | (self.call[1:] != self.call[:-1])]
        repeat = count - np.maximum.accumulate(count * is_first)
        strikes, places = np.unique([self.K, repeat], axis=1, return_inverse=True)
        bids, asks = np.full((2, 2, strikes.shape[1]), np.nan)
        at = 1 - self.call, places.ravel()
        bids[at], asks[at] = self.bid, self.ask
        return Quotes.sound(strikes[0], bids, asks), at[1]


class Chain(NamedTuple):
    table: Table
    decimal: str | None
    expiries: list[Expiry]
    unread: list[tuple[int, str]]  # rows of the file, and why
    notes: list[str]


class _Key(NamedTuple):
    underlying: str
    day: float
    term: float  # the expiry as a day, or else in years
    style: float
    is_last_day: bool
    dividends: Dividends


def _by_expiry(positions: Positions, rows: Indices) -> Iterator[tuple[_Key, Indices]]:
    o, calendar, schedules = positions.options, positions.calendar, positions.schedules
    dated, (names, groups) = calendar.expiries > 0.0, positions.groups
    days = np.where(dated, calendar.now.days, 0.0) if dated.any() else np.zeros(len(o))
    terms = np.where(dated, calendar.expiries, o.T)
    for among in sharing.groups(groups[rows].astype(float), days[rows], terms[rows], o.style[rows]):
        row = int(rows[among].min())
        ex_date, dividends = schedules.ex_dates[row], schedules.distinct[schedules.place_of[row]]
        last_day = trading_day_before(int(ex_date), calendar.in_new_york) if ex_date > 0 else np.inf
        is_last = bool(last_day <= days[row])
        yield (
            _Key(names[groups[row]], days[row], terms[row], o.style[row], is_last, dividends),
            rows[among],
        )


def _expiry(key: _Key, table: Floats) -> Expiry:
    """Where its rows differ in the spot or the like, it takes their median."""
    rows, call, K, bid, ask, *terms = table[:, np.lexsort(table[:3])]
    columns = dict(zip(("S", "r", "T", "q"), np.median(terms, axis=1)[:, None], strict=True))
    market = Options.of(columns | {"style": np.array([key.style])}, key.dividends)
    label = iso(key.term) if key.day else f"{key.term * DAYS_A_YEAR:.4g} days"
    is_last = key.is_last_day or is_last_day(market)
    quotes = rows.astype(np.intp), call == 1.0, K, bid, ask
    return Expiry(key.underlying.upper(), key.day, label, market, is_last, *quotes)


def read_chain(table: Table, dividends: CashDividends | None, settings: Settings) -> Chain:
    """The batch's readers want a volatility or a sound quote in each row, so they get the first."""
    columns = dict.fromkeys((*_UNUSED, *["spot", "spot-bid"] * ("spot" in settings.given)), "")
    given = {**settings.given, "volatility": 0.2}
    settings = replace(settings, given=given, columns={**columns, **settings.columns})
    column_sets = find_column_sets(table.grid.head, table.header, settings)
    if not all("bid" in each.columns for each in column_sets):
        raise InputError("a chain needs bids and asks; name them with --column bid= and ask=")
    reader = reader_for(table, [each.columns for each in column_sets], settings)
    parts: dict[_Key, list[Floats]] = {}
    unread, notes = list[tuple[int, str]](), set[str]()
    for column_set in column_sets:
        inputs = Inputs(table, column_set.columns, reader)
        positions = read_positions(inputs, column_set.kind, dividends)
        o, problems, listed = positions.options, positions.problems, positions.holdings.options
        numbers, refusals = table.row_number(0) + np.arange(len(o)), check(o)
        problems.add(listed & ~refusals.ok, refusals.reason)
        failed = listed & problems.made
        unread += zip(numbers[failed].tolist(), problems.texts[failed], strict=True)
        said = {note for text in set(positions.notes.texts[listed]) for note in text.split("; ")}
        notes |= {note for note in said if note.startswith(_OF_THE_WHOLE)}
        bid, ask = (inputs.get(name) or inputs.constant(np.nan) for name in ("bid", "ask"))
        quotes = np.array([numbers, o.call, o.K, bid.values, ask.values, o.S, o.r, o.T, o.q])
        for key, rows in _by_expiry(positions, np.flatnonzero(listed & ~failed)):
            parts.setdefault(key, []).append(quotes[:, rows])
    expiries = [_expiry(key, np.hstack(parts[key])) for key in sorted(parts)]
    return Chain(table, reader.decimal, expiries, sorted(unread), sorted(notes))
