"""The quotes of many options, and their sorting into slices of one expiry each."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from xlput.calibration.expiry import Expiry
from xlput.calibration.move import Life
from xlput.calibration.quotes import Quotes, row_of
from xlput.contracts.contracts import Contracts
from xlput.contracts.tickers import Ticker
from xlput.market.clock import Moment, hours_and_minutes, iso
from xlput.market.market import Market, Underlying
from xlput.market.variance_clock import trading_time
from xlput.methods.compiled import Flags, Floats, Indices
from xlput.portfolio.checks.findings import Advice, Reported
from xlput.portfolio.remarks import Remarks, Topic
from xlput.portfolio.resolving import Overrides, Resolved, lifespans, resolve
from xlput.pricing.curve import Curve
from xlput.pricing.options import DAYS_A_YEAR, Options, Style
from xlput.pricing.runtime import sharing
from xlput.pricing.schedules import Dividends
from xlput.pricing.validation import schedules
from xlput.pricing.validation.checks import check_futures, check_limits
from xlput.pricing.validation.refusals import Refusals

# Notes that are not of one quote.
_OF_THE_WHOLE = (Topic.VALUATION_DATE, Topic.STYLE, Topic.UNITS, Topic.RATE, Topic.DIVIDENDS)


@dataclass(frozen=True)
class Chain:
    """Flat arrays of equal length, one entry a contract."""

    contracts: Contracts
    bids: Floats  # NaN where there is none, as in `asks`
    asks: Floats
    overrides: Overrides
    remarks: Remarks
    reported: Reported
    advice: Advice = field(default_factory=dict)


class RateSource(Enum):
    GIVEN = auto()
    IMPLIED = auto()
    GUESSED = auto()  # well enough for the forward and the smile, but not to show, nor the yield


class Slice(NamedTuple):
    """The quotes of one underlying and expiry, on one day."""

    ticker: Ticker
    day: float  # of the valuation; 0 if the chain has terms and no dates
    label: str
    expiry: Expiry  # its rate is NaN until one is implied, if none was given
    life: Life
    rows: Indices  # in the chain, and from here on one entry a quote, by strike
    call: Flags
    K: Floats
    bid: Floats
    ask: Floats
    reported: Reported
    places: tuple[Indices, Indices]  # each quote's row and column in `quotes`
    quotes: Quotes  # a strike's call and put side by side
    rate: RateSource = RateSource.GIVEN
    stated_spot: float | None = None  # if the expiry has one that was implied instead

    @property
    def name(self) -> str:
        return f"{self.ticker.name} {self.label}".lstrip()

    @property
    def whose(self) -> str:
        """As in "the XYZ quotes"."""
        return f"the {self.ticker.name}".rstrip()

    def at_spot(self, S: float) -> "Slice":
        return self._replace(expiry=self.expiry._replace(S=S))

    def with_move(self, move: float) -> "Slice":
        """For each of its earnings reports."""
        events = schedules.events((years, move) for years in self.life.reports.values())
        return self._replace(expiry=self.expiry._replace(events=events))


class Sliced(NamedTuple):
    slices: list[Slice]
    refused: list[tuple[int, str]]  # rows of the chain, and why
    expired: list[int]  # rows whose time ran out today
    notes: list[str]


class _Key(NamedTuple):
    ticker: Ticker
    day: float
    term: float  # the expiry as a day, or else in years
    time: float  # of day, at which it expires
    style: Style
    is_last_session: bool
    dividends: Dividends
    curve: Curve | None

    def order(self) -> tuple[object, ...]:
        return self[:-1]


def _by_key(
    contracts: Contracts, resolved: Resolved, rows: Indices
) -> Iterator[tuple[_Key, Indices]]:
    is_dated = ~np.isnan(contracts.expiry)
    days = np.where(is_dated, resolved.now.days, 0.0)
    terms = np.where(is_dated, contracts.expiry, contracts.term)
    times = np.where(is_dated, contracts.expiry_time, 0.0)
    columns = contracts.tickers.places, days, terms, times, contracts.style
    for among in sharing.groups(*(column[rows].astype(np.float64) for column in columns)):
        row = int(rows[among].min())
        schedule = resolved.schedules[resolved.schedule_of[row]]
        key = _Key(
            ticker=contracts.tickers[row],
            day=days[row],
            term=terms[row],
            time=times[row],
            style=Style(contracts.style.item(row)) & ~Style.HARD_TO_BORROW,
            is_last_session=schedule.is_last_session,
            dividends=schedule.dividends,
            curve=schedule.curve,
        )
        yield key, rows[among]


def _labels(keys: Collection[_Key]) -> dict[_Key, str]:
    """With the time, for a series that expires before another of the same day."""
    latest = {(key.ticker, key.term): key.time for key in sorted(keys, key=lambda key: key.time)}
    labels = {}
    for key in keys:
        labels[key] = iso(key.term) if key.day else f"{key.term * DAYS_A_YEAR:.4g} days"
        if key.time < latest[key.ticker, key.term]:
            labels[key] += f" {hours_and_minutes(key.time)}"
    return labels


def _life(underlying: Underlying, now: Moment, T: float, start: Floats, end: Floats) -> Life:
    if np.isnan(start).any():
        return Life(T * DAYS_A_YEAR, {})
    days = trading_time(underlying.exchange.assumed, start, end).item()
    if not (earnings := underlying.earnings):
        return Life(days, {})
    return Life(days, earnings.days_within(now, T, underlying.exchange), earnings.move)


def _side_by_side(
    call: Flags, K: Floats, bid: Floats, ask: Floats
) -> tuple[tuple[Indices, Indices], Quotes]:
    """A slice's `places` and `quotes`. A quote that is repeated starts another column."""
    count = np.arange(K.size)
    is_first = np.r_[True, (np.diff(K) != 0.0) | (call[1:] != call[:-1])]
    repeat = count - np.maximum.accumulate(np.where(is_first, count, 0))
    (strikes, _), columns = np.unique([K, repeat], axis=1, return_inverse=True)
    places = row_of(call), columns.ravel()
    bids, asks = np.full((2, 2, strikes.size), np.nan)
    bids[places] = bid
    asks[places] = ask
    return places, Quotes.sound(strikes, bids, asks)


