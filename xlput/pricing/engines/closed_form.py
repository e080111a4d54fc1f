"""The engine for cases with exact answers: no time left, no volatility, or no early exercise."""

import numpy as np

from xlput.methods import deterministic
from xlput.methods.compiled import Flags, Floats
from xlput.pricing.engines.engine import Engine, black_scholes
from xlput.pricing.options import Options
from xlput.pricing.problems import pose


def without_volatility(o: Options) -> Floats:
    return deterministic.greeks(pose(o, o.T), o.schedule(), o.S, o.K)


class ClosedForm(Engine):
    name = "exact formula"
    sigma_bump = 1e-5

    def accepts(self, options: Options) -> Flags:
        o = options
        never = o.is_never_exercised()
        if o.dividends:
            never &= ~o.meets_dividend() | (~o.is_american() & o.is_lognormal())
        return (o.T == 0.0) | never | ((o.sigma == 0.0) & o.is_steady())

    def greeks(self, options: Options, wanted: frozenset[int]) -> Floats:
        values = black_scholes(options)
        rows = ((options.sigma == 0.0) & ~options.is_never_exercised()) | (options.T == 0.0)
        if rows.any():
            values[:, rows] = without_volatility(options.take(rows))
        return values

    def boundary(self, options: Options, tau: Floats) -> Floats:
        """K·min(1, r/q) for a put: where the interest on the strike outweighs the yield."""
        r, q = options.put_rates()
        with np.errstate(all="ignore"):
            share = np.where(options.is_never_exercised(), 0.0, np.where(q > r, r / q, 1.0))
            return np.where(options.call, options.K / share, options.K * share)

    def far_boundary(self, options: Options, tau: Floats) -> Floats:
        with np.errstate(all="ignore"):
            far = options.K * options.r / options.q
        return np.where(options.has_two_boundaries(), far, super().far_boundary(options, tau))

    def seconds(self, options: Options) -> float:
        return 1e-6 * len(options)
