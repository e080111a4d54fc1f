"""The formulas that take ranges of options. An AMPUT_ one differs only in taking h and tol."""

from collections.abc import Sequence

from xlput.formulas import spills, workload
from xlput.formulas.cells import Result, is_omitted
from xlput.formulas.ranges import Broadcast, read, read_one
from xlput.formulas.schedules import read_schedules, without_schedules
from xlput.pricing import valuation
from xlput.pricing.implied.strike import strike
from xlput.pricing.implied.volatility import volatility
from xlput.pricing.options import Options, terms_among
from xlput.pricing.validation.refusals import Valuation


def _read(cells: dict[str, object]) -> tuple[Broadcast, Options]:
    inputs = read(without_schedules(cells))
    return inputs, Options.of(**terms_among(inputs.columns), **read_schedules(cells))


def price(**cells: object) -> Result:
    inputs, options = _read(cells)
    workload.limit_options(options, workload.PRICE)
    return spills.in_shape(valuation.value(options, ("price",)), inputs)


def greeks(fields: object, **cells: object) -> Result:
    inputs, options = _read(cells)

    def value(names: Sequence[str]) -> Valuation:
        workload.limit_options(options, workload.GREEKS, names)
        return valuation.value(options, names)

    return spills.by_option(value, inputs, fields)


def boundary(times: object, **cells: object) -> Result:
    if is_omitted("times", times):
        read_one(without_schedules(cells))
        _, option = _read(cells)
        workload.limit_options(option, workload.GREEKS)
        return spills.boundary_table(option)
    inputs, options = _read({**cells, "times": times})
    workload.limit_options(options, workload.GREEKS)
    return spills.in_shape(valuation.boundary(options, inputs.columns["times"]), inputs)


def implied_vol(**cells: object) -> Result:
    inputs, options = _read(cells)
    workload.limit_options(workload.each_apart(options), workload.VOLATILITY)
    return spills.in_shape(volatility(options, inputs.columns["price"]), inputs)


def strike_for_delta(**cells: object) -> Result:
    inputs, options = _read(cells)
    # With cash dividends, each strike that is tried needs a solve of its own.
    tried = workload.each_apart(options) if options.dividends else options
    workload.limit_options(tried, workload.STRIKE)
    return spills.in_shape(strike(options, inputs.columns["delta"]), inputs)
