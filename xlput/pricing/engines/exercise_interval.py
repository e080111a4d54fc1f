"""The ends of the exercise interval, for the options of the finite-difference engine.

Late in the life nothing more may be to come, and then a simpler engine gives them.
"""

import numpy as np

from xlput.methods.compiled import Flags, Floats
from xlput.pricing.engines.closed_form import ClosedForm
from xlput.pricing.engines.integral import Integral
from xlput.pricing.engines.obstacle_problem import (
    deterministic_intervals,
    is_deterministic,
    reach_for,
    solve,
)
from xlput.pricing.options import SAME_TIME, Options
from xlput.pricing.problems import escrow
from xlput.pricing.schedules import Dividends, Events


def _solved(options: Options, tau: Floats, is_far: bool) -> Floats:
    """Over the strike, from the solve that prices a spot there, so that the two agree."""
    shares = solve(options, tau, 0.0 * tau)[1][int(is_far)]
    risky = np.maximum(shares - escrow(options, tau)[0] / options.K, 0.0)
    with np.errstate(divide="ignore"):
        elsewhere = reach_for(np.clip(np.log(risky), -10.0, 10.0))
    if (rows := elsewhere > 0.0).any():
        shares[rows] = solve(options.take(rows), tau[rows], elsewhere[rows])[1][int(is_far)]
    return shares


def _coming(options: Options, tau: Floats, dated: Dividends | Events) -> tuple[Flags, Flags]:
    """Whether one of those dates is still to pass, and whether it is about to."""
    dates = np.array([*(each.years for each in dated), np.inf])
    passed = options.T - tau
    following = dates[np.searchsorted(dates, passed - SAME_TIME)]
    is_to_come = following <= options.T + SAME_TIME
    return is_to_come, is_to_come & (following <= passed + SAME_TIME) & (passed > 0)


def _rate_changes(options: Options, tau: Floats) -> Flags:
    bends = options.curve.bends if options.curve else ()
    passed = np.searchsorted(bends, options.T - tau + SAME_TIME)
    return passed < np.searchsorted(bends, options.T - SAME_TIME)


def exercise_boundary(options: Options, tau: Floats, is_far: bool) -> Floats:
    """One end of the interval nearest the strike. On a dividend's or event's date, before it."""
    pays, pays_now = _coming(options, tau, options.dividends)
    jumps, jumps_now = _coming(options, tau, options.events)
    is_steady = ~(pays | jumps | _rate_changes(options, tau))
    r, q = options.rates_until(options.T)
    rest = options.replace(
        r=r, q=q, sigma=options.diffusion(), T=tau, dividends=(), curve=None, events=()
    )
    # Nobody exercises just before an event, nor a put before a drop. A call may, and if it has no
    # boundary of its own, it waits until then.
    waits = pays_now | jumps_now | options.is_never_exercised()
    left = options.is_american() & (~waits | (options.call & pays_now))
    levels = np.where(options.call, np.inf, 0.0)
    exact = is_deterministic(options, tau) & ~(pays & (tau == 0.0))
    two = rest.has_two_boundaries()
    simple = is_steady & (exact | ~two)
    for engine, takes in (ClosedForm(), ClosedForm().accepts(rest) | two), (Integral(), ~two):
        if (rows := left & simple & takes).any():
            end = engine.far_boundary if is_far else engine.boundary
            levels[rows] = end(rest.take(rows), tau[rows])
            left &= ~rows
    with np.errstate(over="ignore"):
        if (rows := left & exact).any():
            shares = deterministic_intervals(options.take(rows), tau[rows])[int(is_far)]
            levels[rows] = options.K[rows] * shares
        if (rows := left & ~exact).any():
            levels[rows] = options.K[rows] * _solved(options.take(rows), tau[rows], is_far)
    return levels
