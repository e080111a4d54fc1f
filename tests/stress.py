"""Random options from the whole accepted range, and the bounds that every price must keep.

The tests run a few hundred through each method, and benchmarks/stress.py 100,000.
Options come in pairs that differ only in volatility, and each is read at three spots. A breach is
measured per 100 of the strike, or of the price where that is larger.
"""

import math
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr

from xlput.pricing import valuation
from xlput.pricing.engines.closed_form import ClosedForm
from xlput.pricing.greeks import DEFAULT_COLUMNS
from xlput.pricing.options import SAME_TIME
from xlput.pricing.validation.arrays import Arguments

METHODS = ("front-fixing", "integral equation", "cash dividends", "two boundaries", "futures")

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
}

_TINY = math.ulp(0.0)
_BLOCK = 25  # pairs that share a schedule of dividends
_GREEKS_EVERY = 10  # pairs


def _draw(rng, count, usual, wide, limits):
    """Two fifths from a desk's range, two fifths log-uniform over a wide one, a fifth at limits."""
    choices = [
        rng.uniform(*usual, count),
        np.exp(rng.uniform(*np.log(wide), count)),
        rng.choice(limits, count),
    ]
    return np.choose(rng.choice(3, count, p=[0.4, 0.4, 0.2]), choices)


def _up_to(limit):
    """0 and `limit`, and their neighbours."""
    return [0.0, _TINY, 1e-300, 1e-100, 1e-16, 1e-12, math.nextafter(limit, 0.0), limit]


def _rates(rng, count):
    sign = rng.choice([1.0, -1.0], count, p=[0.8, 0.2])
    return sign * _draw(rng, count, (0.001, 0.12), (1e-9, 1.0), _up_to(1.0))


def sample(method, pairs, seed):
    """One row a pair: kind, S, K, r, sigma, T, q, and the pair's higher volatility."""
    rng = np.random.default_rng([seed, METHODS.index(method)])
    call = rng.random(pairs) < 0.5
    r, q = _rates(rng, pairs), _rates(rng, pairs)
    q = np.where(rng.random(pairs) < 0.1, r, q)
    if method == "front-fixing":
        call, q, r = np.zeros(pairs, bool), np.zeros(pairs), np.where(r < q, np.abs(r), r)
    elif method == "two boundaries":
        q, r = np.sort(-np.maximum(np.abs([r, q]), _TINY), axis=0)
    elif method == "futures":
        q = r
    elif method == "integral equation":
        r = np.where((q < r) & (r < 0.0), -r, r)
    sigma = _draw(rng, pairs, (0.08, 1.5), (1e-4, 10.0), _up_to(10.0))
    T = _draw(rng, pairs, (1 / 365, 5.0), (1e-6, 100.0), _up_to(100.0))
    K = _draw(rng, pairs, (1.0, 500.0), (1e-6, 1e9), [1e-30, 100.0, 1e30])
    ratio = _draw(rng, pairs, (0.5, 1.5), (1e-6, 1e6), [1e-30, 1 - 1e-15, 1.0, 1 + 1e-15, 1e30])
    near = np.exp(np.minimum(sigma * np.sqrt(T), 10.0) * rng.normal(size=pairs))
    higher = np.minimum(sigma * (1.0 + 10.0 ** rng.uniform(-4.0, 0.0, pairs)) + 1e-9, 10.0)
    return pd.DataFrame(
        {
            "kind": np.where(call, "call", "put"),
            "S": K * np.where(rng.random(pairs) < 0.5, near, ratio),
            "K": K,
            "r": np.where(call, q, r),  # so that a call has the exercise region of the put drawn
            "sigma": sigma,
            "T": T,
            "q": np.where(call, r, q),
            "higher": higher,
        }
    )


def _schedule(rng, block):
    """Some ex-dates, among them an option's expiry, and amounts up to more than the strike."""
    count = rng.integers(1, 5)
    years = np.r_[rng.choice(block["T"], 1), _draw(rng, count, (0.0, 1.0), (1e-7, 10.0), [1e-12])]
    amounts = _draw(rng, count + 1, (0.1, 4.0), (1e-6, 300.0), [_TINY, 100.0])
    return list(zip(years.tolist(), amounts.tolist(), strict=True))


