"""Refusing a formula that would hold up the spreadsheet, which cannot interrupt it.

The judgement rests on an estimate made from the inputs alone, so a formula is accepted or refused
alike on every machine, whatever is in the cache.
"""

from collections.abc import Sequence

import numpy as np

from xlput.formulas.cells import CellError
from xlput.formulas.ranges import read, read_one
from xlput.pricing import valuation
from xlput.pricing.options import Options
from xlput.pricing.schedules import Schedules
from xlput.pricing.validation.refusals import Fault

MAX_SECONDS = 60.0  # on one core

# What each kind of result costs, in prices.
PRICE = 1.0
GREEKS = 5.0
VOLATILITY = 6.0
STRIKE = 10.0

_FEW_DATES = 150  # with no more and no curve, nothing asked of one option can reach the limit


def limit(seconds: float, cost: float) -> None:
    """Raise if the work is too much. `seconds` is the estimate for the prices."""
    if cost * seconds > MAX_SECONDS:
        raise CellError(
            Fault.NUM,
            f"too much work for one formula: the prices would take about {seconds:,.0f} s, and "
            f"Greeks or volatilities up to {VOLATILITY:g} times that; the limit is "
            f"{MAX_SECONDS:g} s. Split the range, or use xlput batch",
        )


def limit_options(options: Options, cost: float, fields: Sequence[str] = ()) -> None:
    dates = len(options.dividends) + 2 * len(options.events)
    if len(options) > 1 or options.curve or dates > _FEW_DATES:
        limit(valuation.seconds(options) + valuation.extra_seconds(options, fields) / cost, cost)


def each_apart(options: Options) -> Options:
    """Each with a usual volatility of its own, since no two share the solves of a search."""
    diffusion = np.linspace(0.2, 0.4, len(options))
    if not options.events:
        return options.replace(sigma=diffusion)
    return options.replace(sigma=np.hypot(diffusion, options.least_sigma()))


def one_option(cells: dict[str, object], schedules: Schedules) -> Options:
    """The option that an _INFO formula describes. For a range, it says what other formulas meet."""
    options = Options.of(**read(cells).columns, **schedules)
    if len(options) == 1:
        limit_options(options, VOLATILITY)
        return options
    seconds = valuation.seconds(options)
    limit(seconds, PRICE)
    try:
        return Options.of(**read_one(cells), **schedules)
    except CellError as problem:
        if VOLATILITY * seconds <= MAX_SECONDS:
            raise
        refused = "Greeks or volatilities" if GREEKS * seconds > MAX_SECONDS else "volatilities"
        reason = (
            f"{problem}. One formula can give the range's prices, but not its {refused}: "
            f"the limit is {MAX_SECONDS:g} s"
        )
        raise CellError(problem.error, reason) from None
