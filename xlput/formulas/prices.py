"""The formulas that take ranges of options. An AMPUT_ one differs only in taking h and tol."""

from functools import partial

import numpy as np

from xlput.formulas import spills, workload
from xlput.formulas.cells import Result, is_omitted
from xlput.formulas.ranges import Broadcast, read, read_dividends, read_one
from xlput.pricing import valuation
from xlput.pricing.implied.strike import strike
from xlput.pricing.implied.volatility import volatility
from xlput.pricing.options import Options, terms_among


def _read(cells: dict[str, object], dividends: object, cost: float) -> tuple[Broadcast, Options]:
    inputs = read(cells)
    options = Options.of(**terms_among(inputs.columns), dividends=read_dividends(dividends))
    # A search is as long as if each option had a solve of its own.
    is_sought = "sigma" not in cells or ("K" not in cells and bool(options.dividends))
    tried = options.replace(sigma=np.linspace(0.2, 0.4, len(options))) if is_sought else options
    workload.limit_options(tried, cost)
    return inputs, options


def price(dividends: object = None, **cells: object) -> Result:
    inputs, options = _read(cells, dividends, workload.PRICE)
    return spills.in_shape(valuation.value(options, ("price",)), inputs)


def greeks(fields: object, dividends: object = None, **cells: object) -> Result:
    inputs, options = _read(cells, dividends, workload.GREEKS)
    return spills.by_option(partial(valuation.value, options), inputs, fields)


def boundary(times: object, dividends: object = None, **cells: object) -> Result:
    if is_omitted("times", times):
        read_one(cells)
        return spills.boundary_table(_read(cells, dividends, workload.GREEKS)[1])
    inputs, options = _read({**cells, "times": times}, dividends, workload.GREEKS)
    return spills.in_shape(valuation.boundary(options, inputs.columns["times"]), inputs)


def implied_vol(dividends: object, **cells: object) -> Result:
    inputs, options = _read(cells, dividends, workload.VOLATILITY)
    return spills.in_shape(volatility(options, inputs.columns["price"]), inputs)


def strike_for_delta(dividends: object, **cells: object) -> Result:
    inputs, options = _read(cells, dividends, workload.STRIKE)
    return spills.in_shape(strike(options, inputs.columns["delta"]), inputs)
