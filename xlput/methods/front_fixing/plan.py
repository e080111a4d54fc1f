"""The choice of grids and tolerance, and what a solve will cost.

A put has two parameters that matter: its standard deviation σ√T, and its Péclet number 2r√T/σ, the
ratio of drift to diffusion. That is σ√T in units of σ²/(2r), the length over which the perpetual
put decays. A grid's `width` is its number of nodes to σ√T. The automatic width is a smooth function
of the two.

Most of a uniform grid's error is made in the first steps, before the payoff's kink has diffused
over a few nodes. So an automatic solve runs on three grids in turn: it starts on a short, fine one,
drops every other node as the solution widens, and later adds nodes at the far end. A given h has
one grid, as in the paper.
"""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats, no_refcount, subroutine
from xlput.methods.front_fixing.compact import REACH
from xlput.methods.front_fixing.perpetual import settling_time
from xlput.methods.front_fixing.stepping import STEP_CAP
from xlput.methods.lanes import WIDTH

# The columns of a plan's grids. END is in the grid's own unit of time.
H, G, NODES, END = range(4)

PAPER_STRIKE = 100.0  # on which `tol` is stated

# Q² is about 2rT near the boundary. Below this it is lost in the error of any affordable grid.
_LEAST_PECLET = 2e-6
_LEAST_STD_DEV = 1e-300  # a smaller one would leave no h to divide by
_LEAST_SIGMA_IN_R = 1e-150  # with a smaller σ/r, the time that a put takes to settle underflows

_TAIL_STD_DEVS = 5.0  # this many σ√τ above the strike, the price is under TAIL_VALUE·σ√τ
_TAIL_DECAYS = 16.0  # and this many σ²/(2r) above the boundary, it is under TAIL_VALUE·σ²/(2r)
TAIL_VALUE = 1e-7
_SHORT_TAIL = 4.5  # in σ√τ, for the grid that is lengthened later

_HANDOVER_SHARE, _LATEST_HANDOVER = 0.6, 16.0  # a finer grid ends at this σ√τ, in its own nodes
_LENGTHEN_SHARE = 0.7  # until σ√τ is this share of σ√T, the last grid can be shorter
_LOOSEST_TOL = 1e-2  # in the units of `equations`; with more, the first steps can be unstable
_AUTOMATIC_CAP = 1.2  # an automatic grid is never coarse, so it can step nearer the stability limit

# The cost of a solve, fitted to one core of an AMD EPYC.
_SECONDS_A_STEP = 0.1e-6
_SECONDS_A_NODE = 4.5e-9
_CACHED_NODES = 200.0  # a longer grid outgrows the processor's nearest cache
_SECONDS_AN_UNCACHED_NODE = 7e-9  # on top of _SECONDS_A_NODE
_STEPS_FOR_TOL = 8.0  # times tol^(−1/5): what the first steps add
_ROUNDING = 2.5e-18  # times U(0)/(hg): the rounding noise in (20c), in a step of one unit
LONGEST_SECONDS = 10.0
_MOST_STEPS = 1e6
_OVERRUN = 4.0  # a solve is given up at this many times the steps expected


class Put(NamedTuple):
    """What one solve serves, whatever the spot and strike. An h or tol of 0 is to be chosen."""

    r: float
    sigma: float
    T: float
    h: float = 0.0
    tol: float = 0.0

    @property
    def std_dev(self) -> float:
        return max(self.sigma * math.sqrt(self.T), _LEAST_STD_DEV)

    @property
    def peclet(self) -> float:
        return 2.0 * self.r / self.sigma * math.sqrt(self.T)

    @property
    def coarsest_h(self) -> float:
        return self.sigma * min(math.sqrt(self.T), 0.5 * self.sigma / self.r)

    @property
    def terms(self) -> tuple[float, float, float, float]:
        """All that a plan depends on: σ√T, a Péclet number that a grid can serve, h and tol."""
        std_dev = self.std_dev
        return std_dev, max(self.peclet, _LEAST_PECLET * max(std_dev, 1.0)), self.h, self.tol

    @property
    def has_negligible_rate(self) -> bool:
        """Whether r is too small for a grid to find the boundary."""
        _, served, _, _ = self.terms
        return self.peclet < served

    @property
    def is_settled(self) -> bool:
        """Whether it is the perpetual put, at the strike and below."""
        return settling_time(self.r, self.sigma) <= self.T

    def until_settled(self) -> "Put":
        """The put with no more time to run than it takes to settle."""
        sigma = max(self.sigma, _LEAST_SIGMA_IN_R * self.r)
        return self._replace(sigma=sigma, T=min(settling_time(self.r, sigma), self.T))


