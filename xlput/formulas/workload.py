"""Refusing a formula that would hold up the spreadsheet, which cannot interrupt it.

The judgement rests on an estimate made from the inputs alone, so a formula is accepted or refused
alike on every machine, whatever is in the cache.
"""

from xlput.formulas.cells import CellError
from xlput.formulas.ranges import read, read_one
from xlput.pricing import valuation
from xlput.pricing.options import Dividends, Options
from xlput.pricing.validation.refusals import Fault

MAX_SECONDS = 60.0  # on one core

# What each kind of result costs, in prices.
PRICE = 1.0
GREEKS = 5.0
VOLATILITY = 6.0
STRIKE = 10.0

_FEW_DIVIDENDS = 150  # with no more, nothing asked of one option can reach the limit


def limit(seconds: float, cost: float) -> None:
    """Raise if the work is too much. `seconds` is the estimate for the prices."""
    if cost * seconds > MAX_SECONDS:
        raise CellError(
            Fault.NUM,
            f"too much work for one formula: the prices would take about {seconds:,.0f} s, and "
            f"Greeks or volatilities up to {VOLATILITY:g} times that; the limit is "
            f"{MAX_SECONDS:g} s. Split the range, or use xlput batch",
        )


def limit_options(options: Options, cost: float) -> None:
    if len(options) > 1 or len(options.dividends) > _FEW_DIVIDENDS:
        limit(valuation.seconds(options), cost)


def one_option(cells: dict[str, object], dividends: Dividends) -> Options:
    """The option that an _INFO formula describes. For a range, it says what other formulas meet."""
    options = Options.of(dividends=dividends, **read(cells).columns)
    if len(options) == 1:
        limit_options(options, VOLATILITY)
        return options
    seconds = valuation.seconds(options)
    limit(seconds, PRICE)
    try:
        return Options.of(dividends=dividends, **read_one(cells))
    except CellError as problem:
        if VOLATILITY * seconds <= MAX_SECONDS:
            raise
        refused = "Greeks or volatilities" if GREEKS * seconds > MAX_SECONDS else "volatilities"
        reason = (
            f"{problem}. One formula can give the range's prices, but not its {refused}: "
            f"the limit is {MAX_SECONDS:g} s"
        )
        raise CellError(problem.error, reason) from None
