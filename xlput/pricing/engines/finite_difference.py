"""The engine for cash dividends and for two boundaries. One solve serves every spot."""

import numpy as np

from xlput.methods.black_scholes import DELTA, GAMMA, PRICE, RHO, ROWS, SPEED, THETA, VEGA
from xlput.methods.compiled import Flags, Floats, Indices
from xlput.methods.integral.search import Tolerance
from xlput.pricing.engines.closed_form import ClosedForm, without_volatility
from xlput.pricing.engines.engine import LAST_STEP, Engine, TimeValues, black_scholes
from xlput.pricing.engines.integral import Integral
from xlput.pricing.engines.obstacle_problem import (
    deterministic_intervals,
    is_deterministic,
    reach_for,
    solve,
)
from xlput.pricing.options import SAME_TIME, Options, Style
from xlput.pricing.runtime import sharing

_PRICE = frozenset({PRICE})
_SIGMA_ERROR = 5e-7  # a search stops as soon as it is likely this near, to spare a solve
_BUMP_SHARES = {"sigma": 4e-3, "r": 2e-2}
_LEAST_BUMP = 1e-4
# Rough times for one thread: a solve's fixed part, one stage, and one spot.
_SOLVE_SECONDS = 2e-5
_STAGE_SECONDS = 4e-5
_READ_SECONDS = 1e-6
_ALONE = 5.0  # how many times as long a solve takes with no others beside it
# How rate times years adds stages and, if the rate is negative, work to each.
_RATE_A_STAGE = 2.0
_FINER_A_RATE = 30.0
_MOST_FINER = 8.0


class FiniteDifference(Engine):
    name = "finite differences on the obstacle problem"
    noise = 1e-9
    sigma_bump = 1e-2

    def __init__(self, fineness: float = 1.0) -> None:
        self._fineness = fineness

    def finer(self) -> Engine:
        return FiniteDifference(2.0 * self._fineness)

    def accepts(self, options: Options) -> Flags:
        return options.meets_dividend() | options.has_two_boundaries()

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
        reach = reach_for(np.log(o.S) - np.log(o.K))
        tangents = wanted & {VEGA, RHO}
        values, _ = solve(o, o.T, reach, self._fineness, bool(tangents))
        with np.errstate(over="ignore"):
            for row in (PRICE, THETA, *tangents):
                values[row] *= o.K
            values[GAMMA] /= o.K
            values[SPEED] = values[SPEED] / o.K / o.K
        # Tangents are too coarse across the moment when two boundaries meet.
        if tangents and (two := o.has_two_boundaries() & (values[THETA] != 0.0)).any():
            for row in tangents:
                values[row, two] = self._slope(o.take(two), "sigma" if row == VEGA else "r")
        return values

    def _slope(self, options: Options, name: str) -> Floats:
        middle = getattr(options, name)
        rate_scale = options.sigma / np.sqrt(options.T)
        scale = np.minimum(np.abs(middle), rate_scale) if name == "r" else middle
        bump = np.maximum(_BUMP_SHARES[name] * scale, _LEAST_BUMP)
        low, high = np.maximum(middle - bump, -np.inf if name == "r" else 0.0), middle + bump
        down, up = (self.greeks(options.replace(**{name: end}), _PRICE) for end in (low, high))
        return (up - down)[PRICE] / (high - low)

    def european(self, options: Options) -> Floats:
        """Never above the American price, where the errors of two solves could otherwise put it."""
        values = np.empty(len(options))
        paying = options.meets_dividend()
        if not paying.all():
            values[~paying] = super().european(options.take(~paying))
        if paying.any():
            some = options.take(paying)
            both = some, some.replace(style=np.full(len(some), Style.EUROPEAN))
            values[paying] = np.minimum(*(self.greeks(each, _PRICE)[PRICE] for each in both))
        return values

    def boundary(self, options: Options, tau: Floats) -> Floats:
        return _exercise_boundary(options, tau, is_far=False)

    def far_boundary(self, options: Options, tau: Floats) -> Floats:
        return _exercise_boundary(options, tau, is_far=True)

    def jobs(self, count: int) -> list[slice]:
        return [slice(None)]  # its solves are long enough to be jobs themselves

    def searches(self, options: Options, lowest: Floats) -> list[tuple[TimeValues, Tolerance]]:
        def at(rows: Indices, sigma: Floats) -> Floats:
            prices = self.greeks(options.take(rows).replace(sigma=sigma), _PRICE)[PRICE]
            return np.where(np.isfinite(prices), np.maximum(prices - lowest[rows], 0.0), np.nan)

        return [(at, (LAST_STEP, _SIGMA_ERROR))]

    def seconds(self, options: Options) -> float:
        o = options
        solves = options.take(
            sharing.distinct(
                o.call.astype(float), o.K, o.r, o.sigma, o.T, o.q, o.style.astype(float)
            )
        )
        r, q = solves.put_rates()
        sigma = solves.sigma
        T = solves.T
        stages = solves.dividends_met() + 1.0
        # A boundary costs more the further the drift carries it, in units of the diffusion.
        travel = np.abs(r - q) * np.sqrt(T / stages) / np.maximum(sigma, 1e-9)
        effort = np.where(solves.is_never_exercised(), 0.5, 1.0 + np.minimum(travel, 5.0) ** 2)
        effort *= np.where(r < 0.0, np.minimum(2.0 - _FINER_A_RATE * r * T, _MOST_FINER), 1.0)
        stages += np.maximum(np.abs(r), np.abs(q)) * T / _RATE_A_STAGE
        stages += 2.0 * np.log1p(sigma**2 * T)  # a kink outgrows its grid
        solving = _SOLVE_SECONDS + _STAGE_SECONDS * stages * effort
        return float(max(solving.sum(), _ALONE * solving.max())) + len(options) * _READ_SECONDS


