"""The paper's method beside QuantLib: `python -m benchmarks.paper_method`.

With the argument `accuracy` it prints the errors of docs/paper-method.md instead.
"""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import udfs
import xlput
from benchmarks.harness import best_time, show_target, show_time, threads
from tests.pricing.engines.front_fixing.support import (
    ALLOWED,
    EXAMPLE_2,
    INPUTS,
    PRICES,
    by_integral_equation,
    errors,
    in_range,
    table_error,
)
from tests.quantlib import american, finite_differences, qd_fp
from tests.support import reference
from xlput.methods.compiled import Floats
from xlput.pricing import valuation
from xlput.pricing.validation.arrays import Arguments

AT_THE_MONEY = (100.0, 100.0, EXAMPLE_2[0], EXAMPLE_2[1], EXAMPLE_2[2])
PAPER_SECONDS = 1667.53  # its Table 3
# The longest automatic solve: σ√T is as large as it gets before the put settles.
LONGEST = (100.0, 100.0, 1.8e-5, 4.0, 11.9)


def quantlib(columns: Sequence[Any], engine: object) -> Callable[[], Floats]:
    """A function that prices these puts afresh. Building them is not timed."""
    options = [american("put", *row, engine=engine) for row in np.broadcast(*columns)]

    def prices() -> Floats:
        for option in options:
            option.recalculate()
        return np.array([option.NPV() for option in options])

    return prices


def timed(
    label: str,
    work: Callable[[], float | Floats],
    expected: float | Floats,
    K: float | Floats = 100.0,
    repeats: int = 20,
) -> float:
    """Show the time of `work`, and its largest error per 100 of strike."""
    seconds = best_time(work, repeats)
    show_time(label, seconds, np.max(np.abs(work() - expected) * 100.0 / K))
    return seconds


def race(
    title: str,
    columns: Sequence[Any],
    expected: float | Floats,
    peer: str,
    engine: object,
    at_least: float,
) -> float:
    print(title)
    ours = timed("xlput", lambda: xlput.put_price(*columns), expected, columns[1])
    theirs = timed(peer, quantlib(columns, engine), expected, columns[1], repeats=5)
    show_target("times faster", theirs / ours, at_least=at_least)
    return ours


def cached_call() -> None:
    print("A cached scalar formula call")
    peer, calls = quantlib(AT_THE_MONEY, qd_fp("accurate")), range(100)
    theirs = best_time(lambda: [peer() for _ in calls]) / len(calls)
    show_time("QuantLib QdFp, accurate", theirs, abs(peer()[0] - PRICES[1]))
    formula = vars(udfs)["AMPUT_PRICE"]  # made when udfs is imported

    def repeat(cells: tuple[float, ...]) -> list[float]:
        return [formula(*cells) for _ in calls]

    for label, settings in ("automatic", ()), ("h = 0.01, tol = 1e-8", (0.01, 1e-8)):
        cells = (*AT_THE_MONEY, *settings)
        total = best_time(partial(repeat, cells), 20, cold=False)
        ours = total / len(calls)
        show_time(f"AMPUT_PRICE, {label}", ours, abs(formula(*cells) - PRICES[1]))
        show_target("share of a QuantLib price", ours / theirs, at_most=0.25)


def single_solves() -> None:
    print("Single solves")
    seconds = timed(
        "the paper's setting, h = 0.01, tol = 1e-8",
        lambda: xlput.put_price(*AT_THE_MONEY, h=0.01, tol=1e-8),
        PRICES[1],
    )
    print(f"  the paper reports {PAPER_SECONDS:,.0f} s, {PAPER_SECONDS / seconds:,.0f} times that")
    show_time("Example 2, all Greeks", best_time(lambda: xlput.put_greeks(*AT_THE_MONEY)))
    longest = best_time(lambda: xlput.put_greeks(*LONGEST), 2)
    show_target("seconds for all Greeks of the longest automatic solve", longest, at_most=1.0)


def speed() -> None:
    table = reference("puts")
    book = [table[name].to_numpy() for name in INPUTS]
    chain = (100.0, np.linspace(70.0, 130.0, 1000), *EXAMPLE_2)
    accurate = "QuantLib QdFp, accurate", qd_fp("accurate")
    with threads(1):
        grid = "QuantLib finite differences, 6,400 × 800", finite_differences(6400, 800)
        race("Example 2", AT_THE_MONEY, PRICES[1], *grid, 500)
        one = race("The 250 reference puts", book, table["price"].to_numpy(), *accurate, 2.5)
        given = Arguments(**dict(zip(INPUTS, book, strict=True)), h=None, tol=None)
        show_time("xlput's own forecast", valuation.seconds(given.options))
        with threads(2):
            two = best_time(lambda: xlput.put_price(*book), 20)
        show_time(f"xlput on two threads, {one / two:.2f} times as fast as on one", two)
        race("1,000 strikes", chain, quantlib(chain, qd_fp("highPrecision"))(), *accurate, 200)
        cached_call()
        single_solves()


def accuracy() -> None:
    rows = in_range(2000, seed=100)
    worst = {
        "allowed": ALLOWED,
        "reference puts": errors(reference("puts")).max(),
        "2,000 random puts, 35 spots each": errors(by_integral_equation(rows)).max(),
    }
    print(pd.DataFrame(worst).to_string(float_format="{:.1e}".format))
    print(f"boundary tables of 300 of them: {max(table_error(*row) for row in rows[:300]):.1e}")


if __name__ == "__main__":
    accuracy() if sys.argv[1:] == ["accuracy"] else speed()