def _slice(key: _Key, label: str, life: Life, table: Floats) -> Slice:
    """Where its rows differ in the spot or the like, it takes their median."""
    rows, call, K, bid, ask, deltas, volatilities, *shared = table[:, np.lexsort(table[:3])]
    S, r, T, q = np.median(shared, axis=1).tolist()
    style = key.style | Style.HARD_TO_BORROW  # if the quotes imply that
    coming = key.dividends, key.is_last_session, key.curve
    expiry = Expiry(S, r, T, q, style, *coming, events_may_shrink=True)
    reported = Reported(deltas, volatilities, ask - bid)
    in_chain = rows.astype(np.intp)
    quotes = call == 1.0, K, bid, ask
    laid_out = _side_by_side(*quotes)
    return Slice(key.ticker, key.day, label, expiry, life, in_chain, *quotes, reported, *laid_out)


def _refusals(options: Options) -> Refusals:
    """A rate that is yet to be implied breaks no limit, nor does the future's yield that it is."""
    o = options.replace(r=np.nan_to_num(options.r), q=np.nan_to_num(options.q))
    refusals = check_limits({"S": o.S, "K": o.K, "r": o.r, "T": o.T, "q": o.q}, len(o), o.style)
    check_futures(o, refusals)
    return refusals


def slice_up(sides: Sequence[tuple[Chain, Market]]) -> Sliced:
    """The calls and the puts may come as two chains, with the same rows."""
    parts: dict[_Key, list[Floats]] = {}
    lives: dict[_Key, Life] = {}
    refused: list[tuple[int, str]] = []
    expired: list[int] = []
    notes: set[str] = set()
    for chain, market in sides:
        resolved = resolve(chain.contracts, market, chain.overrides)
        o = resolved.options
        listed = chain.contracts.assets.options
        refusals = _refusals(o)
        remarks = chain.remarks.copy()
        remarks.refuse(Topic.INPUT, listed & ~refusals.ok, refusals.reason)
        failed = np.flatnonzero(listed & remarks.refused)
        refused += zip(failed.tolist(), remarks.problems_by_row()[failed], strict=True)
        notes |= remarks.notes_about(_OF_THE_WHOLE, listed)

        is_over = listed & ~remarks.refused & (o.T == 0.0)
        expired += np.flatnonzero(is_over).tolist()

        quotes = o.call, o.K, chain.bids, chain.asks
        reported = chain.reported.deltas, chain.reported.volatilities
        table = np.array([np.arange(len(o)), *quotes, *reported, o.S, o.r, o.T, o.q])
        sound = np.flatnonzero(listed & ~remarks.refused & ~is_over)
        starts, ends = lifespans(chain.contracts, resolved)
        for key, rows in _by_key(chain.contracts, resolved, sound):
            parts.setdefault(key, []).append(table[:, rows])
            row = int(rows[rows.size // 2])
            span = starts[[row]], ends[[row]]
            lives[key] = _life(market[key.ticker], resolved.moment(row), o.T.item(row), *span)
    labels = _labels(parts)
    slices = [
        _slice(key, labels[key], lives[key], np.hstack(parts[key]))
        for key in sorted(parts, key=_Key.order)
    ]
    return Sliced(slices, sorted(refused), sorted(expired), sorted(notes))
