"""An independent pricer for all that xlput's finite differences take: the textbook scheme.

It shares nothing with the package. One fixed grid runs from S = 0, the steps are Crank-Nicolson's,
and the exercised nodes are found by policy iteration.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator
from scipy.linalg.lapack import dgtsv

_DAMPING_STEPS = 4  # fully implicit, after each kink
DAY = 1 / 365


class Option(NamedTuple):
    """The arguments of `xlput.option_price`, and what they mean."""

    kind: str
    S: float
    K: float
    r: float
    sigma: float
    T: float
    q: float = 0.0
    dividends: tuple = ()
    style: str = "american"
    curve: tuple = ()
    events: tuple = ()

    def interest(self, t):
        """The integral of the forward rate."""
        if not len(self.curve):
            return self.r * t
        years, rates = np.array([(-1.0, self.curve[0][1]), (0.0, 0.0), *self.curve]).T
        areas = years * rates
        far = areas[-1] + 1e3 * (areas[-1] - areas[-2]) / (years[-1] - years[-2])
        now, at_expiry = np.interp([t, self.T], [*years, years[-1] + 1e3], [*areas, far])
        return now + (self.r - at_expiry / self.T) * t

    def growth(self, t):
        """Of the forward, in its logarithm."""
        return 0.0 if "future" in self.style else self.interest(t) - self.q * t

    def drops(self):
        return {t: (cash, sum(share)) for t, cash, *share in self.dividends if 0 < t <= self.T}

    def moves(self):
        return {t: move for t, move in self.events if 0 < t <= self.T}

    def diffusion(self):
        return (self.sigma**2 - sum(move**2 for move in self.moves().values()) / self.T) ** 0.5

    def dates(self):
        bends = (t for t, _ in self.curve if t < self.T)
        return sorted({0.0, self.T, *bends, *self.drops(), *self.moves()})

    def escrow(self, t, after):
        """At the time t, for the dividends later than `after`."""
        worth = 0.0
        kept = 1.0
        for date, (cash, share) in sorted(self.drops().items()):
            if date > after and "escrowed" in self.style:
                kept *= 1 - share
                worth += cash / kept * np.exp(self.growth(t) - self.growth(date))
        return worth

    def older(self, years):
        """On the same forward rates and diffusion."""
        T = self.T - years
        variance = self.sigma**2 * self.T - self.diffusion() ** 2 * years
        start = self.interest(years)
        return self._replace(
            r=(self.interest(self.T) - start) / T if len(self.curve) else self.r,
            sigma=(variance / T) ** 0.5,
            T=T,
            dividends=[(t - years, *paid) for t, *paid in self.dividends],
            curve=[(t - years, (self.interest(t) - start) / (t - years)) for t, _ in self.curve],
            events=[(t - years, move) for t, move in self.events],
        )


def _generator(S, r, sigma, q):
    """The three diagonals of the Black-Scholes operator. The price is straight at the top."""
    down, up = np.diff(S)[:-1], np.diff(S)[1:]
    variance, drift = (sigma * S[1:-1]) ** 2, (r - q) * S[1:-1]
    top = (r - q) * S[-1] / up[-1]
    below = np.r_[0, (variance - drift * up) / (down * (down + up)), -top]
    above = np.r_[0, (variance + drift * down) / (up * (down + up)), 0]
    return below, -below - above - r, above


def _solved(diagonals, right, fixed, values):
    below, middle, above = diagonals
    free = ~fixed
    rows = (below * free)[1:], np.where(free, middle, 1), (above * free)[:-1]
    return dgtsv(*rows, np.where(free, right, values))[3]


def _implicit(diagonals, right, floor, exercised):
    for _ in range(20):
        free = ~exercised
        V = _solved(diagonals, right, exercised, floor)
        excess = _times(diagonals, V) - right
        exercised = np.where(free, V < floor - 1e-11, excess > 0) & (floor > 0)
        if (exercised != free).all():
            break
    return V, exercised


def _times(diagonals, V):
    below, middle, above = diagonals
    return middle * V + np.r_[0, below[1:] * V[:-1]] + np.r_[above[:-1] * V[1:], 0]


class _Solution:
    """The price on a grid, and the chance of early exercise if there is a `cutoff` for that."""

    def __init__(self, o, nodes, steps, cutoff):
        self.option, self.steps, self.cutoff = o, steps, cutoff
        std_dev = o.sigma * o.T**0.5
        paid = sum(cash / o.K + share for cash, share in o.drops().values())
        drift = max(abs(o.growth(t)) for t in o.dates())
        reach = np.abs(np.log(np.divide(o.S, o.K))).max() + 5 * std_dev + drift + 10 * paid
        u = np.linspace(-1, 1, nodes) * np.arcsinh(2 * reach / std_dev)
        self.grid = np.r_[0, o.K * np.exp(std_dev / 2 * np.sinh(u))]
        self.V = self.payoff(0.0)
        self.exercised = np.zeros(self.grid.size, bool)
        self.early = np.zeros(self.grid.size)

    def at(self, spots):
        with np.errstate(over="ignore", divide="ignore"):  # slopes that underflow
            return PchipInterpolator(self.grid, self.V)(spots)

    def payoff(self, escrow):
        gain = self.grid + escrow - self.option.K
        return np.maximum(gain if self.option.kind == "call" else -gain, 0)

    def floor(self, t, after):
        is_american = "european" not in self.option.style
        return self.payoff(self.option.escrow(t, after)) * is_american

    def diffuse(self, r, sigma, q, length, floor_at, counts):
        """`floor_at` takes the time gone back."""
        generator = _generator(self.grid, r, sigma, q)
        undiscounted = generator[0], generator[1] + r, generator[2]
        times = length * np.linspace(0, 1, self.steps + 1) ** 2
        for step, k in enumerate(np.diff(times)):
            new = k if step < _DAMPING_STEPS else k / 2
            diagonals, right = _system(generator, self.V, k, new)
            floor = floor_at(times[step + 1])
            self.V, self.exercised = _implicit(diagonals, right, floor, self.exercised)
            if self.cutoff:
                system = _system(undiscounted, self.early, k, k)  # implicit, lest it oscillate
                self.early = _solved(*system, self.exercised & counts, 1.0)

    def event(self, move):
        self.diffuse(0.0, move, 0.0, 1.0, lambda _: 0 * self.grid, counts=False)

    def drop(self, t, cash, share):
        risky_cash = 0.0 if "escrowed" in self.option.style else cash
        dropped = np.maximum(self.grid * (1 - share) - risky_cash, 0.0)
        held = self.at(dropped)
        floor = self.floor(t, after=t - 1e-12)
        self.V = np.maximum(held, floor)
        self.early = np.where(floor > held + 1e-9, 1.0, np.interp(dropped, self.grid, self.early))

    def period(self, start, end):
        o = self.option
        length = end - start
        r = (o.interest(end) - o.interest(start)) / length
        q = r - (o.growth(end) - o.growth(start)) / length
        fixed = self.floor(start, start)

        def floor_at(gone):
            return self.floor(end - gone, start) if "escrowed" in o.style else fixed

        self.diffuse(r, o.diffusion(), q, length, floor_at, counts=end <= self.cutoff)


def _system(generator, V, k, new):
    below, middle, above = generator
    return (-new * below, 1 - new * middle, -new * above), V + (k - new) * _times(generator, V)


def _solve(o, nodes, steps, cutoff=0.0):
    """`steps` lie between one date and the next."""
    solution = _Solution(o, nodes, steps, cutoff)
    for end, start in pairwise(sorted({*o.dates(), cutoff}, reverse=True)):
        if end in o.moves():
            solution.event(o.moves()[end])
        if end in o.drops():
            solution.drop(end, *o.drops()[end])
        solution.period(start, end)
    return solution


def _on_two_grids(o, read, cutoff=0.0, fineness=1):
    steps = 60 + 240 // (len(o.dates()) - 1)
    spots = o.S - o.escrow(0.0, 0.0)
    return [read(_solve(o, 1500 * n, steps * n, cutoff), spots) for n in (fineness, 2 * fineness)]


def price(*arguments, american=True, fineness=1):
    """As `xlput.option_price`; extrapolated from two grids, which `fineness` multiplies."""
    option = Option(*arguments) if american else Option(*arguments, style="european")
    coarse, fine = _on_two_grids(option, _Solution.at, fineness=fineness)
    return fine + (fine - coarse) / 3


def greeks(o):
    """Price, delta, theta, vega and rho, in xlput's units. The last three are differences."""

    def read(solution, spots):
        spline = CubicSpline(solution.grid, solution.V)
        return np.array([spline(spots), spline(spots, 1)])

    def solved(option):
        coarse, fine = _on_two_grids(option, read)
        return fine + (fine - coarse) / 3

    def slope(changed, step):
        return (solved(changed(step)) - solved(changed(-step)))[0] / (2 * step)

    value, delta = solved(o)
    return {
        "price": value,
        "delta": delta,
        "theta": slope(o.older, min(0.02 * o.dates()[1], DAY)) * DAY,
        "vega": slope(lambda step: o._replace(sigma=o.sigma + step), 2e-3 * o.diffusion()) / 100,
        "rho": slope(lambda step: o._replace(r=o.r + step), 1e-4) / 100,
    }


def prob_early(o):
    """Its errors are of the first order, and are extrapolated as such."""
    cutoff = max([o.T - DAY, *o.drops()])
    coarse, fine = _on_two_grids(o, lambda s, spots: np.interp(spots, s.grid, s.early), cutoff)
    return 2 * fine - coarse