class Plan(NamedTuple):
    grids: Floats
    tol: float  # in the units of `equations`
    cap: float  # on a step
    floor: float  # from `start_floor`
    steps: float  # expected

    @property
    def seconds(self) -> float:
        return self.steps * step_seconds(float(self.grids[-1, NODES]))

    @property
    def is_affordable(self) -> bool:
        return self.seconds <= LONGEST_SECONDS and self.steps <= _MOST_STEPS


def step_seconds(nodes: float) -> float:
    uncached = max(nodes - _CACHED_NODES, 0.0)
    return _SECONDS_A_STEP + _SECONDS_A_NODE * nodes + _SECONDS_AN_UNCACHED_NODE * uncached


@no_refcount
def most_steps(plan: Plan) -> int:
    return int(_OVERRUN * plan.steps)


@no_refcount
def _automatic_width(std_dev: float, peclet: float) -> float:
    """The figures are fitted to the documented errors, and to a price that is smooth in r."""
    for_kink = math.sqrt(47.5 + 58.0 * std_dev / (std_dev + 0.083))
    for_payoff = 9.3 * std_dev**2 / (std_dev + 0.8) / (1.0 + std_dev / 20.0)  # exp(x) is resolved
    for_decay = 7.5 * peclet**2 / (peclet + 1.0)  # and so is exp(−2rx/σ²)
    for_boundary = 2.3 * (std_dev / (1.0 + std_dev) / peclet) ** 0.25  # the grid's error against Q²
    return math.sqrt(math.sqrt(for_kink**4 + for_boundary**4) + for_payoff**2 + for_decay**2)


def fine_width(put: Put) -> float:
    """For what needs more than the price: rho, the boundary before T, and a measure of error."""
    std_dev, peclet, _, _ = put.terms
    return 1.35 * _automatic_width(std_dev, peclet) + 5.0


@no_refcount
def start_floor(width: float) -> float:
    """The least g that (11f) is given at the start, on a first grid of this width.

    Until the payoff's kink has diffused over a few nodes, the grid's error in Q² is far more than a
    small g, and the boundary chatters, at a cost in steps and in the smoothness of the price. The
    floor falls as h², to keep the scheme's order. The paper's examples lie above it.
    """
    return min(0.01, 4.0 / width / width)


@subroutine
def _lay_out(
    grid: Floats, std_dev: float, peclet: float, width: float, reached: float, tail: float
) -> None:
    """Make a grid cover the boundary's fall and `tail` times σ√τ, until σ√τ is `reached` nodes."""
    h = std_dev / width
    g = peclet / width
    # Near expiry, the boundary is about where the European gamma equals 2rK/(σS)².
    depth = math.sqrt(1.0 + max(-2.0 * math.log(math.sqrt(math.tau) * g * reached), 0.0))
    below = min(depth * reached, math.log1p(h / g) / h)
    above = min((tail + 0.5 * h * reached) * reached, _TAIL_DECAYS / g)
    grid[H] = h
    grid[G] = g
    grid[NODES] = max(WIDTH * math.ceil((below + above + 1.0) / WIDTH), REACH)
    grid[END] = reached * reached


@subroutine
def plan_for(std_dev: float, peclet: float, own_h: float, own_tol: float, width: float) -> Plan:
    """`plan`, from a put's `terms`. A solve runs it compiled, which saves a tenth of its time."""
    grids = np.zeros((1 if own_h else 3, 4))
    if own_h:
        width = min(std_dev / own_h, _MOST_STEPS)  # far past affordable, but its square is finite
    else:
        width = width or _automatic_width(std_dev, peclet)
        handover = min(_HANDOVER_SHARE * width, _LATEST_HANDOVER)
        _lay_out(grids[0], std_dev, peclet, 2.0 * width, handover, _TAIL_STD_DEVS)
        _lay_out(grids[1], std_dev, peclet, width, _LENGTHEN_SHARE * width, _SHORT_TAIL)
    _lay_out(grids[-1], std_dev, peclet, width, width, _TAIL_STD_DEVS)
    h = std_dev / width
    g = peclet / width
    end = width * width
    noise = _ROUNDING * min(2.5 * width, 1.0 / (h + g)) / g
    if own_tol:
        tol = min(max(own_tol / PAPER_STRIKE / h, _LEAST_STD_DEV), _LOOSEST_TOL)
    else:  # the first steps' error must fall as h⁴
        tol = max(_LOOSEST_TOL / max(end, 100.0), 10.0 * noise)
    cap = STEP_CAP if own_h else _AUTOMATIC_CAP
    steps = (end if own_h else end + grids[0, END]) * (1.0 / cap + noise / tol)
    floor = start_floor(std_dev / grids[0, H])
    return Plan(grids, tol, cap, floor, steps + _STEPS_FOR_TOL * tol**-0.2)


def plan(put: Put, width: float = 0.0) -> Plan:
    """The plan for a put's own h, or else for a last grid of this width. 0 is the automatic one."""
    return plan_for(*put.terms, width)
