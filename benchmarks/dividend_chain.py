"""A chain with quarterly dividends, beside QuantLib: python -m benchmarks.dividend_chain

The unit is one price on QuantLib's default grid, 100 by 100, of an option that is already built.
Only the quotes that meet a dividend count. The two take turns, since a machine's speed drifts.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

import xlput
from benchmarks.harness import best_time, show_target, show_time, threads
from tests import quantlib

SPOT, RATE = 600.0, 0.043
DAYS = (7, 14, 21, 28, 35, 49, 63, 91, 119, 154, 182, 273, 364, 455, 546, 728, 910)
DIVIDENDS = [(day / 365, 1.8) for day in range(18, 911, 91)]
STRIKES = 120  # an expiry, each with a put and a call
SAMPLE = 200  # of the options, for QuantLib
_TURNS = 5

Columns = dict[str, Any]


def chain() -> Columns:
    """Strikes from 4 standard deviations under the spot to 2.5 over it, and a skewed smile."""
    axes = np.divide(DAYS, 365), np.linspace(-4, 2.5, STRIKES), np.array(["put", "call"])
    T, z, kind = (each.ravel() for each in np.meshgrid(*axes))
    K, sigma = SPOT * np.exp(0.17 * np.sqrt(T) * z), 0.17 - 0.025 * z + 0.005 * z * z
    return {"kind": kind, "K": K.round(2), "sigma": sigma, "T": T}


def _prices(options: Columns) -> Any:
    return xlput.option_price(**options, S=SPOT, r=RATE, dividends=DIVIDENDS)


def _analysis(options: Columns) -> Callable[[], object]:
    """Each quote's implied volatility, and all seven Greeks at it."""
    terms = {"S": SPOT, "r": RATE, "dividends": DIVIDENDS, **options}
    del terms["sigma"]
    quotes = _prices(options)

    def work() -> object:
        sigma = xlput.implied_vol(price=quotes, **terms)
        return xlput.option_greeks(sigma=np.where(np.isnan(sigma), 0.2, sigma), **terms)

    return work


def peer(options: Columns) -> Callable[[], object]:
    rows = np.random.default_rng(0).choice(options["T"].size, SAMPLE, replace=False)
    built = [
        quantlib.american(
            *(kind, SPOT, K, RATE, sigma, T),
            engine=quantlib.finite_differences(100, 100),
            dividends=[each for each in DIVIDENDS if each[0] <= T],
        )
        for kind, K, sigma, T in zip(*(each[rows] for each in options.values()), strict=True)
    ]
    return lambda: [option.recalculate() for option in built]


def main() -> None:
    whole = chain()
    paying = {name: column[whole["T"] >= DIVIDENDS[0][0]] for name, column in whole.items()}
    count, analysis = paying["T"].size, _analysis(paying)
    works = [(peer(paying), 1), (lambda: _prices(paying), 1), (analysis, 1), (analysis, 2)]
    times = np.empty((_TURNS, len(works)))
    for turn, place in np.ndindex(times.shape):
        with threads(works[place][1]):
            times[turn, place] = best_time(works[place][0], 1)
    theirs, price, both, shared = np.median(times, axis=0) / [SAMPLE, count, count, count]
    print(f"{count:,} of {whole['T'].size:,} quotes meet a dividend; the time for one")
    show_time("QuantLib, a price", theirs)
    show_time("xlput, a price", price)
    show_time("xlput, the implied volatility and seven Greeks", both)
    show_target("a price, times faster", theirs / price, at_least=4)
    show_target("volatility and Greeks, in QuantLib prices", both / theirs, at_most=0.5)
    show_target("two threads, times as fast as one", both / shared, at_least=1.7)
    for number in (1, 2):
        with threads(number):
            show_time(f"the whole chain, threads: {number}", best_time(_analysis(whole), 3))


if __name__ == "__main__":
    main()
