"""The exact answer for zero volatility: the spot's path is known, and so is the best exercise time.

Exercise at a time t is then a forward contract for t, on today's spot less the dividends paid by
then, each discounted at r − q. It makes no difference whether they are escrowed.
"""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods.black_scholes import PRICE, ROWS, Greeks
from xlput.methods.compiled import Floats, kernel, routine, subroutine
from xlput.methods.periods import AMERICAN, SIGN, Period, pays, periods

_SCAN = 0.01  # the exercise region is sought at this spacing in ln S, then its ends are bisected
_SCAN_REACH = 25.0


class _Contract(NamedTuple):
    sign: float  # 1 for a call, −1 for a put
    S: float
    K: float
    today: Period


class _Moment(NamedTuple):
    """What has come to pass by some time."""

    years: float
    interest: float  # the integral of r
    loss: float  # that of q, less the logarithms of what proportional dividends leave
    net: float  # today's spot less the cash dividends
    net_in_r: float  # its derivative


@routine
def _later(moment: _Moment, period: Period, length: float) -> _Moment:
    years, interest, loss, net, net_in_r = moment
    interest += period.r * length
    loss += period.q * length
    return _Moment(years + length, interest, loss, net, net_in_r)


@routine
def _after_dividend(moment: _Moment, period: Period) -> _Moment:
    years, interest, loss, net, net_in_r = moment
    loss -= math.log1p(-period.share)
    worth = period.cash * math.exp(loss - interest) if period.cash > 0.0 else 0.0
    return _Moment(years, interest, loss, max(net - worth, 0.0), net_in_r + years * worth)


@routine
def _exercised_at(contract: _Contract, moment: _Moment) -> Greeks:
    """The price is negative if that would be out of the money."""
    sign, S, K, today = contract
    bond = sign * K * math.exp(-moment.interest)
    if moment.net == 0.0:  # the spot has dropped to its floor
        return -bond, 0.0, 0.0, 0.0, -today.r * bond, 0.0, moment.years * bond
    delta = sign * math.exp(-moment.loss)
    theta = today.q * moment.net * delta - today.r * bond
    theta -= (today.r - today.q) * (S - moment.net) * delta
    rho = moment.years * bond + delta * moment.net_in_r
    return moment.net * delta - bond, delta, 0.0, 0.0, theta, 0.0, rho


@routine
def _better(best: Greeks, other: Greeks) -> Greeks:
    return best if other[PRICE] <= best[PRICE] else other


@routine
def _best_within(contract: _Contract, start: _Moment, period: Period) -> Greeks:
    """Where the discounted payoff is stationary, if it is within the period."""
    r = period.r
    q = period.q
    moneyness = math.log(start.net) - math.log(contract.K) + (start.interest - start.loss)
    length = (math.log(q / r) + moneyness) / (q - r)
    if not 0.0 < length < period.length:
        return 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    price, delta, _, _, theta, _, rho = _exercised_at(contract, _later(start, period, length))
    gamma = -q / (q - r) * delta / start.net  # since that time moves with the spot
    speed = -gamma * (1.0 + q / (q - r)) / start.net
    return price, delta, gamma, speed, theta, 0.0, rho


@subroutine
def _best_later(contract: _Contract, american: bool, life: list[Period]) -> Greeks:
    """The best exercise after now, or the earliest of several as good."""
    best = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    moment = _Moment(0.0, 0.0, 0.0, contract.S, 0.0)
    for period in life:
        if period.length > 0.0 and not period.is_event:
            start = moment
            moment = _later(start, period, period.length)
            if american:
                best = _better(best, _best_within(contract, start, period))
                best = _better(best, _exercised_at(contract, moment))
        if pays(period):
            moment = _after_dividend(moment, period)
            if american:
                best = _better(best, _exercised_at(contract, moment))
    return _better(best, _exercised_at(contract, moment))


@kernel
def greeks(problems: Floats, schedule: Floats, S: Floats, K: Floats) -> Floats:
    """The rows of `black_scholes`, one column an option. At expiry every option is exercised."""
    values = np.empty((ROWS, S.size))
    for i in range(S.size):
        life = periods(problems[i], schedule)
        sign = problems[i, SIGN]
        american = problems[i, AMERICAN] > 0.0
        best = _best_later(_Contract(sign, S[i], K[i], life[0]), american, life)
        now = sign * (S[i] - K[i])
        if (american or life[0].length == 0.0) and now > 0.0 and now >= best[PRICE]:
            best = now, sign, 0.0, 0.0, 0.0, 0.0, 0.0
        for row in range(ROWS):
            values[row, i] = best[row]
    return values


@routine
def _is_exercised(sign: float, x: float, life: list[Period]) -> bool:
    S = math.exp(x)
    return abs(S - 1.0) > _best_later(_Contract(sign, S, 1.0, life[0]), True, life)[PRICE]


@kernel
def exercise_interval(problem: Floats, schedule: Floats) -> tuple[float, float]:
    """The near and far end of the exercise interval nearest a strike of 1.

    An end that does not exist is 0 or ∞.
    """
    life = periods(problem, schedule)
    sign = problem[SIGN]
    ends = np.full(2, sign * math.inf)
    found = 0
    for step in range(1, int(_SCAN_REACH / _SCAN)):
        x = sign * step * _SCAN
        if found < 2 and _is_exercised(sign, x, life) != (found == 1):
            behind = x - sign * _SCAN
            for _ in range(50):
                middle = 0.5 * (x + behind)
                if _is_exercised(sign, middle, life) == (found == 1):
                    behind = middle
                else:
                    x = middle
            ends[found] = behind
            found += 1
    return math.exp(ends[0]), math.exp(ends[1])
