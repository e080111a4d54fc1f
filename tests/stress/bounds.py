"""The bounds that every price must keep, and by how much some options break them.

Options come in pairs that differ only in volatility, and each is read at three spots. A breach is
measured per 100 of the strike, or of the price where that is larger. A market is a dict of what
the options share: a style, and any dividends, curve and events.
"""

import numpy as np
from scipy.special import ndtr

from tests.plain_scheme import Option
from tests.stress.draws import INPUTS
from xlput.pricing import valuation
from xlput.pricing.engines.closed_form import ClosedForm
from xlput.pricing.greeks import CHANCES, DEFAULT_COLUMNS
from xlput.pricing.options import SAME_TIME
from xlput.pricing.validation.arrays import Arguments

ROUNDING = 1e-9
ACCURACY = 1e-3  # what the docs promise at the far ends of the range
ALLOWED = {
    "no number": 0,
    "Greek of wrong sign": 0,
    "under intrinsic": ROUNDING,
    "under European": ROUNDING,
    "falls with volatility": ACCURACY,
    "concave in spot": ACCURACY,
    "differs from other method": ACCURACY,
    "under the European style": ACCURACY,
    "off put-call parity": ACCURACY,
    "Greek off its difference": 1.0,  # in units of what `_off_differences` allows
    "ends in the money untouched": 2e-3,  # by how much the first chance exceeds the second
}

_GREEKS_EVERY = 10  # pairs
_CLOSE = 1e-8  # in ln S, where the usual formulas give only rounding


def _moneyness(S, K, drift):
    is_near = (0.5 * K < S) & (S < 2.0 * K)
    return np.where(is_near, np.log1p((S - K) / K), np.log(S / K)) + drift, is_near


def black_scholes(kind, S, K, r, sigma, T, q):
    sign = np.where(kind == "call", 1.0, -1.0)
    forward = S * np.exp(-q * T)
    strike = K * np.exp(-r * T)
    std_dev = sigma * np.sqrt(T)
    with np.errstate(all="ignore"):
        moneyness, is_near = _moneyness(S, K, (r - q) * T)
        d = np.where(std_dev > 0.0, moneyness / std_dev, np.copysign(np.inf, moneyness))
        above = ndtr(sign * (d + std_dev / 2))
        value = sign * (forward * above - strike * ndtr(sign * (d - std_dev / 2)))
        between = std_dev * np.exp(-0.5 * d * d) / np.sqrt(2.0 * np.pi)
        close = strike * (sign * np.expm1(moneyness) * above + between)
    return np.maximum(np.where(is_near & (abs(moneyness) + std_dev < _CLOSE), close, value), 0.0)


def _value(fields, market, **inputs):
    return valuation.value(Arguments(**{**market, **inputs}).options, fields).columns


def _each(inputs, market):
    terms = {name: market[name] for name in Option._fields if name in market}
    return [Option(*row, **terms) for row in zip(*inputs.values(), strict=True)]


def _as_european(market):
    return {**market, "style": f"european {market['style']}"}


def _wrong_signs(kind, greeks, is_convex, style):
    sign = np.where(kind == "call", 1.0, -1.0)
    rho = sign * greeks["rho"]
    if "future" in style:
        rho = -greeks["rho"] + ROUNDING * (1 + abs(greeks["price"]))
    elif "escrowed" in style:  # in which a higher rate adds volatility
        rho = np.where(kind == "call", rho, 0.0)
    falling = (greeks["gamma"] < 0.0) | (greeks["vega"] < 0.0) | (rho < 0.0)
    return (sign * greeks["delta"] < 0.0) | (falling & is_convex)


def _dividends_take(o):
    """The share of the spot that they leave, and what their cash takes from today's spot."""
    kept = 1.0
    paid = 0.0
    left = sorted((*each, 0.0)[:3] for each in o.dividends if each[0] > 0 and any(each[1:]))
    while left and o.T > 0 and (t := left[0][0]) <= o.T + SAME_TIME:
        _, cash, share = np.sum([each for each in left if each[0] - t <= SAME_TIME], axis=0)
        left = [each for each in left if each[0] - t > SAME_TIME]
        kept *= 1.0 - share
        paid += cash / kept * np.exp(-o.growth(t))
    return kept, paid


def _may_be_refused(inputs, market):
    """As European calls: see Accuracy in docs/finite-differences.md."""
    kept = [_dividends_take(o)[0] * np.exp(-o.q * o.T) for o in _each(inputs, market)]
    return (1.3 * inputs["S"] > 1e7 * inputs["K"]) & (np.array(kept) < 1e-7)


def _off_parity(inputs, market):
    """A European call less its put is the forward, where dividends cannot reach the spot."""
    _, S, K, r, sigma, T, q = inputs.values()
    both = {**inputs, "kind": [["call"], ["put"]]}
    call, put = _value(["price"], _as_european(market), **both)["price"].reshape(2, -1)
    with np.errstate(all="ignore"):
        kept, paid = np.transpose([_dividends_take(o) for o in _each(inputs, market)])
        is_clear = np.log(S / paid) > (7.0 + 0.5 * sigma * np.sqrt(T)) * sigma * np.sqrt(T)
        is_clear |= "escrowed" in market["style"]
        moneyness, _ = _moneyness((S - paid) * kept, K, (r - q) * T)
        forward = np.where(is_clear, K * np.exp(-r * T) * np.expm1(moneyness), call - put)
    return np.abs(call - put - forward) * 100.0 / np.max([K, call, put], axis=0)


