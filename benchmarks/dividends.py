"""Cash dividends and two boundaries: accuracy, and speed against QuantLib's finite differences.

    python -m benchmarks.dividends             speed at the same error
    python -m benchmarks.dividends --accuracy  the figures of docs/finite-differences.md

In a race, xlput and QuantLib price the same options and are timed alike. The errors of both are per
100 of strike, against tests/plain_scheme.py on fine grids.
"""

import sys
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np

import xlput
from benchmarks.harness import best_time, show_target, show_time, threads
from tests import plain_scheme, quantlib
from tests.pricing.engines.finite_difference.support import (
    CASH,
    DOUBLE,
    with_dividends,
    with_large_dividends,
    with_two_boundaries,
)

Option = tuple[Any, ...]  # the arguments of xlput.option_price
Case = tuple[Option, float]  # with its true price
Grid = tuple[int, int]

RANDOM_OPTIONS = 60
LOOSE = 5e-4
REPEATS = 5
# QuantLib's (steps, nodes), in ratios of √2, from the least work to the most: 3200 by 3200.
SIZES = [round(25 * 2 ** (i / 2)) for i in range(15)]
GRIDS = sorted(
    ((steps, nodes) for steps, nodes in product(SIZES, SIZES) if nodes / 8 <= steps <= 16 * nodes),
    key=lambda grid: grid[0] * (grid[1] + 20),  # a step has a fixed cost too
)


def on_quantlib_dates(option: Option) -> Option:
    """The option with its ex-dates moved to the nearest that QuantLib can be given."""
    *terms, T, q, dividends = option
    return *terms, T, q, [(round(3650 * years / T) * T / 3650, paid) for years, paid in dividends]


def in_quantlib(option: Option, grid: Grid) -> float:
    *terms, dividends = option
    engine = quantlib.finite_differences(*grid)
    return quantlib.american(*terms, engine=engine, dividends=dividends).NPV()


def cheapest_grid(cases: list[Case], error: float, grids: list[Grid]) -> Grid:
    """The first grid on which QuantLib prices every case to `error`, or else the last."""
    cases = list(cases)
    for grid in grids:
        misses = (case for case in cases if abs(in_quantlib(case[0], grid) - case[1]) > error)
        if (missed := next(misses, None)) is None:
            break
        cases.remove(missed)
        cases.insert(0, missed)  # it is the likeliest to rule out the next grid too
    return grid


def measure(label: str, price: Callable[[Option], Any], cases: list[Case]) -> tuple[float, float]:
    found: list[float] = []

    def work() -> None:
        found[:] = [price(option) for option, _ in cases]

    seconds = best_time(work, REPEATS) / len(cases)
    error = max(abs(value - true) for value, (_, true) in zip(found, cases, strict=True))
    show_time(label, seconds, error)
    return seconds, error


def race(title: str, options: list[Option]) -> None:
    print(f"{title}: {len(options)} options, one at a time; mean time and worst error")
    cases = [(option, plain_scheme.price(*option, fineness=2)) for option in options]
    doubt = max(abs(plain_scheme.price(*option) - true) for option, true in cases)
    print(f"  The reference moves by {doubt:.1e} on grids half as fine.")
    ours, our_error = measure("xlput", lambda option: xlput.option_price(*option), cases)
    grids = GRIDS
    for goal, error in ((f"at an error of {LOOSE:g}", LOOSE), ("at xlput's", our_error)):
        grid = cheapest_grid(cases, error, grids)
        label = f"QuantLib, {grid[0]} steps by {grid[1]} nodes"
        theirs, their_error = measure(label, partial(in_quantlib, grid=grid), cases)
        if their_error > error:
            print("  No grid tried is that accurate, so the next figure is too low.")
        show_target(f"times faster than QuantLib {goal}", theirs / ours, at_least=30)
        grids = grids[grids.index(grid) :]


def accuracy() -> None:
    for name, table in (("cash_dividends.csv", CASH), ("double_boundary.csv", DOUBLE)):
        worst = max(abs(xlput.option_price(*option) - price) for option, price in table)
        print(f"{name}: worst {worst:.1e}")
    for draw in (with_dividends, with_large_dividends, with_two_boundaries):
        options = map(draw, range(RANDOM_OPTIONS))
        errors = np.abs([xlput.option_price(*o) - plain_scheme.price(*o) for o in options])
        print(
            f"{draw.__name__}: {errors.shape[0]} options at {errors.shape[1]} spots, "
            f"worst {errors.max():.1e}, root mean square {np.sqrt(np.mean(errors**2)):.1e}"
        )


if __name__ == "__main__":
    with threads(1):
        if "--accuracy" in sys.argv:
            accuracy()
        else:
            # QuantLib does not floor the spot at zero, so no grid brings it to the first price.
            race("Cash dividends", [on_quantlib_dates(option) for option, _ in CASH[1:]])
            race("Two boundaries", [option for option, _ in DOUBLE])
