"""An option's life as periods, in each of which the rates and the volatility are constant.

A period ends at a dividend, an event or a point of the rate curve. An event is a period of its own,
which has variance but earns no interest. If a dividend falls at the same moment, it comes first.
"""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats, kernel, routine, subroutine

# A schedule has a row of these for each date, and a last one for an infinite date. FORWARD is the
# curve's forward rate until that date.
YEARS, CASH, SHARE, MOVE, FORWARD = range(5)

# A problem is a row of these: an option as it will stand with TAU of its T years left.
SIGN, R, SIGMA, Q = range(4)  # SIGMA is that of the diffusion alone
AMERICAN, FUTURE, ESCROWED = range(4, 7)  # 1 or 0
ZERO_RATE = 7  # the curve's own to expiry, which is shifted to R
MOVE_SCALE = 8  # the events' moves are multiplied by this
UNIT = 9  # cash is divided by this
TAU, T = range(10, 12)
COLUMNS = 12

SAME_TIME = 1e-12  # two times this close, in years, differ only by rounding
_LEAST_MOVE = 1e-9  # a smaller one changes no price
_LEAST_RATE = 1e-200  # a smaller one's interest over a time step would underflow


class Period(NamedTuple):
    start: float  # years from now
    length: float  # 1 for an event, whose sigma is its move
    r: float
    q: float
    sigma: float
    cash: float  # of the dividend at its end
    share: float  # of the spot, which that dividend takes too
    is_event: bool


class Escrow(NamedTuple):
    """The part of the spot that is set aside for cash dividends, and has no volatility."""

    amount: float
    in_r: float  # its derivative


@routine
def pays(period: Period) -> bool:
    return period.cash > 0.0 or period.share > 0.0


@routine
def _or_zero(rate: float) -> float:
    return 0.0 if abs(rate) < _LEAST_RATE else rate


@subroutine
def periods(problem: Floats, schedule: Floats) -> list[Period]:
    """In order of time. The first has no length if a dividend or event is about to pass."""
    tau = problem[TAU]
    passed = problem[T] - tau
    now = passed + SAME_TIME if passed > 0.0 else 0.0
    sigma = problem[SIGMA]
    life = [Period(tau, tau, tau, tau, tau, tau, tau, False) for _ in range(0)]
    start = 0.0
    for i in range(len(schedule)):
        years = schedule[i, YEARS]
        cash = schedule[i, CASH]
        share = schedule[i, SHARE]
        move = schedule[i, MOVE] * problem[MOVE_SCALE]
        # A dividend or event counts at either end of the life, and a point of the curve at neither.
        margin = SAME_TIME if max(cash, share, move) > 0.0 else -SAME_TIME
        if years < passed - margin and passed > 0.0:
            continue
        r = _or_zero(problem[R] + (schedule[i, FORWARD] - problem[ZERO_RATE]))
        q = r if problem[FUTURE] else _or_zero(problem[Q])
        if years > problem[T] + margin or problem[T] == 0.0:
            if start < tau or not life:
                life.append(Period(start, tau - start, r, q, sigma, 0.0, 0.0, False))
            break
        end = min(years - passed, tau) if years > now else 0.0
        life.append(Period(start, end - start, r, q, sigma, cash / problem[UNIT], share, False))
        if move > _LEAST_MOVE:
            life.append(Period(end, 1.0, 0.0, 0.0, move, 0.0, 0.0, True))
        start = end
    return life


@routine
def before_dividend(escrow: Escrow, cash: float, share: float) -> Escrow:
    """It drops as the spot does, and is used up by the last dividend."""
    return Escrow((escrow.amount + cash) / (1.0 - share), escrow.in_r / (1.0 - share))


@routine
def earlier(escrow: Escrow, period: Period, length: float) -> Escrow:
    """So long before, within the period. It grows as the forward does."""
    if escrow.amount == 0.0 or period.is_event:
        return escrow
    discount = math.exp((period.q - period.r) * length)
    return Escrow(escrow.amount * discount, (escrow.in_r - length * escrow.amount) * discount)


@subroutine
def escrows(life: list[Period], is_escrowed: bool) -> list[Escrow]:
    """At the end of each period, before its dividend."""
    escrow = Escrow(0.0, 0.0)
    found = [escrow for _ in life]
    for i in range(len(life) - 1 if is_escrowed else -1, -1, -1):
        period = life[i]
        found[i] = before_dividend(escrow, period.cash, period.share)
        escrow = earlier(found[i], period, period.length)
    return found


@kernel
def present_escrows(problems: Floats, schedule: Floats) -> Floats:
    """A row of each problem's escrow now, and a row of its derivative in r."""
    found = np.empty((2, len(problems)))
    for i in range(len(problems)):
        life = periods(problems[i], schedule)
        at_end = escrows(life, problems[i, ESCROWED] > 0.0)[0]
        found[0, i], found[1, i] = earlier(at_end, life[0], life[0].length)
    return found
