"""A portfolio's profit at other spots, volatilities and times, with every option repriced in full.

As time passes an option keeps its variance, σ²T, less what has been used. Each event takes its
own part away when it happens, and the rest runs down on the exchange's clock.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlput.market import passage
from xlput.market.clock import Moment, hours_and_minutes, iso
from xlput.market.passage import Passage, with_closes
from xlput.market.variance_clock import trading_time
from xlput.methods.compiled import Flags, Floats
from xlput.portfolio.resolving import Batch, Resolved, alike, lifespans, resolve
from xlput.portfolio.valuing import Valued
from xlput.pricing import valuation
from xlput.pricing.options import SAME_TIME, Options
from xlput.pricing.validation.checks import MAX_SIGMA
from xlput.pricing.validation.refusals import InputError

NO_MOVE = np.zeros(1)
_MOST_PRICES = 500_000  # at a time, which bounds the memory
_LEAST_SPOT = 1e-12  # as a share of today's; it stands in for a fall to nothing


def _share_left(valued: Valued, when: Passage, later: Resolved, live: Flags) -> Floats:
    """Of the diffusion. Where there is no date, time passes evenly."""
    now = valued.resolved
    starts, expiries = lifespans(valued.portfolio.contracts, now)
    ends = np.add(*with_closes(now.exchanges, when.end))
    shares = np.zeros(live.size)
    shares[live] = later.options.T[live] / now.options.T[live]
    for exchange, rows in now.exchanges.groups():
        rows &= live & (starts < expiries)
        left = trading_time(exchange.assumed, ends[rows], expiries[rows])
        shares[rows] = left / trading_time(exchange.assumed, starts[rows], expiries[rows])
    return np.clip(shares, 0.0, 1.0)


def aged(valued: Valued, when: Passage) -> Resolved:
    """The priced contracts as they will stand."""
    portfolio = valued.portfolio
    now = valued.resolved
    later = resolve(portfolio.contracts, valued.market, portfolio.overrides, when)
    live = valued.priced_options & (later.options.T > 0.0) & (now.options.T > 0.0)
    variance = np.zeros(live.size)
    scale = np.ones(live.size)
    for rows, options in now.batches(live):
        variance[rows] = options.diffusion() ** 2 * options.T
        if options.events:
            scale[rows] = options.move_scale()
    variance *= _share_left(valued, when, later, live)
    for rows, options in later.batches(live):
        variance[rows] += scale[rows] ** 2 * options.event_variance()
    T = np.where(live, later.options.T, 0.0)
    sigma = np.sqrt(variance / np.where(live, T, 1.0))
    return replace(later, options=later.options.replace(sigma=sigma, T=T))


def _received(valued: Valued, when: Passage) -> Floats:
    """The cash dividends of each share."""
    contracts = valued.portfolio.contracts
    cash = np.zeros(len(contracts))
    pays = contracts.tickers.where(lambda ticker: valued.market[ticker].dividends)
    for row in np.flatnonzero(pays & contracts.assets.in_shares & valued.priced).tolist():
        underlying = valued.market[contracts.tickers[row]]
        days = when.start.days.item(row), when.end.days.item(row)
        cash[row] = underlying.dividends.received(*days, when.years[row], underlying.exchange)
    return cash


def _option_prices(options: Options, spot_factors: Floats, vol_moves: Floats) -> Floats:
    """A row for each scenario. They are priced in one call, since one solve serves every spot."""
    count = len(options)
    moved = options.take(np.tile(np.arange(count), vol_moves.size))
    with np.errstate(over="ignore"):
        moved.S *= spot_factors.ravel()
    most = np.maximum(moved.sigma, MAX_SIGMA)  # one that time took past the limit is refused
    moved.sigma = np.clip(moved.sigma + np.repeat(vol_moves, count), 0.0, most)
    return valuation.value(moved, ["price"]).columns["price"].reshape(-1, count)


def unit_gains(
    valued: Valued, spot_moves: Floats, vol_moves: Floats, when: Passage | None = None
) -> Floats:
    """For one unit of each position, with a row for each scenario; NaN where there is no price.

    A spot moves by a share of today's, which may be given for each position. A volatility moves
    from what time has left of it. An option that has expired is worth its payoff at that spot.
    """
    resolved = valued.resolved if when is None else aged(valued, when)
    spot_factors = np.maximum(1.0 + spot_moves.reshape(vol_moves.size, -1), _LEAST_SPOT)
    spot_factors = np.broadcast_to(spot_factors, (vol_moves.size, len(valued.portfolio)))
    with np.errstate(over="ignore"):
        prices = spot_factors * resolved.options.S  # right for all but the options

    def price(batch: Batch) -> None:
        rows, options = batch
        prices[:, rows] = _option_prices(options, spot_factors[:, rows], vol_moves)

    resolved.for_each_batch(price, valued.priced_options, valued.paper)
    if when is not None:
        prices += _received(valued, when)
    with np.errstate(invalid="ignore"):
        return prices - valued.results["price"]


def in_money(valued: Valued, per_unit: Floats) -> Floats:
    """For the units held, in the book's currency; 0 for the positions that the totals lack."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.where(valued.counted, per_unit * valued.units * valued.conversion.rates, 0.0)


