"""Implied volatility: the sigma at which an option's price is the one quoted."""

from functools import partial

import numpy as np

from xlput.methods.compiled import Flags, Floats
from xlput.methods.integral.search import MOST_STEPS, SEARCH, Searches, advance, begin, restart
from xlput.pricing.engines.engine import Engine
from xlput.pricing.implied.non_monotone import Scan, may_be_non_monotone
from xlput.pricing.options import SAME_TIME, Options
from xlput.pricing.problems import lognormal_spot
from xlput.pricing.runtime.threads import on_all_cores
from xlput.pricing.validation.checks import MAX_SIGMA, check
from xlput.pricing.validation.refusals import Fault, Refusals, Valuation, show
from xlput.pricing.valuation import route, value

# As shares of the greatest of spot, strike and price: what rounding can move a price by, and the
# error of finite differences.
_ROUNDING = 1e-14
_GRID_ERROR = 5e-6
# From this sigma√T on, the price may have stopped rising, to rounding.
_SATURATED = 10.0


def check_quotes(options: Options, price: Floats) -> Refusals:
    """The limits on the inputs of a search."""
    return check(_at(options, MAX_SIGMA), price=price)


def volatility(options: Options, price: Floats, known: Floats | None = None) -> Valuation:
    """The column "sigma" at which each option is worth `price`. `options.sigma` is ignored.

    Where the price is not monotone in sigma, and so is met twice, this is the lesser of the two.
    `known` may hold a row of other prices and a row of their volatilities, or NaN, to start from.
    """
    refusals = check_quotes(options, price)
    lowest = _prices(options.replace(events=()), refusals.ok, 0.0)
    noise = _noise(options, price, lowest, refusals.ok)
    scanned = refusals.ok & may_be_non_monotone(options)
    # The search ranges over every sigma, with events that shrink to fit. The price at the least
    # that holds them is found only where it settles a refusal.
    floor = lowest.copy()
    _raise_floor(options, floor, refusals.ok & (scanned | (price <= lowest + noise)))
    explain = partial(_beyond, options, price)
    refusals.add(np.abs(price - floor) <= noise, Fault.NA, "price", partial(_flat, options, price))

    sigma = np.full_like(price, np.nan)
    scanned &= refusals.ok
    if scanned.any():
        sigma[scanned] = _scan(options, price, floor, scanned, refusals)
    refusals.add(~scanned & (price < floor), Fault.NUM, "price", partial(explain, floor))
    refusals.add(options.T == 0.0, Fault.NUM, "price", partial(explain, floor))

    sought = refusals.ok & ~scanned & (price > lowest)
    for rows, engine, part in route(_at(options, 1.0), sought):
        searches = _searches(part, price[rows], lowest[rows])
        if known is not None:
            searches["known"] = known[0, rows] - lowest[rows]
            searches["known_sigma"] = np.nan_to_num(known[1, rows])
        on_all_cores(partial(_search, engine, part, lowest[rows], searches), engine.jobs(len(part)))
        sigma[rows] = np.where(searches["too_high"], np.inf, searches["sigma"])

    if options.events and not options.events_may_shrink:
        too_low = sigma < options.least_sigma()
        _raise_floor(options, floor, too_low)
        refusals.add(too_low, Fault.NUM, "price", partial(explain, floor))
    _refuse_high(options, price, sigma, refusals)
    refusals.add(np.isnan(sigma), Fault.NUM, "price", partial(_out_of_reach, price))
    sigma = np.where(refusals.ok, np.minimum(sigma, MAX_SIGMA), np.nan)
    return Valuation({"sigma": sigma}, refusals)


def price_range(options: Options) -> tuple[Floats, Floats]:
    """The lowest and highest price that an accepted volatility gives; NaN for a refused option."""
    valid = check(_at(options, MAX_SIGMA)).ok
    lowest = _prices(options, valid, options.least_sigma())
    highest = _prices(options, valid, MAX_SIGMA)
    for row in np.flatnonzero(valid & may_be_non_monotone(options)):
        scan = Scan(options.take(slice(row, row + 1)))
        lowest[row], highest[row] = scan.lowest(), scan.highest()
    return lowest, highest


def _at(options: Options, sigma: float | Floats) -> Options:
    return options.replace(sigma=np.full(len(options), sigma))


def _prices(options: Options, rows: Flags, sigma: float | Floats) -> Floats:
    """The prices of the marked rows, and NaN for the others."""
    prices = np.full(rows.size, np.nan)
    if rows.any():
        prices[rows] = value(_at(options, sigma).take(rows), ["price"]).columns["price"]
    return prices


def _raise_floor(options: Options, floor: Floats, rows: Flags) -> None:
    """In the marked rows, from the price without volatility to that with the events' alone."""
    if options.events_may_shrink:
        return
    if options.events and (rows := rows & (options.events_met() > 0)).any():
        floor[rows] = _prices(options, rows, options.least_sigma())[rows]


def _scale(options: Options, price: Floats) -> Floats:
    return np.maximum(np.maximum(options.S, options.K), price)


def _noise(options: Options, price: Floats, lowest: Floats, valid: Flags) -> Floats:
    """How far a price can be from `lowest` and yet say nothing about sigma."""
    share = np.full(len(options), _ROUNDING)
    for rows, engine, part in route(_at(options, 1.0), valid):
        share[rows] = np.where(lowest[rows] != part.intrinsic(), engine.noise, _ROUNDING)
    # A price near 0 carries no rounding error from the spot and strike.
    return np.where(lowest > 0.0, share * _scale(options, price), 0.0)


