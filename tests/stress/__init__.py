"""Random options from the whole accepted range, held to the bounds that every price must keep.

The tests run a few hundred through each method, and benchmarks/stress.py many thousands.
"""

import numpy as np
import pandas as pd

from tests.stress import draws
from tests.stress.bounds import ACCURACY, ALLOWED, black_scholes, breaches
from tests.stress.draws import METHODS
from xlput.pricing.runtime.threads import on_all_cores

__all__ = ["ACCURACY", "ALLOWED", "METHODS", "black_scholes", "failures", "run"]

_BLOCK = 25  # pairs that share a market
_PLAIN = {"style": ""}
# For each method whose options share no schedule: its market, and one that gives the same prices.
_UNSCHEDULED = {
    "front-fixing": ({"style": "", "h": None, "tol": None}, _PLAIN),
    "integral equation": (_PLAIN, None),
    "two boundaries": (_PLAIN, None),
    "futures": ({"style": "future"}, _PLAIN),
}


def _market(method, rng, block):
    if method == "cash dividends":
        return {"style": "", "dividends": draws.cash_dividends(rng, block)}
    market = {"style": ""}
    if method == "all dividends":
        market = {
            "style": str(rng.choice(["", "escrowed"])),
            "dividends": draws.dividends(rng, block),
        }
    elif method == "curves and events":
        market = {"style": str(rng.choice(["", "future"], p=[0.8, 0.2]))}
    else:
        market = {"style": "hard to borrow"}
        if rng.random() < 0.3:
            market["dividends"] = draws.dividends(rng, block)
    chance = 0.7 if method == "curves and events" else 0.3
    for name, draw in ("curve", draws.curve), ("events", draws.events):
        if rng.random() < chance:
            market[name] = draw(rng, block)
    return market


def _negligible(market):
    """The same dates, so that finite differences price it, but nothing that matters on them."""
    return {
        "style": market["style"],
        "dividends": [(years, 1e-80) for years, *_ in market.get("dividends", ())],
        "curve": [(years, 1e-11 * rate) for years, rate in market.get("curve", ())],
        "events": [(years, 1e-80) for years, _ in market.get("events", ())],
    }


def blocks(method, count, seed=0):
    """The arguments of `breaches`, for `count` options in all."""
    table = draws.sample(method, count // 2, seed)
    if method in _UNSCHEDULED:
        return [(table, *_UNSCHEDULED[method])]
    rng = np.random.default_rng(seed)
    table = table.assign(S=100.0 * table["S"] / table["K"], K=100.0)
    found = []
    for number, block in table.groupby(table.index // _BLOCK):
        market = _market(method, rng, block)
        other = None
        if number % 4 == 0:  # for which the other methods serve as well
            market = _negligible(market)
            other = {"style": market["style"]}
        found.append((draws.made_to_fit(block, market), market, other))
    return found


def run(method, count, seed=0):
    """`count` options through a method: their inputs, and how far each pair breaks each bound."""
    return pd.concat(on_all_cores(lambda block: breaches(*block), blocks(method, count, seed)))


def failures(results):
    """The pairs that break a bound, or have no figure for it."""
    return results[~(results[list(ALLOWED)] <= pd.Series(ALLOWED)).all(axis=1)]
