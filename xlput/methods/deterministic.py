"""The exact answer for zero volatility: the spot's path is known, and so is the best exercise time.

Exercise at a time t is then a European option that expires at t, on today's spot less the
dividends paid by then, each discounted at r − q.
"""

import math

import numpy as np

from xlput.methods.black_scholes import PRICE, ROWS, Greeks, european
from xlput.methods.compiled import Flags, Floats, Indices, kernel, routine, subroutine

_SCAN = 0.01  # the exercise region is sought at this spacing in ln S, then its ends are bisected
_SCAN_REACH = 25.0

# Whether it is a call, and K, r, T and q.
Contract = tuple[bool, float, float, float, float]


@routine
def _exercised_at(contract: Contract, S: float, t: float, net: float, by_rate: float) -> Greeks:
    """The Greeks of exercise at t. `net` is S less the dividends, and `by_rate` its slope in r."""
    call, K, r, _, q = contract
    price, delta, _, _, theta, _, rho = european(call, net, K, r, 0.0, t, q)
    if net == 0.0:  # the spot has dropped to its floor
        return price, 0.0, 0.0, 0.0, theta, 0.0, rho
    return price, delta, 0.0, 0.0, theta - (r - q) * (S - net) * delta, 0.0, rho + delta * by_rate


@subroutine
def _best_later(
    contract: Contract, american: bool, S: float, dates: Floats, amounts: Floats
) -> Greeks:
    """The best exercise after now, or the earliest of several as good.

    It is on either side of an ex-date, at expiry, or where the discounted payoff is stationary.
    """
    call, K, r, T, q = contract
    best = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    start = 0.0
    net = S
    by_rate = 0.0
    for i in range(dates.size + 1):
        end = min(dates[i], T) if i < dates.size else T
        t = (math.log(q / r) + math.log(net) - math.log(K)) / (q - r)
        if american and start < t < end:
            price, delta, _, _, _, _, rho = _exercised_at(contract, S, t, net, by_rate)
            if price > best[PRICE]:  # t moves with the spot, which gives the price a curvature
                gamma = (-q if call else q) / (q - r) * math.exp(-q * t) / net
                speed = -gamma * (1.0 + q / (q - r)) / net
                best = price, delta, gamma, speed, (q - r) * (S - net) * delta, 0.0, rho
        if (end > start and american) or i == dates.size:
            before = _exercised_at(contract, S, end, net, by_rate)
            best = best if before[PRICE] <= best[PRICE] else before
        if i < dates.size:
            worth = amounts[i] * math.exp((q - r) * end)
            net = max(net - worth, 0.0)
            by_rate = by_rate + end * worth
            after = _exercised_at(contract, S, end, net, by_rate)
            best = after if american and after[PRICE] > best[PRICE] else best
        start = end
    return best


@kernel
def greeks(
    call: Flags,
    S: Floats,
    K: Floats,
    r: Floats,
    T: Floats,
    q: Floats,
    american: Flags,
    met: Indices,
    schedule: Floats,
) -> Floats:
    """The rows of `black_scholes`, one column an option. Each meets its first so many dividends.

    `schedule` has a row of years and amount for each.
    """
    values = np.empty((ROWS, S.size))
    dates = schedule[:, 0].copy()
    amounts = schedule[:, 1].copy()
    for i in range(S.size):
        contract = call[i], K[i], r[i], T[i], q[i]
        best = _best_later(contract, american[i], S[i], dates[: met[i]], amounts[: met[i]])
        sign = 1.0 if call[i] else -1.0
        now = sign * (S[i] - K[i])
        if american[i] and now > 0.0 and now >= best[PRICE]:
            best = now, sign, 0.0, 0.0, 0.0, 0.0, 0.0
        for row in range(ROWS):
            values[row, i] = best[row]
    return values


@routine
def _is_exercised(contract: Contract, x: float, dates: Floats, amounts: Floats) -> bool:
    K = contract[1]
    S = K * math.exp(x)
    return abs(S - K) > _best_later(contract, True, S, dates, amounts)[PRICE]


@kernel
def exercise_interval(contract: Contract, dates: Floats, amounts: Floats) -> tuple[float, float]:
    """The near and far end of the exercise interval nearest the strike, over the strike.

    An end that does not exist is 0 or ∞. An ex-date of 0 is about to pass.
    """
    sign = 1.0 if contract[0] else -1.0
    ends = np.full(2, sign * math.inf)
    found = 0
    for step in range(1, int(_SCAN_REACH / _SCAN)):
        x = sign * step * _SCAN
        if found < 2 and _is_exercised(contract, x, dates, amounts) != (found == 1):
            behind = x - sign * _SCAN
            for _ in range(50):
                middle = 0.5 * (x + behind)
                if _is_exercised(contract, middle, dates, amounts) == (found == 1):
                    behind = middle
                else:
                    x = middle
            ends[found] = behind
            found += 1
    return math.exp(ends[0]), math.exp(ends[1])
