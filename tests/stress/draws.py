"""Random options and markets from the whole accepted range."""

import math

import numpy as np
import pandas as pd

from xlput.pricing.problems import escrow
from xlput.pricing.validation.arrays import Arguments

METHODS = (
    "front-fixing",
    "integral equation",
    "cash dividends",
    "two boundaries",
    "futures",
    "hard to borrow",
    "curves and events",
    "all dividends",
)
INPUTS = ["kind", "S", "K", "r", "sigma", "T", "q"]

_TINY = math.ulp(0.0)
_WIDEST_FORWARD = 0.25  # a curve's forwards lie within ± this, before it is shifted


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
    table = pd.DataFrame(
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
    if method == "hard to borrow":
        borrow = _draw(rng, pairs, (1.0, 4.0), (1.0, 10.0), [math.nextafter(1.0, 2.0), 10.0])
        table = table.assign(q=borrow, T=np.minimum(T, 99.999 / borrow))
    return table


def _dates(rng, block):
    """A few, among them an option's expiry."""
    count = rng.integers(1, 5)
    return np.r_[rng.choice(block["T"], 1), _draw(rng, count, (0.0, 1.0), (1e-7, 10.0), [1e-12])]


def cash_dividends(rng, block):
    """Of up to more than the strike."""
    years = _dates(rng, block)
    amounts = _draw(rng, years.size, (0.1, 4.0), (1e-6, 300.0), [_TINY, 100.0])
    return list(zip(years.tolist(), amounts.tolist(), strict=True))


def dividends(rng, block):
    """Each is cash, a share of the spot, or both."""
    found = [(-1.0, 0.0, 0.0)]  # lest two rows be taken for dates over amounts
    for years, cash in cash_dividends(rng, block):
        share = _draw(rng, 1, (0.001, 0.04), (1e-9, 0.19), [_TINY, 0.19]).item()
        found.append(
            [(years, cash, 0.0), (years, 0.0, share), (years, cash, share)][rng.integers(3)]
        )
    return found


def curve(rng, block):
    """Its forward rates have either sign."""
    years = np.unique(np.round(_dates(rng, block), 9))
    years = years[years > 0.0]
    sizes = _draw(rng, years.size, (0.0, 0.06), (1e-9, _WIDEST_FORWARD), [0.0, _WIDEST_FORWARD])
    forwards = sizes * rng.choice([1.0, -1.0], years.size, p=[0.7, 0.3])
    rates = np.cumsum(forwards * np.diff(years, prepend=0.0)) / years
    return list(zip(years.tolist(), rates.tolist(), strict=True))


def events(rng, block):
    years = _dates(rng, block)
    moves = _draw(rng, years.size, (0.02, 0.15), (1e-9, 3.0), [_TINY, 3.0])
    return list(zip(years.tolist(), moves.tolist(), strict=True))


def _options(block, market):
    return Arguments(**market, **{name: block[name].to_numpy() for name in INPUTS}).options


def made_to_fit(block, market):
    """The options, changed so that they keep the limits that the market sets.

    The volatility that was drawn becomes that of the diffusion, and the spot its risky part.
    """
    if market.get("curve"):
        most = 1.0 - 2.0 * _WIDEST_FORWARD
        block = block.assign(r=block["r"].clip(-most, most))
    if "future" in market["style"]:
        block = block.assign(q=block["r"])
    if market.get("events"):
        first = min(years for years, _ in market["events"] if years > 0.0)
        has_room = _options(block, market).least_sigma() < 10.0
        block = block.assign(T=np.where(has_room, block["T"], max(first / 2.0 - 1e-12, 0.0)))
        least = _options(block, market).least_sigma()
        for name in ("sigma", "higher"):
            block = block.assign(**{name: np.minimum(np.hypot(block[name], least), 10.0)})
    # The lowest of an option's three spots is 0.7 times this.
    return block.assign(S=block["S"] + 1.43 * escrow(_options(block, market))[0])
