"""The strike at which an option has a given delta."""

import numpy as np

from xlput.methods.compiled import Floats, Indices
from xlput.pricing.options import Options
from xlput.pricing.validation.checks import check
from xlput.pricing.validation.refusals import Fault, Refusals, Valuation, show
from xlput.pricing.valuation import value

_LEAST_POINTS = 2.0  # a delta from here on, if out of reach, was meant in hundredths
_LEAST_STEP = 1e-3  # in ln K, where there is no volatility to give a scale
_TOLERANCES = {"fatol": 1e-10, "xatol": 1e-15}
_JUMP = 1e-4  # a delta that is missed by more lies in a jump, as at expiry
_FLAT = 1e-13


def check_deltas(options: Options, delta: Floats) -> Refusals:
    """The limits on the inputs. Only a negative yield lets a delta pass 1."""
    refusals = check(options, delta=delta)
    with np.errstate(all="ignore"):
        in_points = np.abs(delta) >= np.maximum(_LEAST_POINTS, np.exp(-options.q * options.T))

    def explain(row: int) -> str:
        return f"delta = {show(delta[row])} is too large; type {show(delta[row] / 100)}"

    refusals.add(in_points, Fault.NUM, "delta", explain)
    return refusals


def strike(options: Options, delta: Floats) -> Valuation:
    """The column "K". `options.K` is ignored, and so is the sign of a put's delta."""
    from scipy.optimize import elementwise  # slow to import
    from scipy.special import ndtri

    def none(row: int) -> str:
        return f"no strike has delta = {show(delta[row])}"

    refusals = check_deltas(options, delta)
    refusals.add(options.call & (delta < 0.0), Fault.NUM, "delta", none)
    rows = np.flatnonzero(refusals.ok)
    o = options.take(rows)
    size = np.abs(delta[rows])
    sign = np.where(o.call, 1.0, -1.0)
    std_dev = o.sigma * np.sqrt(o.T)
    scale = np.where(size > 0.0, size, 1.0)

    def miss(x: Floats, among: Indices) -> Floats:
        with np.errstate(over="ignore"):
            tried = o.take(among).replace(K=o.S[among] * np.exp(x))
            return (np.abs(value(tried, ["delta"]).columns["delta"]) - size[among]) / scale[among]

    # From the European strike, outwards until the delta is bracketed.
    d1 = sign * ndtri(np.clip(size * np.exp(o.q * o.T), 1e-300, 0.999))
    start = np.clip((o.r - o.q) * o.T + std_dev * (0.5 * std_dev - d1), -100.0, 100.0)
    step = np.clip(0.1 * std_dev, _LEAST_STEP, 1.0)
    every = np.arange(rows.size)
    bracket = elementwise.bracket_root(miss, start - step, start + step, args=(every,), maxiter=20)
    root = elementwise.find_root(miss, bracket.bracket, args=(every,), tolerances=_TOLERANCES)
    found = np.abs(root.f_x) * scale <= _JUMP

    # Delta is flat where the option is exercised or has no volatility. Elsewhere it only seems so,
    # to rounding, near a limit that it never reaches.
    beside = [np.abs(miss(root.x + side * 10.0 * step, every)) <= _FLAT for side in (-1.0, 1.0)]
    flat = found & (beside[0] | beside[1] | ((size >= 1.0) & (o.q >= 0.0)))
    can_be_flat = (std_dev == 0.0) | ((size == 1.0) & ~o.is_never_exercised())

    strikes = np.full(delta.size, np.nan)
    many = np.zeros(delta.size, np.bool_)
    strikes[rows] = np.where(found & ~flat, o.S * np.exp(root.x), np.nan)
    many[rows] = flat & can_be_flat
    refusals.add(many, Fault.NA, "delta", lambda row: f"many strikes have {show(delta[row])}")
    refusals.add(np.isnan(strikes), Fault.NUM, "delta", none)
    return Valuation({"K": strikes}, refusals)