def _searches(options: Options, price: Floats, lowest: Floats) -> Searches:
    searches = np.zeros(price.size, SEARCH)
    searches["wanted"], searches["most"] = price - lowest, MAX_SIGMA
    searches["by_root"] = options.is_american() & (lowest > 0.0) & (lowest <= options.intrinsic())
    return searches


def _without_dividends(o: Options) -> tuple[Floats, Floats]:
    """The spot and strike of a like option that meets none, after Bos and Vandermark (2002):
    a dividend that comes early lowers the spot, and one that comes late raises the strike."""
    if not o.dividends:
        return o.S, o.K
    S = lognormal_spot(o)
    early, late = np.zeros((2, len(o)))
    with np.errstate(over="ignore", invalid="ignore"):
        for years, amount, _ in o.dividends[: o.dividends_met().max()]:
            met = (years <= o.T + SAME_TIME) & ~o.is_escrowed()
            share = years / o.T
            early += np.where(met, amount * (1.0 - share) * np.exp((o.q - o.r) * years), 0.0)
            late += np.where(met, amount * share * np.exp((o.r - o.q) * (o.T - years)), 0.0)
    return np.fmax(S - early, 0.1 * S), o.K + np.fmin(late, S)


def _search(
    engine: Engine, options: Options, lowest: Floats, searches: Searches, job: slice
) -> None:
    """From the European volatility, by the engine's pricers."""
    o = options.take(job)
    lowest = lowest[job]
    searches = searches[job]
    like = o.call, *_without_dividends(o), o.r, o.T, o.q, lowest
    begin(searches, *like)
    if (is_known := searches["known_sigma"] > 0.0).any():  # the European one errs alike at both
        others = searches.copy()
        others["wanted"][is_known] = others["known"][is_known]
        begin(others, *like)
        searches["sigma"][is_known] *= (searches["known_sigma"] / others["sigma"])[is_known]
    for time_values, tolerance in engine.searches(o, lowest):
        rows = restart(searches)
        sigma = searches["sigma"]
        for _ in range(MOST_STEPS):
            if rows.size == 0:
                break
            rows = advance(searches, rows, *time_values(rows, sigma[rows]), tolerance)
        sigma[rows] = np.nan


def _scan(
    options: Options, price: Floats, at_zero: Floats, rows: Flags, refusals: Refusals
) -> Floats:
    """The volatilities of the marked rows, whose prices may fall below those `at_zero`."""
    nearest = np.full(rows.size, np.nan)
    flat = np.zeros_like(rows)

    def invert(row: int) -> float:
        option = options.take(slice(row, row + 1))
        quote = float(price[row])
        scan = Scan(option)
        scale = _scale(option, price[row])[0]
        # Within the solver's error of the price at 0, a quote could lie before or after the fall.
        error = _GRID_ERROR * scale
        before_fall = 0.0 < quote - at_zero[row] < error and scan.lowest() < at_zero[row] - error
        exercised = _is_intrinsic(options, quote, row)
        flat[row] = before_fall or (exercised and scan.lowest() <= quote + _ROUNDING * scale)
        sigma = np.nan if flat[row] else scan.least_volatility(quote)
        if np.isnan(sigma):
            nearest[row] = scan.lowest() if quote < at_zero[row] else scan.highest()
        return sigma

    sigmas = np.array(on_all_cores(invert, np.flatnonzero(rows).tolist()))
    refusals.add(flat, Fault.NA, "price", partial(_flat, options, price))
    refusals.add(~np.isnan(nearest), Fault.NUM, "price", partial(_beyond, options, price, nearest))
    return sigmas


def _refuse_high(options: Options, price: Floats, sigma: Floats, refusals: Refusals) -> None:
    """Refuse prices above that at the greatest sigma, or on the plateau that may lead up to it."""
    high = refusals.ok
    high[high] = sigma[high] * np.sqrt(options.T[high]) > _SATURATED
    if not high.any():
        return
    rounding = _ROUNDING * _scale(options, price)
    highest = _prices(options, high, MAX_SIGMA)
    at_highest = np.abs(price - highest) <= rounding
    plateau = np.abs(price - _prices(options, at_highest, 0.99 * MAX_SIGMA)) <= rounding
    refusals.add(plateau, Fault.NA, "price", partial(_flat, options, price))
    above = np.isinf(sigma) & ~at_highest
    refusals.add(above, Fault.NUM, "price", partial(_beyond, options, price, highest))


def _is_intrinsic(options: Options, amount: float, row: int) -> bool:
    option = options.take(slice(row, row + 1))
    return bool(abs(amount - option.intrinsic()[0]) <= _ROUNDING * max(option.S[0], option.K[0]))


def _flat(options: Options, price: Floats, row: int) -> str:
    intrinsic = _is_intrinsic(options, price[row], row)
    what = "the option's intrinsic value" if intrinsic else "where volatility has no effect"
    return f"price = {show(price[row])} is {what}: many volatilities give it"


def _beyond(options: Options, price: Floats, bounds: Floats, row: int) -> str:
    quote = price[row]
    bound = bounds[row]
    if _is_intrinsic(options, bound, row):
        name = "the option's intrinsic value"
    elif quote < bound and options.events_met()[row] and not options.events_may_shrink:
        name = "what the events give with no other volatility"
    elif quote < bound:
        name = "the least that any volatility gives"
    else:
        name = f"the most that a volatility up to {show(MAX_SIGMA)} gives"
    side = "below" if quote < bound else "above"
    expired = ", and T = 0 adds nothing" if options.T[row] == 0.0 and quote > bound else ""
    return f"price = {show(quote)} is {side} {name}, {bound:.12g}{expired}"


def _out_of_reach(price: Floats, row: int) -> str:
    return f"price = {show(price[row])} cannot be inverted reliably for inputs this extreme"