def profits(
    valued: Valued, spot_moves: Floats, vol_moves: Floats, when: Passage | None = None
) -> Floats:
    """Of the whole portfolio, in each scenario; NaN if an option cannot be priced in it."""
    found = np.empty(spot_moves.size)
    order = np.argsort(vol_moves, kind="stable")
    step = max(_MOST_PRICES // max(len(valued.portfolio), 1), 1)
    for first in range(0, order.size, step):
        some = order[first : first + step]
        gains = in_money(valued, unit_gains(valued, spot_moves[some], vol_moves[some], when))
        with np.errstate(over="ignore", invalid="ignore"):
            found[some] = gains.sum(axis=1)
    return found


def ladder(
    portfolios: Sequence[Valued],
    spots: Sequence[float],
    vols: Sequence[float],
    when: Passage | None = None,
) -> Floats:
    """The profits, in a row for each move of the spots and a column for each of volatilities."""
    spot_moves, vol_moves = (each.ravel() for each in np.meshgrid(spots, vols, indexing="ij"))
    found = np.sum([profits(each, spot_moves, vol_moves, when) for each in portfolios], axis=0)
    return found.reshape(len(spots), len(vols))


def decay(valued: Valued) -> Floats:
    """The profit on each unit until the same time on the next trading day, at today's spot."""
    when = passage.to_next_trading_day(valued.resolved.exchanges, valued.resolved.now)
    return unit_gains(valued, NO_MOVE, NO_MOVE, when)[0]


def _valuation_days(valued: Valued) -> Floats:
    """As they were given, and not on each exchange's clock."""
    own = valued.portfolio.overrides.day
    days = np.full(len(valued.portfolio), valued.market.now.day)
    return days if own is None else np.where(np.isnan(own), days, own)


def passage_until(valued: Valued, moment: Moment) -> Passage | None:
    """None for a moment that is not given. Raises `InputError` if time cannot pass to it."""
    if math.isnan(moment.day):
        return None
    when = passage.until(valued.resolved.exchanges, valued.resolved.now, moment)
    contracts = valued.portfolio.contracts
    pays = contracts.tickers.where(lambda ticker: valued.market[ticker].dividends)
    needs_date = valued.priced & (contracts.assets.options | pays)
    if np.isnan(when.years[needs_date]).any():
        raise InputError("the table has no date from which time could pass; give the valuation")
    is_past = valued.priced & (when.years < -SAME_TIME)
    days = _valuation_days(valued)
    if math.isnan(moment.time):  # in Tokyo, the close of the valuation date may be a day ago
        when = when.standing_still(is_past & (days <= moment.day))
        is_past &= days > moment.day
    if is_past.any():
        if (today := days[is_past][0]) == moment.day:
            raise InputError(
                f"the date's time, {hours_and_minutes(moment.time)} in New York, is before the "
                "valuation on that day; a date without a time is its close"
            )
        raise InputError(f"the date, {iso(moment.day)}, is before the valuation on {iso(today)}")
    return when._replace(years=np.fmax(when.years, 0.0))


def profits_by_date(
    valued: Valued, spot_moves: Floats, vol_moves: Floats, days: Floats, times: Floats
) -> Floats:
    """Each scenario has its own moment on New York's clock, or NaN for now."""
    found = np.empty(spot_moves.size)
    for rows in alike(np.arange(found.size), days, times):
        when = passage_until(valued, Moment(days.item(rows[0]), times.item(rows[0])))
        found[rows] = profits(valued, spot_moves[rows], vol_moves[rows], when)
    return found
