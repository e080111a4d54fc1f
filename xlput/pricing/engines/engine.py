"""What an engine offers, and the answers that most of them share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xlput.methods.black_scholes import DELTA, GAMMA, HUGE, PRICE, RHO, SPEED, THETA, europeans
from xlput.methods.compiled import Flags, Floats, Indices
from xlput.methods.integral.search import Tolerance
from xlput.pricing.options import Options
from xlput.pricing.problems import escrow, lognormal_spot

# For a root search: the prices of some rows at some volatilities, less those at zero volatility;
# and their vegas, or NaN.
TimeValues = Callable[[Indices, Floats], tuple[Floats, Floats]]
LAST_STEP = 1e-6  # of a search, as a share of sigma. The error after it is far smaller.

_SPOTS_SHOWN = 101


class SolveReport(NamedTuple):
    """How one option was solved. The defaults describe a method without a grid to show."""

    method: str
    h: float = 0.0
    nodes: int = 0
    steps_taken: int = 0
    steps_rejected: int = 0
    least_step: float = 0.0
    greatest_step: float = 0.0
    seconds: float = 0.0
    error_estimate: float = 0.0


def black_scholes(o: Options) -> Floats:
    """The European price and Greeks, of options whose spot `is_lognormal`."""
    values = europeans(o.call, lognormal_spot(o), o.K, o.r, o.sigma, o.T, o.q)
    if (o.dividends or o.curve or o.events) and (rows := ~o.is_steady()).any():
        values[:, rows] = _in_todays_terms(o.take(rows), values[:, rows])
    return values


def _in_todays_terms(o: Options, values: Floats) -> Floats:
    """From derivatives in the `lognormal_spot`, and a theta at the average rate and volatility."""
    kept = o.share_kept()
    set_aside, set_aside_in_r = escrow(o)
    r, q = o.rates_until(0.0)
    spread = o.diffusion() * (o.S - set_aside)
    with np.errstate(all="ignore"):
        for power, row in enumerate((DELTA, GAMMA, SPEED), 1):
            values[row] *= kept**power
        values[RHO] -= values[DELTA] * set_aside_in_r
        diffusion = 0.5 * spread * (spread * np.minimum(values[GAMMA], HUGE))
        values[THETA] = r * values[PRICE] - (r - q) * o.S * values[DELTA] - diffusion
    return values


class Engine(ABC):
    """A method, for valid options that it accepts.

    No result may depend on the other options of the call, on what else is wanted, or on the cache.
    """

    name: str
    # What can move a price where volatility plays no part, as a share of spot, strike or price.
    noise = 1e-14
    sigma_bump = 1e-3  # the share of sigma over which its Greeks can be differenced

    @abstractmethod
    def accepts(self, options: Options) -> Flags:
        """Which it takes, of those that no earlier engine took. They may be scalars."""

    @abstractmethod
    def greeks(self, options: Options, wanted: frozenset[int]) -> Floats:
        """The rows of `black_scholes`, in its units; only those wanted need be filled."""

    @abstractmethod
    def boundary(self, options: Options, tau: Floats) -> Floats:
        """Each option's exercise boundary with `tau` years left; 0 or infinity if none."""

    @abstractmethod
    def seconds(self, options: Options) -> float:
        """About how long one thread would take over the prices, with the cache empty."""

    def extra_seconds(self, options: Options, wanted: frozenset[int]) -> float:
        """And over any of the wanted `greeks` that cost far more than a price."""
        return 0.0

    def finer(self) -> "Engine":
        """The engine whose Greeks are smooth enough to be differenced."""
        return self

    def far_boundary(self, options: Options, tau: Floats) -> Floats:
        """The other end of the exercise region."""
        return np.where(options.call, np.inf, 0.0)

    def european(self, options: Options) -> Floats:
        """The price without early exercise, in the same model."""
        return black_scholes(options)[PRICE]

    def jobs(self, count: int) -> list[slice]:
        """How to share so many options' root searches among threads."""
        return [slice(start, start + 512) for start in range(0, count, 512)]

    def searches(self, options: Options, lowest: Floats) -> list[tuple[TimeValues, Tolerance]]:
        """Pricers and tolerances that refine the European implied volatility, in turn."""
        return []

    def describe(self, option: Options) -> SolveReport:
        return SolveReport(self.name)

    def nodes(self, option: Options) -> Floats:
        """The spots of one option's grid, or else some around the strike."""
        reach = np.clip(4.0 * option.sigma[0] * np.sqrt(option.T[0]), 0.25, 5.0)
        return option.K[0] * np.exp(np.linspace(-reach, reach, _SPOTS_SHOWN))

    def times(self, option: Options) -> Floats:
        """The years to expiry at the start of one option's solve, and after each of its steps."""
        return np.zeros(1)