def black_scholes(kind, S, K, r, sigma, T, q):
    sign = np.where(kind == "call", 1.0, -1.0)
    forward, strike, std_dev = S * np.exp(-q * T), K * np.exp(-r * T), sigma * np.sqrt(T)
    with np.errstate(all="ignore"):
        d = (np.log(S / K) + (r - q) * T) / std_dev
        value = forward * ndtr(sign * (d + std_dev / 2)) - strike * ndtr(sign * (d - std_dev / 2))
    return np.maximum(sign * np.where(std_dev > 0.0, value, forward - strike), 0.0)


def _value(fields, dividends=None, **inputs):
    return valuation.value(Arguments(dividends, **inputs).options, fields).columns


def _wrong_signs(kind, greeks, is_convex, is_future):
    sign = np.where(kind == "call", 1.0, -1.0)
    rho = (
        -greeks["rho"] + ROUNDING * (1 + abs(greeks["price"]))
        if is_future
        else sign * greeks["rho"]
    )
    falling = (greeks["gamma"] < 0.0) | (greeks["vega"] < 0.0) | (rho < 0.0)
    return (sign * greeks["delta"] < 0.0) | (falling & is_convex)


def _off_parity(value, inputs, dividends, style):
    """A European call less its put is the forward, where dividends cannot reach the spot."""
    _, S, K, r, sigma, T, q = inputs.values()
    both = {**inputs, "kind": [["call"], ["put"]], "style": style}
    call, put = value(["price"], **both)["price"].reshape(2, -1)
    with np.errstate(all="ignore"):
        paid = (
            sum(
                D * np.exp((q - r) * t) * ((t > 0) & (t <= T + SAME_TIME) & (T > 0))
                for t, D in dividends
            )
            + 0 * S
        )
        is_clear = np.log(S / paid) > (7.0 + 0.5 * sigma * np.sqrt(T)) * sigma * np.sqrt(T)
        forward = (S - paid) * np.exp(-q * T) - K * np.exp(-r * T)
    return np.abs(call - put - forward) * is_clear * 100.0 / np.max([K, call, put], axis=0)


def _off_differences(value, inputs, dividends, is_future):
    """Rho, vanna, volga and charm against central differences, for a desk's options that are
    clear of the boundary. The differences' own errors set the tolerances."""
    _, S, K, r, sigma, T, q = inputs.values()
    usual = (sigma > 0.08) & (sigma < 1.5) & (T > 0.02) & (T < 5.0) & (np.abs(np.log(S / K)) < 1.0)
    usual &= (np.abs(r) < 0.15) & (np.abs(r) > 1e-3) & (np.abs(q) < 0.15)
    usual &= all(t > 0.02 for t, _ in dividends)
    off = np.zeros(K.size)
    if not usual.any():
        return off
    o = {name: column[usual] for name, column in inputs.items()}
    sides, points, days = np.array([[-1.0], [1.0]]), o["sigma"], 1e-3

    def slope(name, step, later=0.0, **changes):
        moved = [(t - later, D) for t, D in dividends]
        found = value([name], dividends=moved, **{**o, **changes})[name]
        return found if later else np.diff(found.reshape(2, -1), axis=0)[0] / (2.0 * step)

    ages = [slope("delta", 0, dt, T=o["T"] - dt) for dt in (-days / 365, days / 365)]
    rates, sigmas = o["r"] + 1e-4 * sides, o["sigma"] + 0.002 * points * sides
    expected = {
        "rho": slope("price", 0.01, r=rates, **({"q": rates} if is_future else {})),
        "vanna": slope("delta", 0.2 * points, sigma=sigmas),
        "volga": slope("vega", 0.2 * points, sigma=sigmas),
        "charm": (ages[1] - ages[0]) / (2.0 * days),
    }
    found, unit = value([*expected, "price"], **o), o["K"] / 100.0
    allowed = {"rho": 1e-3 * unit, "vanna": 2e-5, "volga": 5e-5 * unit, "charm": 1e-5}
    errors = [
        abs(found[n] - each) / (allowed[n] + 0.01 * abs(each)) for n, each in expected.items()
    ]
    intrinsic = np.where(o["kind"] == "call", o["S"] - o["K"], o["K"] - o["S"])
    off[usual] = np.max(errors, axis=0) * (found["price"] > intrinsic + 0.05 * unit)
    return off


