"""The engine for dividends, curves, events and two boundaries. One solve serves every spot."""

import numpy as np

from xlput.methods.black_scholes import DELTA, GAMMA, PRICE, RHO, ROWS, SPEED, THETA, VEGA
from xlput.methods.compiled import Flags, Floats, Indices
from xlput.methods.integral.search import Tolerance
from xlput.pricing.engines import slopes
from xlput.pricing.engines.closed_form import without_volatility
from xlput.pricing.engines.engine import LAST_STEP, Engine, TimeValues, black_scholes
from xlput.pricing.engines.exercise_interval import exercise_boundary
from xlput.pricing.engines.obstacle_problem import (
    ROUGH,
    is_deterministic,
    reach_for_spots,
    solve,
    solving_seconds,
)
from xlput.pricing.options import Options, Style

_PRICE = frozenset({PRICE})
_PRICE_AND_VEGA = frozenset({PRICE, VEGA})
_ROUGH_TOLERANCE = 3e-2, 0.0
_SIGMA_ERROR = 1e-6  # a search stops as soon as it is likely this near, to spare a solve
_SLOPES = {VEGA: slopes.in_diffusion, RHO: slopes.in_r}
_SLOPE_FINENESS = 2.0


class FiniteDifference(Engine):
    name = "finite differences on the obstacle problem"
    noise = 1e-9
    sigma_bump = 1e-2

    def __init__(self, fineness: float = 1.0) -> None:
        self._fineness = fineness

    def finer(self) -> Engine:
        return FiniteDifference(2.0 * self._fineness)

    def accepts(self, options: Options) -> Flags:
        return ~options.is_steady() | options.has_two_boundaries()

    def greeks(self, options: Options, wanted: frozenset[int]) -> Floats:
        exact = is_deterministic(options, options.T)
        if not np.count_nonzero(exact):
            values = self._solved(options, wanted)
        else:
            values = np.empty((ROWS, len(options)))
            values[:, exact] = without_volatility(options.take(exact))
            if not exact.all():
                values[:, ~exact] = self._solved(options.take(~exact), wanted)
        _keep_bounds(values, options)
        return values

    def _solved(self, o: Options, wanted: frozenset[int]) -> Floats:
        tangents = wanted & {VEGA, RHO}
        values, (near, _) = solve(o, o.T, reach_for_spots(o), self._fineness, bool(tangents))
        with np.errstate(over="ignore"):
            for row in (PRICE, THETA, *tangents):
                values[row] *= o.K
            values[GAMMA] /= o.K
            values[SPEED] = values[SPEED] / o.K / o.K
            if tangents and (met := _may_have_met(o, near) & (values[THETA] != 0.0)).any():
                for row in tangents:
                    values[row, met] = self._slopes(row, o.take(met))
            if o.events:  # the diffusion takes all of a rise in variance
                values[VEGA] *= o.sigma / o.diffusion()
        return values

    def _slopes(self, row: int, options: Options) -> Floats:
        """Vega or rho, where two boundaries may have met and spoilt the solver's tangent."""
        return _SLOPES[row](_fine_prices, options)

    def european(self, options: Options) -> Floats:
        """Never above the American price, where the errors of two solves could otherwise put it."""
        values = np.empty(len(options))
        paying = ~options.is_lognormal()
        if not paying.all():
            values[~paying] = super().european(options.take(~paying))
        if paying.any():
            some = options.take(paying)
            both = some, some.replace(style=np.full(len(some), Style.EUROPEAN))
            values[paying] = np.minimum(*(self.greeks(each, _PRICE)[PRICE] for each in both))
        return values

    def boundary(self, options: Options, tau: Floats) -> Floats:
        return exercise_boundary(options, tau, is_far=False)

    def far_boundary(self, options: Options, tau: Floats) -> Floats:
        return exercise_boundary(options, tau, is_far=True)

    def jobs(self, count: int) -> list[slice]:
        return [slice(None)]  # its solves are long enough to be jobs themselves

    def searches(self, options: Options, lowest: Floats) -> list[tuple[TimeValues, Tolerance]]:
        """On a rough grid, with its vega, which then serves for the last step too."""

        def over_lowest(rows: Indices, prices: Floats) -> Floats:
            return np.where(np.isfinite(prices), np.maximum(prices - lowest[rows], 0.0), np.nan)

        def roughly(rows: Indices, sigma: Floats) -> tuple[Floats, Floats]:
            some = options.take(rows).replace(sigma=sigma)
            values = _Rough(ROUGH).greeks(some, _PRICE_AND_VEGA)
            return over_lowest(rows, values[PRICE]), values[VEGA]

        def in_full(rows: Indices, sigma: Floats) -> tuple[Floats, Floats]:
            values = self.greeks(options.take(rows).replace(sigma=sigma), _PRICE)
            return over_lowest(rows, values[PRICE]), np.full(rows.size, np.nan)

        return [(roughly, _ROUGH_TOLERANCE), (in_full, (LAST_STEP, _SIGMA_ERROR))]

    def seconds(self, options: Options) -> float:
        return solving_seconds(options)

    def extra_seconds(self, options: Options, wanted: frozenset[int]) -> float:
        solves = len(wanted & {VEGA, RHO}) * slopes.MOST_PRICES
        if not (solves and (two := options.has_two_boundaries()).any()):
            return 0.0
        return solves * _SLOPE_FINENESS**2 * solving_seconds(options.take(two))


class _Rough(FiniteDifference):
    """For a search, which does without a vega that would cost more solves."""

    def _slopes(self, row: int, options: Options) -> Floats:
        return np.full(len(options), np.nan)


def _may_have_met(o: Options, boundary: Floats) -> Flags:
    """Of two boundaries. Where nothing happens in the life, they have if there is none today."""
    two = o.has_two_boundaries()
    return two & ~(o.is_steady() & (boundary > 0.0) & (boundary < np.inf)) if two.any() else two


def _fine_prices(options: Options) -> Floats:
    return FiniteDifference(_SLOPE_FINENESS).greeks(options, _PRICE)[PRICE]


def _keep_bounds(values: Floats, options: Options) -> None:
    """Restore the bounds and signs that hold exactly, and that the solver's error could cross."""
    least = options.intrinsic() * options.is_american()
    plain = options.is_lognormal()
    if plain.any():
        least[plain] = np.maximum(least[plain], black_scholes(options.take(plain))[PRICE])
    values[PRICE] = np.maximum(values[PRICE], least)
    sign = np.where(options.call, 1.0, -1.0)
    values[DELTA] = sign * np.maximum(sign * values[DELTA], 0.0)
    # A higher rate shrinks an escrow and so adds volatility, which may outweigh the rest in a put.
    floor = np.where(options.is_put() & options.is_escrowed(), -np.inf, 0.0)
    values[RHO] = sign * np.maximum(sign * values[RHO], floor)
    floor = np.where(options.call | plain, 0.0, -np.inf)  # the spot's floor can make a put concave
    for row in (GAMMA, VEGA):
        values[row] = np.maximum(values[row], floor)
