"""A root search for volatilities that takes one step at a time, so that any pricer can drive it.

It is Newton's method in ln sigma, or the secant method if the pricer gives no vega, inside a
bracket that falls back on bisection. It works on the time value, the price less that at sigma = 0,
through a function that makes it nearly straight: the square root for an option that a low
volatility would have exercised, else the logarithm.
"""

import math

import numpy as np

from xlput.methods.black_scholes import PRICE, VEGA, european
from xlput.methods.compiled import Flags, Floats, Indices, kernel, routine
from xlput.methods.integral.put import LEAST_SIGMA

# One record an option. x is ln sigma, and miss the straightened time value less that wanted.
SEARCH = np.dtype(
    [
        ("wanted", np.float64),  # the time value to be matched
        ("by_root", np.bool_),  # straighten by the square root, not the logarithm
        ("most", np.float64),  # the greatest sigma allowed
        ("too_high", np.bool_),  # even that gives less than is wanted
        ("sigma", np.float64),  # the next to try; in the end, the answer
        ("slope", np.float64),  # of miss in x
        ("tangent_x", np.float64),  # where a vega gave that slope; NaN if none did
        ("known_sigma", np.float64),  # one whose time value is known already; 0 for none
        ("known", np.float64),
        *((name, np.float64) for name in ("low", "high", "x", "miss", "step", "step_before")),
    ],
    align=True,
)
Searches = np.ndarray[tuple[int], np.dtype[np.void]]
# A search ends on a step in x under the first, or on an estimated error in sigma under the second.
Tolerance = tuple[float, float]

MOST_STEPS = 200  # bisection alone would need 40
# A secant no longer than this, in x, is close enough to the tangent to judge convergence by.
_SHORT_SECANT = 0.1
_NOISY_SECANT = 0.01  # a pricer's own error can tilt a secant as much as this length does
_NOISY_TANGENT = 0.003  # and a rough pricer's vega
_MOST_BENT = 0.8  # a step that would take more than this share off 1/σ² is left as Newton's
_USUAL_SIGMA = 0.3
_EUROPEAN_TOLERANCE = 1e-9, 0.0


@routine
def _straighten(search: np.void, time_value: float) -> float:
    """A time value of 0 says only that sigma is too low, and so gives -∞."""
    if search["by_root"] and time_value != 0.0:
        return math.copysign(math.sqrt(abs(time_value)), time_value)
    return math.log(time_value) if time_value > 0.0 else -math.inf


@routine
def _tangent(search: np.void, time_value: float, vega: float) -> float:
    """The slope of the straightened time value in x."""
    growth = vega * search["sigma"]
    if search["by_root"]:
        return 0.5 * growth / math.sqrt(abs(time_value))
    return growth / time_value


@routine
def _in_tail(step: float, slope: float) -> float:
    """Newton's step, on a logarithm that bends as that of a normal tail does: it is linear in 1/σ².

    Its slope is then about 1 + d², where the strike is d standard deviations away.
    """
    bend = 2.0 * (1.0 - 1.0 / slope)
    if bend <= 0.0 or bend * step > _MOST_BENT:
        return step
    return -math.log1p(-bend * step) / bend


@routine
def _restart(search: np.void) -> None:
    """Forget all but the estimates of sigma and the slope."""
    search["low"], search["high"] = -math.inf, math.inf
    search["x"] = search["miss"] = math.nan
    search["step"] = search["step_before"] = 0.0
    search["too_high"] = False


