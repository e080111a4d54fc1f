"""AMOPT_YIELD and AMOPT_SMILE: what one expiry's quotes imply."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain

import numpy as np

from xlput.formulas import cells, spills, workload
from xlput.formulas.cells import CellError, Result
from xlput.formulas.ranges import read, read_dividends, read_one
from xlput.pricing.implied import smile
from xlput.pricing.implied.quotes import NoFit, Quotes, at_strikes
from xlput.pricing.options import Options
from xlput.pricing.validation.refusals import Fault

_COLUMNS = 5


def _number(cell: object) -> float:
    """Whatever is no number is a missing quote, a feed's error value included."""
    try:
        return cells.number("quotes", cell)
    except CellError:
        return math.nan


def _quotes(argument: object) -> Quotes:
    rows = cells.rows_of("quotes", argument)
    if len(rows) == len(rows[0]) == 1:
        cells.require("quotes", rows[0][0])
    if len(rows[0]) != _COLUMNS:
        raise CellError(Fault.VALUE, "quotes needs five columns")
    flat = [cell if type(cell) is float else _number(cell) for cell in chain.from_iterable(rows)]
    return Quotes.of(np.array(flat).reshape(-1, _COLUMNS))


@contextmanager
def _fitting(
    quotes: object, dividends: object, terms: dict[str, object]
) -> Iterator[tuple[Quotes, Options]]:
    market, listed = Options.of(read_one(terms), read_dividends(dividends)), _quotes(quotes)
    if market.dividends:
        tried = at_strikes(market, listed.K, listed.K > 0.0)
        workload.limit_options(tried.replace(sigma=np.full(len(tried), 0.3)), workload.VOLATILITY)
    try:
        yield listed, market
    except NoFit as failure:
        raise CellError(failure.fault, str(failure)) from None


def implied_yield(quotes: object, dividends: object, **terms: object) -> Result:
    with _fitting(quotes, dividends, terms) as given:
        return smile.fitted(*given).q


def smile_vol(K: object, quotes: object, dividends: object, **terms: object) -> Result:
    strikes = read({"K": K})
    with _fitting(quotes, dividends, terms) as given:
        return spills.in_shape(smile.volatilities(*given, strikes.columns["K"]), strikes)