def _breaches(block, value, other, dividends=(), is_future=False):
    """One row a pair, one column a bound: by how much the pair breaks it."""
    inputs = {name: block[name].to_numpy() for name in ("kind", "S", "K", "r", "sigma", "T", "q")}
    kind, S, K, _, sigma, T, _ = inputs.values()
    step = np.clip(0.3 * sigma * np.sqrt(T), 1e-4, 0.3)
    spots = S * (1.0 + step * np.array([[-1.0], [0.0], [1.0]]))
    sigmas = np.array([sigma, block["higher"]])[:, None]
    grid = {**inputs, "S": spots, "sigma": sigmas}  # by volatility, spot and pair
    found = value(["price", "european"] if dividends else ["price"], **grid)
    price = found["price"].reshape(2, 3, -1)
    european = found["european"].reshape(2, 3, -1) if dividends else black_scholes(**grid)
    intrinsic = np.maximum(np.where(kind == "call", spots - K, K - spots), 0.0)
    unit = np.maximum(K, price.max(axis=(0, 1))) / 100.0
    # A dividend stops at a spot of 0, so a put that meets one is not convex: see docs/dividends.md.
    first = min((years for years, _ in dividends), default=np.inf)
    is_convex = (kind == "call") | (T + SAME_TIME < first)

    some = slice(None, None, _GREEKS_EVERY)
    few = {name: column[some] for name, column in inputs.items()}
    greeks = value([*DEFAULT_COLUMNS, "vanna", "volga", "charm"], **few)
    no_number, wrong_sign = ~np.isfinite(price).all(axis=(0, 1)), np.zeros(K.size, bool)
    no_number[some] |= ~np.isfinite(list(greeks.values())).all(axis=0)
    wrong_sign[some] = _wrong_signs(kind[some], greeks, is_convex[some], is_future)
    style, off_differences = "european future" if is_future else "european", np.zeros(K.size)
    styled = value(["price"], **grid, style=style)["price"].reshape(2, 3, -1)
    off_differences[some] = _off_differences(value, few, dividends, is_future)
    apart = (
        np.abs(price - other(["price"], **grid)["price"].reshape(2, 3, -1)) if other else 0 * price
    )
    amounts = [
        no_number,
        wrong_sign,
        (intrinsic - price).max(axis=(0, 1)) / unit,
        (european - price).max(axis=(0, 1)) / unit,
        (price[0] - price[1]).max(axis=0) * is_convex / unit,
        (price[:, 1] - (price[:, 0] + price[:, 2]) / 2).max(axis=0) * is_convex / unit,
        apart.max(axis=(0, 1)) / unit,
        (styled - price).max(axis=(0, 1)) / unit,
        _off_parity(value, inputs, dividends, style),
        off_differences,
    ]
    exact = ClosedForm().accepts(Arguments(dividends, **inputs).options)
    breaches = dict(zip(ALLOWED, amounts, strict=True))
    return block.assign(dividends=str(list(dividends)), exact=exact, **breaches)


def run(method, count, seed=0):
    """`count` options through a method: their inputs, and how far each pair breaks each bound."""
    table = sample(method, count // 2, seed)
    if method == "front-fixing":
        return _breaches(table, partial(_value, h=None, tol=None), _value)
    if method == "futures":
        return _breaches(table, partial(_value, style="future"), _value, is_future=True)
    if method != "cash dividends":
        return _breaches(table, _value, None)
    rng = np.random.default_rng(seed)
    table = table.assign(S=100.0 * table["S"] / table["K"], K=100.0)
    results = []
    for number, (_, block) in enumerate(table.groupby(table.index // _BLOCK)):
        # Every fourth schedule is too small to matter, so the other methods apply as well.
        dividends, other = _schedule(rng, block), None
        if number % 4 == 0:
            dividends, other = [(years, 1e-80) for years, _ in dividends], _value
        results.append(_breaches(block, partial(_value, dividends=dividends), other, dividends))
    return pd.concat(results)


def failures(results):
    return results[(results[list(ALLOWED)] > pd.Series(ALLOWED)).any(axis=1)]