def _is_usual(o):
    """A desk's option."""
    dates = [t for t, *_ in (*o.dividends, *o.curve, *o.events) if t > 0.0]
    if not (0.02 < o.T < 5.0 and o.sigma < 1.5 and min(dates, default=1.0) > 0.02):
        return False
    most_yield = 4.0 if "hard to borrow" in o.style else 0.15
    has_usual_rates = 1e-3 < abs(o.r) < 0.15 and abs(o.q) < most_yield
    return has_usual_rates and o.diffusion() > 0.08 and abs(np.log(o.S / o.K)) < 1.0


def _off_differences(o, paper):
    """Rho, vanna, volga and charm against central differences, for an option that is clear of the
    boundary. The differences' own errors set the tolerances."""

    def value(names, option):
        return _value(names, paper, **option._asdict())

    def slope(name, changed, step):
        up, down = (value([name], changed(each))[name].item() for each in (step, -step))
        return (up - down) / (2.0 * step)

    def at_rate(step):
        return o._replace(r=o.r + step, q=o.q + step if "future" in o.style else o.q)

    def at_sigma(step):
        return o._replace(sigma=o.sigma + step)

    def older(step):
        option = o.older(step)
        return option._replace(q=option.r) if "future" in o.style else option

    step = min(0.002 * o.sigma, 0.03 * o.diffusion() ** 2 / o.sigma)  # a little of either
    expected = {
        "rho": slope("price", at_rate, 1e-4) / 100.0,
        "vanna": slope("delta", at_sigma, step) / 100.0,
        "volga": slope("vega", at_sigma, step) / 100.0,
        "charm": slope("delta", older, 1e-3 / 365) / 365,
    }
    found = value([*expected, "price"], o)
    unit = o.K / 100.0
    allowed = {"rho": 1e-3 * unit, "vanna": 2e-5, "volga": 5e-5 * unit, "charm": 1e-5}
    errors = [
        abs(found[n] - each) / (allowed[n] + 0.01 * abs(each)) for n, each in expected.items()
    ]
    intrinsic = o.S - o.K if o.kind == "call" else o.K - o.S
    return np.max(errors) if found["price"] > intrinsic + 0.05 * unit else 0.0


def _of_greeks(inputs, market, is_convex):
    """The breaches that only a few pairs are searched for."""
    paper = {name: market[name] for name in ("h", "tol") if name in market}
    greeks = _value([*DEFAULT_COLUMNS, "vanna", "volga", "charm", *CHANCES], market, **inputs)
    return {
        "no number": ~np.isfinite(list(greeks.values())).all(axis=0),
        "Greek of wrong sign": _wrong_signs(inputs["kind"], greeks, is_convex, market["style"]),
        "Greek off its difference": [
            _off_differences(o, paper) if _is_usual(o) else 0.0 for o in _each(inputs, market)
        ],
        "ends in the money untouched": greeks["prob_itm"] - greeks["prob_touch"],
    }


def breaches(block, market, other=None):
    """One row a pair, one column a bound. In the `other` market the prices should be the same."""
    inputs = {name: block[name].to_numpy() for name in INPUTS}
    kind, S, K, _, sigma, T, _ = inputs.values()
    step = np.clip(0.3 * sigma * np.sqrt(T), 1e-4, 0.3)
    spots = S * (1.0 + step * np.array([[-1.0], [0.0], [1.0]]))
    sigmas = np.array([sigma, block["higher"]])[:, None]
    grid = {**inputs, "S": spots, "sigma": sigmas}  # by volatility, spot and pair

    def on_grid(name, market):
        return _value([name], market, **grid)[name].reshape(2, 3, -1)

    def worst(amounts):
        return amounts.reshape(-1, K.size).max(axis=0) / unit

    price = on_grid("price", market)
    dividends = market.get("dividends", ())
    european = on_grid("european", market) if dividends else black_scholes(**grid)
    intrinsic = np.maximum(np.where(kind == "call", spots - K, K - spots), 0.0)
    unit = np.maximum(K, price.max(axis=(0, 1))) / 100.0
    # A dividend stops at a spot of 0, so a put that meets one is not convex: see docs/dividends.md.
    first = min((years for years, cash, *_ in dividends if cash), default=np.inf)
    is_convex = (kind == "call") | (T + SAME_TIME < first) | ("escrowed" in market["style"])

    found = {name: np.zeros(K.size) for name in ALLOWED}
    some = slice(None, None, _GREEKS_EVERY)
    few = {name: column[some] for name, column in inputs.items()}
    for name, amounts in _of_greeks(few, market, is_convex[some]).items():
        found[name][some] = amounts
    found["no number"][~np.isfinite(price).all(axis=(0, 1))] = 1.0
    found["under intrinsic"] = worst(intrinsic - price)
    found["under European"] = worst(european - price)
    found["falls with volatility"] = worst(price[0] - price[1]) * is_convex
    found["concave in spot"] = worst(price[:, 1] - (price[:, 0] + price[:, 2]) / 2) * is_convex
    if other:
        found["differs from other method"] = worst(np.abs(price - on_grid("price", other)))
    found["under the European style"] = worst(on_grid("price", _as_european(market)) - price)
    found["off put-call parity"] = _off_parity(inputs, market)
    if dividends:
        excused = _may_be_refused(inputs, market)
        for name in ("under European", "under the European style", "off put-call parity"):
            found[name][excused & np.isnan(found[name])] = 0.0
    exact = ClosedForm().accepts(Arguments(**market, **inputs).options)
    return block.assign(market=str(market), exact=exact, **found)
