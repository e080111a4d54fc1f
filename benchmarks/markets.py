"""Curves, events, dividend models and the chances.

    python -m benchmarks.markets             what each adds to the time of a chain
    python -m benchmarks.markets --accuracy  the figures of docs/finite-differences.md

Errors are per 100 of strike.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import xlput
from benchmarks.dividend_chain import DIVIDENDS, RATE, SAMPLE, SPOT, chain, peer
from benchmarks.harness import best_time, show_target, show_time, threads
from tests import markets, plain_scheme

RANDOM_MARKETS = 60
_CLEAR = 0.02  # a spot with less time value lies beside the boundary
_TURNS = 5
_TREASURY = xlput.zero_curve(
    ["1 Mo", "2 Mo", "3 Mo", "4 Mo", "6 Mo", "1 Yr", "2 Yr", "3 Yr"],
    [4.4, 4.38, 4.35, 4.3, 4.2, 4.0, 3.7, 3.7],
)
_EARNINGS = [(day / 365, 0.02) for day in range(40, 911, 91)]
_CASES: dict[str, dict[str, Any]] = {
    "a price, with cash dividends": {},
    "escrowed": {"style": "escrowed"},
    "on a Treasury curve": {"curve": _TREASURY},
    "with quarterly earnings": {"events": _EARNINGS},
    "with both": {"curve": _TREASURY, "events": _EARNINGS},
    "prob_itm alone": {"fields": "prob_itm"},
    "prob_touch alone": {"fields": "prob_touch"},
    "prob_early alone": {"fields": "prob_early"},
}


def speed() -> None:
    whole = chain()
    paying = {name: column[whole["T"] >= DIVIDENDS[0][0]] for name, column in whole.items()}
    usual = {**paying, "S": SPOT, "r": RATE, "dividends": DIVIDENDS, "fields": "price"}
    works: list[Callable[[], object]] = [peer(paying)]
    works += [partial(xlput.option_greeks, **(usual | case)) for case in _CASES.values()]
    times = np.median([[best_time(work, 1) for work in works] for _ in range(_TURNS)], axis=0)
    theirs = times[0] / SAMPLE
    show_time("QuantLib, a price with cash dividends, 100 by 100", theirs)
    for label, seconds in zip(_CASES, times[1:], strict=True):
        each = seconds / paying["T"].size
        ratios = f"{seconds / times[1]:.1f} prices, {each / theirs:.2f} of QuantLib"
        show_time(f"{label}: {ratios}", each)
    on_curve = times[1 + list(_CASES).index("on a Treasury curve")]
    show_target("prices on a curve, over those without", on_curve / times[1], at_most=1.3)


def _against_the_reference() -> pd.DataFrame:
    rows = []
    for option, row in markets.REFERENCE:
        found = markets.fields(option, list(markets.ACCURACY)).iloc[0]
        errors = {name: found[name] - getattr(row, name) for name in markets.ACCURACY}
        rows.append({**errors, "sigma": markets.implied_vol(option, row.price) - option.sigma})
    return pd.DataFrame(rows).abs()


def _against_the_plain_scheme(seed: int) -> dict[str, float]:
    """The worst over a market's spots, but for the Greeks beside a boundary."""
    option = markets.listed(seed)
    found = markets.fields(option, list(markets.ACCURACY))
    expected = {**plain_scheme.greeks(option), "prob_early": plain_scheme.prob_early(option)}
    simulated = pd.DataFrame([markets.simulated(option, S) for S in option.S])
    expected |= {name: simulated[name].to_numpy() for name in simulated}
    gain = (option.S - option.K) * (1 if option.kind == "call" else -1)
    is_clear = np.abs(expected["price"] - gain) > _CLEAR
    errors = {name: np.abs(found[name] - column) for name, column in expected.items()}
    return {
        name: float(error.max() if name == "price" else error[is_clear].max())
        for name, error in errors.items()
    }


def accuracy() -> None:
    drawn = pd.DataFrame(map(_against_the_plain_scheme, range(RANDOM_MARKETS)))
    table = {
        "market.csv, worst": _against_the_reference().max(),
        f"{RANDOM_MARKETS} random markets, nine in ten": drawn.quantile(0.9),
        "and the worst": drawn.max(),
    }
    print(pd.DataFrame(table).T.to_string(float_format="{:.1e}".format))


if __name__ == "__main__":
    with threads(1):
        if "--accuracy" in sys.argv:
            accuracy()
        else:
            speed()
