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
from xlput.methods.front_fixing.compact import first_derivative, second_derivatives, slope
from xlput.methods.lanes import WIDTH, load, store

_FIRST, _LAST = np.eye(WIDTH)[[0, -1]]  # of a block's nodes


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
    fit: float  # 1 + h⁴/240 + …, with which (14a) is exact for exp(x), and so for the payoff


@no_refcount
def system(
    h: float, g: float, nodes: int, chain: int, rho: bool, kim: bool, one_equation: bool
) -> System:
    fit = (5.0 + math.cosh(h)) / 6.0 * (0.5 * h / math.sinh(0.5 * h)) ** 2
    return System(h, g, nodes, chain, rho, kim, one_equation, math.expm1(2.0 * h) / h, fit)


@no_refcount
def _smaller_root(a: float, b: float, c: float) -> float:
    """Of ax² − bx + c, for positive a and b; the vertex if there is no real root."""
    return (b - math.sqrt(max(b * b - 4.0 * a * c, 0.0))) * (0.5 / a)


@no_refcount
def _drift(state: Floats, system: System, floor: float) -> float:
    """η, from Q at x̄, 2x̄ and 3x̄. `plan.start_floor` says why g has a floor here."""
    s = -state[system.nodes]
    once = system.growth
    factor = 1.0 + once * system.h
    twice = once * (1.0 + factor)
    # (5a), over the square of Q's leading term φx̄/σ. The grid's error can leave it below zero.
    scale = 0.5 / max(system.g, floor)
    q1 = math.sqrt(max(scale * (state[2] - state[0] + s * once), 0.0))
    q2 = math.sqrt(max(scale * (state[4] - state[0] + s * twice), 0.0))
    q3 = math.sqrt(max(scale * (state[6] - state[0] + s * (once + factor * twice)), 0.0))
    interest = system.g * system.h
    if system.kim:
        return _smaller_root(4.0 / 9.0, 2.0 / 3.0, 1.0 + interest / 6.0 - q1)  # (6) and (7)
    extrapolated = 81.0 * q1 - 81.0 / 8.0 * q2 + q3
    return _smaller_root(12.0, 33.0, 255.0 / 4.0 + 4.5 * interest - extrapolated)  # (11f)


@no_refcount
def _set_ends(out: Floats, start: int, nodes: int, first: float) -> None:
    """Set a field's first value, and its last to 0. Single writes would stall the next reads."""
    mask = load(_FIRST, 0)
    store(out, start, (1.0 - mask) * load(out, start) + first * mask)
    last = start + nodes - WIDTH
    store(out, last, (1.0 - load(_LAST, 0)) * load(out, last))


@no_refcount
def rates(state: Floats, out: Floats, work: Floats, system: System, floor: float) -> None:
    """The state's derivative in time, (17). Values that follow from the rest are set on the way."""
    h = system.h
    g = system.g
    n = system.nodes
    chain = system.chain
    eta = _drift(state, system, floor)
    s = -state[n]
    if chain == 4:
        state[3 * n] = -2.0 * eta * g - h * h * s  # (4f), from the side that is solved
    if system.one_equation:
        first_derivative(state, 0, state, n, n)
    second_derivatives(state, work, chain + system.rho, n)

    diffusion = 0.5 * system.fit
    decay = 0.5 * g * h
    fitted_eta = eta * system.fit
    for i in range(0, n, WIDTH):
        store(out, i, diffusion * load(work, i) - decay * load(state, i) + eta * load(state, n + i))
    for i in range(n, chain * n, WIDTH):
        own = diffusion * load(work, i) - decay * load(state, i)
        store(out, i, own + fitted_eta * load(work, i - n))
    if system.rho:  # (1a) differentiated in r has the source S·V′ − V
        for i in range(chain * n, state.size, WIDTH):
            source = load(state, i - chain * n + n) - h * load(state, i - chain * n)
            own = diffusion * load(work, i) - decay * load(state, i)
            store(out, i, own + eta * slope(state, work, i, state.size) + source)

    fall = s * (0.5 * (g - h) - eta)  # −s′/h, by (7c)
    for field in range(chain + system.rho):
        _set_ends(out, field * n, n, fall if field < chain else 0.0)
        fall *= h
