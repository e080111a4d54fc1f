"""The integral equation beside QuantLib's QdFpAmericanEngine: python -m benchmarks.integral_method

Every option has its own parameters, and errors are the largest on a strike of 100.
"""

import multiprocessing
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import xlput
from benchmarks.harness import best_time, show_target, show_time, threads
from tests import quantlib
from tests.pricing.engines.integral.samples import desk, reference_options, rows, without

Columns = dict[str, Any]  # the options, by the names of xlput.option_price's arguments
Run = tuple[float, ArrayLike]  # seconds an option, and the prices


def price_errors(prices: ArrayLike, table: pd.DataFrame) -> pd.Series:
    return np.abs(np.asarray(prices) - table.price) * 100.0 / table.K


def time_quantlib(options: Columns, engine: object, repeats: int = 5) -> Run:
    """Seconds an option, and the prices. Building the options is not timed."""
    built = [quantlib.american(*option, engine=engine) for option in rows(options)]

    def price() -> None:
        for option in built:
            option.recalculate()

    return best_time(price, repeats) / len(built), [option.NPV() for option in built]


def _against_quantlib(name: str) -> None:
    options, table = reference_options(name)
    print(f"The {len(table)} options of tests/data/{name}.csv, one thread, time an option")
    peer = {}
    for scheme in ("fast", "accurate", "highPrecision"):
        peer[scheme], prices = time_quantlib(options, quantlib.qd_fp(scheme), 3)
        show_time(f"QuantLib, {scheme}", peer[scheme], price_errors(prices, table).max())

    invert = partial(xlput.implied_vol, price=table.price.to_numpy(), **without(options, "sigma"))
    price, greeks, volatility = (
        best_time(work, 20) / len(table)
        for work in (
            partial(xlput.option_price, **options),
            partial(xlput.option_greeks, **options),
            invert,
        )
    )
    found = xlput.option_greeks(**options)
    show_time("xlput, price", price, price_errors(found.price, table).max())
    show_time("xlput, all Greeks (error in delta)", greeks, (found.delta - table.delta).abs().max())
    show_time("xlput, implied volatility", volatility, (invert() - table.sigma).abs().max())
    show_target("QuantLib's accurate scheme / price", peer["accurate"] / price, at_least=25)
    show_target("implied volatility / price", volatility / price, at_most=6)
    show_target("all Greeks / price", greeks / price, at_most=5)


def _call_each(function: Callable[..., object], calls: list[tuple[Any, ...]]) -> list[object]:
    return [function(*arguments) for arguments in calls]


def _one_at_a_time() -> None:
    options, table = reference_options("yield")
    singles = rows(options)
    quotes = rows({"kind": options["kind"], "price": table.price, **without(options, "sigma")})
    print("One option a call, time an option")
    for label, function, calls, cold in (
        ("price", xlput.option_price, singles, True),
        ("price, cached", xlput.option_price, singles, False),
        ("implied volatility", xlput.implied_vol, quotes, True),
    ):
        seconds = best_time(partial(_call_each, function, calls), cold=cold)
        show_time(label, seconds / len(calls))


def _seconds(count: int, thread_count: int, repeats: int) -> float:
    with threads(thread_count):
        return best_time(partial(xlput.option_price, **desk(count, corners=False)), repeats)


def _peak_gigabytes(count: int) -> float:
    xlput.option_greeks(**desk(count, corners=False))
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def _at_scale() -> None:
    print("Many options")
    one, two, million = _seconds(100_000, 1, 3), _seconds(100_000, 2, 3), _seconds(1_000_000, 2, 1)
    show_time("100,000 prices, one thread", one)
    show_time("100,000 prices, two threads", two)
    show_time("1,000,000 prices, two threads", million)
    show_target("one thread / two", one / two, at_least=1.7)
    show_target("1,000,000 / ten times 100,000", million / (10 * two), at_most=1.15)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        peak = process.submit(_peak_gigabytes, 1_000_000).result()
    show_target("peak GB of a process with all Greeks of 1,000,000", peak, at_most=1)


if __name__ == "__main__":
    with threads(1):
        _against_quantlib("yield")
        _against_quantlib("puts")
        _one_at_a_time()
    _at_scale()