def _keep_bounds(values: Floats, options: Options) -> None:
    """Restore the bounds and signs that hold exactly, and that the solver's error could cross."""
    least = options.intrinsic() * options.is_american()
    plain = ~options.meets_dividend()
    if plain.any():
        least[plain] = np.maximum(least[plain], black_scholes(options.take(plain))[PRICE])
    values[PRICE] = np.maximum(values[PRICE], least)
    sign = np.where(options.call, 1.0, -1.0)
    for row in (DELTA, RHO):
        values[row] = sign * np.maximum(sign * values[row], 0.0)
    floor = np.where(options.call | plain, 0.0, -np.inf)  # the spot's floor can make a put concave
    for row in (GAMMA, VEGA):
        values[row] = np.maximum(values[row], floor)


def _solved_boundary(options: Options, tau: Floats, is_far: bool) -> Floats:
    """Over the strike, from the solve that prices a spot there, so that the two agree."""
    shares = solve(options, tau, 0.0 * tau)[1][int(is_far)]
    with np.errstate(divide="ignore"):
        elsewhere = reach_for(np.clip(np.log(shares), -10.0, 10.0))
    if (rows := elsewhere > 0.0).any():
        shares[rows] = solve(options.take(rows), tau[rows], elsewhere[rows])[1][int(is_far)]
    return shares


def _exercise_boundary(options: Options, tau: Floats, is_far: bool) -> Floats:
    """One end of the exercise interval nearest the strike. On an ex-date, it is before the drop."""
    dates = np.append(options.schedule()[:, 0], np.inf)
    passed = options.T - tau
    following = dates[np.searchsorted(dates, passed - SAME_TIME)]
    pays = following <= options.T + SAME_TIME
    is_now = (following <= passed + SAME_TIME) & (passed > 0)
    rest = options.replace(T=tau, dividends=())
    # A put gains by waiting for the drop. A call with no boundary of its own waits until then.
    never = np.where(options.call, rest.is_never_exercised() & ~is_now, is_now)
    left = ~(pays & never) & options.is_american()
    levels = np.where(options.call, np.inf, 0.0)
    for engine in ClosedForm(), Integral():
        if (rows := left & ~pays & engine.accepts(rest) & ~rest.has_two_boundaries()).any():
            end = engine.far_boundary if is_far else engine.boundary
            levels[rows], left = end(rest.take(rows), tau[rows]), left & ~rows
    exact = is_deterministic(options, tau) & ~(pays & (tau == 0.0))
    with np.errstate(over="ignore"):
        if (rows := left & exact).any():
            shares = deterministic_intervals(options.take(rows), tau[rows])[int(is_far)]
            levels[rows] = options.K[rows] * shares
        if (rows := left & ~exact).any():
            levels[rows] = options.K[rows] * _solved_boundary(options.take(rows), tau[rows], is_far)
    return levels
