"""What a book's figures take for granted, in words: its moment, and the dates to come."""

import math
from collections.abc import Iterable
from datetime import date

import numpy as np

from xlput.books.priced_table import PricedTable, counted
from xlput.books.whole import name_of, some_names
from xlput.contracts.tickers import Ticker
from xlput.market.clock import NEW_YORK_TIME, Moments, hours_and_minutes, iso, time_in
from xlput.market.passage import to_next_trading_day
from xlput.portfolio.agenda import Dates
from xlput.portfolio.valuing import IMPLIED_VOL
from xlput.pricing.validation.refusals import show
from xlput.readers.wording import first_few

_DATES_SHOWN = 4
_NAMES_SHOWN = 8


def in_words(day: float) -> str:
    when = date.fromordinal(int(day))
    return f"{when:%A} {when.day} {when:%B %Y}"


def a_share(amount: float) -> str:
    """To the cent, or with as many more digits as it has."""
    return f"{amount:.2f}" if round(amount, 2) == amount else show(amount)


def _days(priced: PricedTable, by_side: Iterable[Moments]) -> list[float]:
    pairs = zip(priced.valued, by_side, strict=True)
    days = np.concatenate([moments.days[valued.priced] for valued, moments in pairs])
    return np.unique(days[days > 0.0]).tolist()


def valuation(priced: PricedTable) -> str:
    days = _days(priced, (each.resolved.now for each in priced.valued))
    if not days:
        return "no date: the table gives the time to each expiry"
    if len(days) > 1:
        return f"each row on its own date, from {iso(days[0])} to {iso(days[-1])}"
    valued = next(each for each in priced.valued if each.priced.any())
    row = int(valued.priced.argmax())
    now = valued.resolved.moment(row)
    if math.isnan(now.time):
        return in_words(days[0])
    time = time_in(NEW_YORK_TIME, now, valued.resolved.exchanges[row].zone)
    return f"{in_words(days[0])}, {hours_and_minutes(time)} in New York"


def next_day(priced: PricedTable) -> str:
    """To which decay is counted."""
    resolved = (each.resolved for each in priced.valued)
    days = _days(priced, (to_next_trading_day(each.exchanges, each.now).end for each in resolved))
    if len(days) == 1:
        return f"until {in_words(days[0])}"
    return "until the next trading day" if days else "for one day"


def dividends_in_decay(priced: PricedTable) -> str:
    """Empty unless an ex-date falls within it."""
    paying = []
    for ticker, dates in priced.market_dates.items():
        exchange = dates.exchange.assumed
        if any(
            exchange.trading_day_before(int(each.when)) <= dates.today for each in dates.dividends
        ):
            paying.append(ticker)
    if not paying:
        return ""
    return (
        f"decay includes the dividend of {some_names(paying, _NAMES_SHOWN)}, "
        "but not the fall in the spot that comes with it"
    )


def rate(priced: PricedTable) -> str:
    """This and the others below are empty for a book without options."""
    flat: set[float] = set()
    days: set[float] = set()
    for valued in priced.valued:
        for rows, options in valued.resolved.batches(valued.priced_options):
            if options.curve:
                days.update(np.nan_to_num(valued.resolved.now.days[rows]).tolist())
            else:
                flat.update((options.r.min(), options.r.max()))
    parts = []
    if days and (curves := priced.valued[0].market.curves):
        parts.append(curves.described(sorted(days)))
    if len(flat) > 1:
        parts.append(f"rows' own, from {min(flat):.2%} to {max(flat):.2%}")
    elif flat:
        parts.append(f"{min(flat):.2%} {'for some rows' if parts else 'for every term'}")
    return "; ".join(parts)


def volatilities(priced: PricedTable) -> str:
    implied = 0
    given = 0
    without = 0
    for valued in priced.valued:
        sigma = valued.resolved.options.sigma
        live = valued.priced_options & (valued.resolved.options.T > 0.0)
        is_implied = valued.results[IMPLIED_VOL] == sigma
        implied += int((live & (sigma > 0.0) & is_implied).sum())
        given += int((live & (sigma > 0.0) & ~is_implied).sum())
        without += int((live & (sigma == 0.0)).sum())
    parts = []
    if implied and given:
        parts.append(
            f"implied from the marks for {counted(implied, 'option')}, and given for {given:,}"
        )
    elif implied or given:
        parts.append("implied from each option's mark" if implied else "as they were given")
    if without:
        parts.append(
            f"0 for {counted(without, 'option')} with no time value, also as the spots move"
        )
    return "; ".join(parts)


def multiplier(priced: PricedTable) -> str:
    has_options = any(valued.priced_options.any() for valued in priced.valued)
    origin = priced.positions.account.origin("multiplier")
    return origin if origin and has_options else ""


def _listed(days: list[float]) -> str:
    return first_few([*map(iso, days)], _DATES_SHOWN)


def _move(dates: Dates) -> str:
    move = dates.reports[0].move
    return "no move given" if math.isnan(move) else f"a move of {100 * move:.3g}%"


def coming(dates: Dates) -> str:
    """An underlying's dividends and earnings. Empty if there is none."""
    by_amount: dict[float, list[float]] = {}
    for when, amount in dates.dividends:
        by_amount.setdefault(amount, []).append(when)
    parts = [f"a dividend of {a_share(each)} on {_listed(by_amount[each])}" for each in by_amount]
    if reports := [each.day for each in dates.reports]:
        parts.append(f"earnings on {_listed(reports)}, with {_move(dates)}")
    return "; ".join(parts)


def projected(priced: PricedTable) -> list[tuple[str, str]]:
    """By underlying, the market's dividends and earnings that its positions live to see."""
    lines = []
    for ticker, dates in priced.market_dates.items():
        if text := coming(dates._replace(dividends=dates.projected)):
            lines.append((name_of(ticker), text))
    return lines


def unread(priced: PricedTable) -> list[str]:
    return [f"in the market, {text}" for _, text in priced.positions.account.of_the_market()]


def _under_options(priced: PricedTable) -> set[Ticker]:
    by_side = (
        each.portfolio.contracts.tickers.among(each.priced_options) for each in priced.valued
    )
    return {ticker for tickers in by_side for ticker in tickers}


def _by_kind(kinds: dict[str, set[Ticker]], others: set[Ticker]) -> str:
    """Which underlyings have each kind, and which have none."""
    parts = [f"{kind} for {some_names(some, _NAMES_SHOWN)}" for kind, some in kinds.items() if some]
    if rest := others.difference(*kinds.values()):
        parts.append(f"none for {some_names(rest, _NAMES_SHOWN)}")
    return "; ".join(parts)


def dividends(priced: PricedTable) -> str:
    dated = priced.market_dates
    kinds = {
        "projected": {ticker for ticker, each in dated.items() if each.projected},
        "listed": {ticker for ticker, each in dated.items() if each.dividends != each.projected},
        "a yield": set(),
    }
    for valued in priced.valued:
        tickers = valued.portfolio.contracts.tickers
        options = valued.resolved.options
        has_yield = valued.priced_options & (options.q != 0.0) & ~options.is_future()
        kinds["a yield"].update(tickers.among(has_yield))
        pays = valued.priced_options & valued.resolved.meets_dividend()
        kinds["listed"].update(set(tickers.among(pays)) - kinds["projected"])
    return _by_kind(kinds, _under_options(priced))


def earnings(priced: PricedTable) -> str:
    kinds: dict[str, set[Ticker]] = {}
    for ticker, dates in priced.market_dates.items():
        if dates.reports:
            kinds.setdefault(_move(dates), set()).add(ticker)
    return _by_kind(kinds, _under_options(priced))
