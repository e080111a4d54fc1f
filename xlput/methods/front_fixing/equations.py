"""The front-fixed equations (16) and the boundary's velocity, in the grid's own units.

The strike is 1, length is counted in nodes (x/h) and time in units of h²/σ². The fields are
u = U/h, w = W, y = hY and z = h²Z, so each is the derivative of the one before, and only two
numbers are left of r, σ and h: h itself and g = 2rh/σ². With η = ξh/σ², (4a) reads

    du/dt = u″/2 + ηw − (gh/2)u.

Nothing then overflows or vanishes, however small σ√T is. A state is its fields end to end. It
needs no place for the boundary s, which is −w at the first node.
"""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats, no_refcount
from xlput.methods.front_fixing.compact import (
    GAIN,
    Grid,
    first_derivative,
    second_derivatives,
    slope,
)
from xlput.methods.front_fixing.layout import Places
from xlput.methods.lanes import WIDTH, Lanes, if_negative, load

_FIRST, _LAST = -np.eye(WIDTH)[[0, -1]]  # negative in that lane of a block


class System(NamedTuple):
    """The equations on one grid. `system` makes one."""

    h: float
    g: float
    nodes: int
    chain: int  # how many of u, w, y, z are stepped
    rho: bool  # whether ∂U/∂r comes after them, in the unit of time
    kim: bool  # the velocity from (8) in place of (11f)
    one_equation: bool  # w from u by (18), in place of its own equation
    growth: float  # (exp(x̄) − 1)/h, with x̄ = 2h
    fit: float  # GAIN·(1 + h⁴/240 + …), with which (14a) is exact for exp(x), and so for the payoff


class Motion(NamedTuple):
    """How the boundary moves in some state."""

    eta: float
    fall: float  # −s′/h


@no_refcount
def system(
    h: float, g: float, nodes: int, chain: int, rho: bool, kim: bool, one_equation: bool
) -> System:
    fit = GAIN * (5.0 + math.cosh(h)) / 6.0 * (0.5 * h / math.sinh(0.5 * h)) ** 2
    return System(h, g, nodes, chain, rho, kim, one_equation, math.expm1(2.0 * h) / h, fit)


@no_refcount
def _smaller_root(a: float, b: float, c: float) -> float:
    """Of ax² − bx + c, for positive a and b; the vertex if there is no real root."""
    return (b - math.sqrt(max(b * b - 4.0 * a * c, 0.0))) * (0.5 / a)


@no_refcount
def _drift(state: Floats, system: System, places: Places, floor: float) -> float:
    """η, from Q at x̄, 2x̄ and 3x̄. `plan.start_floor` says why g has a floor here."""
    s = -state[system.nodes]
    once = system.growth
    factor = 1.0 + once * system.h
    twice = once * (1.0 + factor)
    # (5a), over the square of Q's leading term φx̄/σ. The grid's error can leave it below zero.
    scale = 0.5 / max(system.g, floor)
    q1 = math.sqrt(max(scale * (state[places[2]] - state[0] + s * once), 0.0))
    q2 = math.sqrt(max(scale * (state[places[4]] - state[0] + s * twice), 0.0))
    q3 = math.sqrt(max(scale * (state[places[6]] - state[0] + s * (once + factor * twice)), 0.0))
    interest = system.g * system.h
    if system.kim:
        return _smaller_root(4.0 / 9.0, 2.0 / 3.0, 1.0 + interest / 6.0 - q1)  # (6) and (7)
    extrapolated = 81.0 * q1 - 81.0 / 8.0 * q2 + q3
    return _smaller_root(12.0, 33.0, 255.0 / 4.0 + 4.5 * interest - extrapolated)  # (11f)


@no_refcount
def prepare(state: Floats, second: Floats, system: System, grid: Grid, floor: float) -> Motion:
    """Fill in the second derivatives, and those values of the state that follow from the rest."""
    h = system.h
    g = system.g
    n = system.nodes
    eta = _drift(state, system, grid.places, floor)
    s = -state[n]
    if system.chain == 4:
        state[3 * n] = -2.0 * eta * g - h * h * s  # (4f), from the side that is solved
    if system.one_equation:
        first_derivative(state, state[n:], grid.places)
    second_derivatives(state, second, grid, system.chain + system.rho)
    return Motion(eta, s * (0.5 * (g - h) - eta))  # (7c)


@no_refcount
def _own_rate(state: Floats, second: Floats, system: System, i: int) -> Lanes:
    """The terms that every field's equation has: diffusion and discounting."""
    return 0.5 * system.fit * load(second, i) - 0.5 * system.g * system.h * load(state, i)


@no_refcount
def _with_ends(rate: Lanes, i: int, nodes: int, first: float) -> Lanes:
    """A field's rate in its block at i, with `first` at its first node and 0 at its last."""
    if i == 0:
        return if_negative(load(_FIRST, 0), first, rate)
    if i == nodes - WIDTH:
        return if_negative(load(_LAST, 0), 0.0, rate)
    return rate


@no_refcount
def rates(
    state: Floats, second: Floats, system: System, motion: Motion, i: int
) -> tuple[Lanes, Lanes]:
    """The derivatives in time of u and w, (17), in the block at i of each."""
    eta, fall = motion
    n = system.nodes
    u = _own_rate(state, second, system, i) + eta * load(state, n + i)
    w = _own_rate(state, second, system, n + i) + eta * system.fit * load(second, i)
    return _with_ends(u, i, n, fall), _with_ends(w, i, n, fall * system.h)


@no_refcount
def further_rate(
    state: Floats, second: Floats, system: System, motion: Motion, field: int, i: int
) -> Lanes:
    """The same for a field after those two: y, z or ∂U/∂r."""
    eta, fall = motion
    h = system.h
    n = system.nodes
    start = field * n
    own = _own_rate(state, second, system, start + i)
    if field < system.chain:
        carried = eta * system.fit * load(second, start - n + i)
        return _with_ends(own + carried, i, n, fall * (h**2 if field == 2 else h**3))
    source = load(state, n + i) - h * load(state, i)  # S·V′ − V, from (1a) differentiated in r
    return _with_ends(own + eta * slope(state, second, start, n, i) + source, i, n, 0.0)