@routine
def _advance(search: np.void, time_value: float, vega: float, tolerance: Tolerance) -> bool:
    """Take in the time value at the sigma last proposed and propose the next. True when done.

    `vega` may be NaN. No search ends on an earlier pricer's slope, unless a vega gave it nearby.
    """
    least_step, least_error = tolerance
    x = math.log(search["sigma"])
    miss = _straighten(search, time_value) - _straighten(search, search["wanted"])
    search["low"] = x if miss < 0.0 else search["low"]
    search["high"] = search["high"] if miss < 0.0 else x
    search["too_high"] = miss < 0.0 and search["sigma"] >= search["most"]
    if miss == 0.0 or search["too_high"] or (miss > 0.0 and search["sigma"] <= LEAST_SIGMA):
        return True

    secant = x - search["x"]
    slope = (miss - search["miss"]) / secant
    tangent = _tangent(search, time_value, vega)
    if 0.0 < tangent < math.inf:
        slope = tangent
        secant = miss / tangent  # Newton's error is that of a secant as long as its step
        search["tangent_x"] = x
    elif math.isnan(secant) and not math.isnan(search["tangent_x"]):
        slope = search["slope"]
        secant = x - search["tangent_x"]
    elif 0.0 < slope < math.inf:
        search["tangent_x"] = math.nan
    if 0.0 < slope < math.inf:
        search["slope"] = slope
    if miss > -math.inf:
        search["x"], search["miss"] = x, miss
    step = -miss / search["slope"]
    if 0.0 < tangent < math.inf and not search["by_root"]:
        step = _in_tail(step, tangent)
    noise = _NOISY_SECANT
    if not math.isnan(search["tangent_x"]):  # a vega is no better than the price that it came with
        noise = _NOISY_TANGENT + abs(time_value / search["wanted"] - 1.0)
    error = abs(step) * (abs(secant) + noise) * max(search["sigma"], _USUAL_SIGMA)
    is_small = abs(step) < least_step or (error < least_error and 0.0 < slope < math.inf)
    done = is_small and abs(secant) < _SHORT_SECANT

    width = search["high"] - search["low"]
    if not done:
        # Too slow: the steps have not halved in two tries.
        stalled = 0.0 < search["step_before"] < 2.0 * abs(step)
        if width == math.inf:
            longest = max(1.0, 2.0 * search["step"])
            least = 2.0 * search["step"] if stalled else least_step
            step = math.copysign(min(max(abs(step), least), longest), -miss)
        elif stalled or not search["low"] < x + step < search["high"]:
            step = search["low"] + 0.5 * width - x
    search["step_before"], search["step"] = search["step"], abs(step)
    search["sigma"] = min(max(search["sigma"] * math.exp(step), LEAST_SIGMA), search["most"])
    return done or width < least_step


@kernel
def restart(searches: Searches) -> Indices:
    """Prepare for a new pricer. Gives the rows that have a sigma to try."""
    rows = np.empty(searches.size, np.intp)
    count = 0
    for i in range(searches.size):
        _restart(searches[i])
        search = searches[i]
        if search["known_sigma"] > 0.0 and math.isnan(search["tangent_x"]):
            search["x"] = math.log(search["known_sigma"])
            search["miss"] = _straighten(search, search["known"]) - _straighten(
                search, search["wanted"]
            )
        if search["sigma"] > 0.0:
            rows[count] = i
            count += 1
    return rows[:count]


@kernel
def advance(
    searches: Searches, rows: Indices, time_values: Floats, vegas: Floats, tolerance: Tolerance
) -> Indices:
    """One step for each of `rows`, which it overwrites. Gives those that need another."""
    count = 0
    for k in range(rows.size):
        if math.isnan(time_values[k]):
            searches[rows[k]]["sigma"] = math.nan
        elif not _advance(searches[rows[k]], time_values[k], vegas[k], tolerance):
            rows[count] = rows[k]
            count += 1
    return rows[:count]


@kernel
def begin(
    searches: Searches,
    call: Flags,
    S: Floats,
    K: Floats,
    r: Floats,
    T: Floats,
    q: Floats,
    lowest: Floats,
) -> None:
    """Start each search at the European volatility, which is the answer without early exercise.

    `lowest` is the price at sigma = 0. What is matched is its time value or its price, whichever
    gives the higher volatility: from above, a search does not begin in the exercise region.
    """
    for i in range(searches.size):
        search = searches[i]
        wanted = search["wanted"]
        by_root = search["by_root"]
        floor = european(call[i], S[i], K[i], r[i], 0.0, T[i], q[i])[PRICE]
        search["wanted"], search["by_root"] = wanted + max(lowest[i] - floor, 0.0), False
        # Near the money the time value is 0.4 K sigma√T; far from it, about K e^(-d²/2).
        share = min(search["wanted"] / min(S[i], K[i]), 0.5)
        distance = abs(math.log(S[i]) - math.log(K[i]) + (r[i] - q[i]) * T[i])
        std_dev = 2.5 * share + distance / math.sqrt(1.0 - 2.0 * math.log(share))
        search["sigma"] = min(max(std_dev / math.sqrt(T[i]), LEAST_SIGMA), search["most"])
        search["slope"] = 1.0
        search["tangent_x"] = math.nan
        _restart(search)
        for _ in range(MOST_STEPS):
            values = european(call[i], S[i], K[i], r[i], search["sigma"], T[i], q[i])
            if _advance(search, values[PRICE] - floor, values[VEGA], _EUROPEAN_TOLERANCE):
                break
        search["tangent_x"] = math.nan  # it is of another model
        search["wanted"], search["by_root"] = wanted, by_root
        if by_root:
            search["slope"] *= 0.5 * math.sqrt(wanted)
