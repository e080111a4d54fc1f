"""One put by one of the schemes that the paper compares: its settings, their limits, its solve."""

import math
import time
from typing import NamedTuple

from xlput.methods import binomial
from xlput.methods.front_fixing import variants
from xlput.methods.front_fixing.plan import LONGEST_SECONDS, NODES, Put, plan
from xlput.pricing.runtime.cache import SOLVES
from xlput.pricing.validation.paper_terms import ROUNDING, too_coarse
from xlput.pricing.validation.refusals import InputError, show

_MOST_STEPS = 2_000_000  # the solver logs each one
_SECONDS_A_TREE_NODE = 0.4e-9  # on one core of an AMD EPYC

_TREE_STEPS = 10_000
_TOL = 1e-8  # the paper's
_NODES_TO_SCALE = 30.0  # an automatic h is the coarsest one, or 1 if that is less, over this
# Steps of the classical method, in h²/σ². The fastest mode decays at the rate 3, and the method
# damps it up to a step of 2.78/3.
_AUTOMATIC_STEP = 0.1
_STABLE_STEP = 0.9
_ROOM = 1.25  # times a price's domain, so that cutting the tail adds nothing to a fine grid's error
_TINY = 1e-100  # a smaller sigma or T would let the automatic settings underflow


class Scheme(NamedTuple):
    method: str  # "rkf", "rk4" or "crr"
    kim: bool = False
    one_equation: bool = False


class TimedResult(NamedTuple):
    """A solve on a strike of 1, and the processor time that it took."""

    result: variants.Result
    seconds: float

    @property
    def nbytes(self) -> int:
        return self.result.nbytes


class _Unstable(NamedTuple):
    """Kept in a solve's place, so that asking why it failed does not repeat it."""

    nbytes: int = 0


class _TreePrice(NamedTuple):
    price: float
    nbytes: int = 0


class Job(NamedTuple):
    """What one solve serves. Needs r, sigma and T above 0. `of` fills in its settings."""

    scheme: Scheme
    r: float
    sigma: float
    T: float
    h: float = 0.0
    tol: float = 0.0
    dt: float = 0.0
    gamma_and_speed: bool = False  # whether their own equations are stepped

    @classmethod
    def of(
        cls, scheme: Scheme, r: float, sigma: float, T: float, h: float, tol: float, dt: float
    ) -> "Job":
        """Choose the settings that are 0, and drop those that the scheme does not use."""
        job = cls(scheme, r, sigma, T)
        if scheme.method == "crr":
            return job._replace(dt=min(dt, T) or T / _TREE_STEPS)
        job = job._replace(h=h or min(job._put.coarsest_h, 1.0) / _NODES_TO_SCALE)
        if scheme.method == "rkf":
            return job._replace(tol=tol or _TOL)
        return job._replace(dt=dt or _AUTOMATIC_STEP * job._unit_of_time)

    @property
    def _unit_of_time(self) -> float:
        return (min(self.h, self._put.coarsest_h) / self.sigma) ** 2

    @property
    def _put(self) -> Put:
        return Put(self.r, self.sigma, self.T, self.h, self.tol)

    @property
    def _variant(self) -> variants.Variant:
        return variants.Variant(
            h=self.h,
            tol=self.tol or _TOL,
            k=self.dt or None,
            x_max=_ROOM * self.h * float(plan(self._put, 0.0).grids[-1, NODES]),
            capped=False,
            kim=self.scheme.kim,
            one_equation=self.scheme.one_equation,
            gamma_and_speed=self.gamma_and_speed,
        )

    def seconds(self) -> float:
        """About how long the solve takes, or for the tree each price.

        Raises `InputError` for settings that cannot give a sound result in time.
        """
        if min(self.sigma, self.T) < _TINY:
            raise InputError("sigma or T is too small for this scheme; use AMPUT_PRICE")
        seconds = self._tree_seconds() if self.scheme.method == "crr" else self._grid_seconds()
        if not seconds <= LONGEST_SECONDS:
            settings = {"h": self.h, "tol": self.tol, "dt": self.dt}
            used = " and ".join(
                f"{name} = {value:.4g}" for name, value in settings.items() if value
            )
            raise InputError(f"with {used} the solve would be too long; give larger settings")
        return seconds

    def _tree_seconds(self) -> float:
        steps = self.T / self.dt
        if steps > _MOST_STEPS:
            return math.inf
        if self.r * math.sqrt(self.T / round(steps)) >= self.sigma:
            raise InputError(
                f"dt = {show(self.dt)} gives the tree a probability above 1; "
                f"it must be below σ²/r² = {(self.sigma / self.r) ** 2:.4g}"
            )
        return _SECONDS_A_TREE_NODE * 0.5 * steps * steps

    def _grid_seconds(self) -> float:
        if reason := too_coarse(self._put):
            raise InputError(reason)
        if self._put.has_negligible_rate:
            raise InputError(
                f"r = {show(self.r)} is too small for a grid to find the boundary; use AMPUT_PRICE"
            )
        if self.dt > (limit := _STABLE_STEP * self._unit_of_time) * (1.0 + ROUNDING):
            raise InputError(
                f"dt = {show(self.dt)} is unstable with h = {show(self.h)}: it must be at most "
                f"{_STABLE_STEP}h²/σ² = {limit:.4g}"
            )
        if self.T > _MOST_STEPS * (self.dt or self._unit_of_time):
            return math.inf
        return variants.seconds(self.r, self.sigma, self.T, self._variant)

    def tree_price(self, S: float, K: float) -> float:
        def price() -> _TreePrice:
            self.seconds()
            steps = round(self.T / self.dt)
            return _TreePrice(binomial.put_price(S, K, self.r, self.sigma, self.T, steps))

        return SOLVES.fetch((self, S, K), price).price

    def solved(self) -> TimedResult:
        """The solve on a grid, through the cache."""
        solve = SOLVES.fetch(self, self._solve)
        if isinstance(solve, _Unstable):
            raise InputError("the scheme is unstable here; give a smaller h, tol or dt")
        return solve

    def _solve(self) -> TimedResult | _Unstable:
        self.seconds()
        start = time.thread_time()
        try:
            result = variants.solve(1.0, self.r, self.sigma, self.T, self._variant)
        except ValueError:
            return _Unstable()
        return TimedResult(result, time.thread_time() - start)
