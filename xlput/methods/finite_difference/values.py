"""Prices, Greeks and exercise intervals: the entry point of the method."""

import math

from xlput.methods.black_scholes import DELTA, GAMMA, PRICE, RHO, SPEED, THETA, VEGA
from xlput.methods.compiled import Floats, Indices, kernel, routine, subroutine
from xlput.methods.finite_difference import ex_date
from xlput.methods.finite_difference.model import Model, has_free_boundary, payoff
from xlput.methods.finite_difference.snapshot import (
    PLAIN_ROWS,
    SPOT,
    TANGENT_ROWS,
    Point,
    Snapshot,
    count_below,
    point_at,
)
from xlput.methods.finite_difference.solver import go_back
from xlput.methods.finite_difference.timetable import Request, Stage, drop_after, model_in, stages
from xlput.methods.lanes import WIDTH
from xlput.methods.periods import (
    AMERICAN,
    COLUMNS,
    ESCROWED,
    SIGN,
    TAU,
    Period,
    T,
    escrows,
    pays,
    periods,
)

# A problem here has these columns too, for its `Request`. Its UNIT is the strike.
FINENESS, REACH, NEAR_LOW, NEAR_HIGH, CUTOFF = range(COLUMNS, COLUMNS + 5)

_HORIZON = 20.0  # what lies past this many 1/r (for a call, 1/q) is discounted to under 3e-9
_FINEST = 4.0
_FOR_TAILS, _FOR_MEETING = 0.5, 15.0  # more fineness, for a unit of rate times years
_FOR_DIVIDENDS, _MOST_FOR_DIVIDENDS = 12.0, 1.8  # a large one leaves a sharp kink
_LEAST_VALUE = 1e-300  # inside the continuation region
SPARSE_FINENESS = 1.5  # with ex-dates sparse or absent, one long stage bears the whole error
SPARSE_YEARS = 2.0
# The fineness doubles as σ√T crosses this range, and the price curves in the widest cells.
_FAR_STD_DEVS = (6.0, 10.0)


@routine
def _model(problem: Floats, fineness: float) -> Model:
    """Without the rates and the volatility, which are each period's own."""
    return Model(problem[SIGN], 0.0, 0.0, 0.0, problem[AMERICAN] > 0.0, fineness)


@routine
def _extra_fineness(model: Model, T: float) -> float:
    """What negative discounting calls for: it magnifies the price's tails, and their errors.

    Two boundaries can also meet, near S = √(r/q), and the error made there does not extrapolate
    away. Neither matters if the drift towards the exercise region is strong.
    """
    sign = model.sign
    r = model.r
    sigma = model.sigma
    q = model.q
    growth = -(q if sign > 0.0 else r)
    drift = sign * (q - r) - 0.5 * sigma**2
    if growth <= 0.0:
        return 0.0
    if not has_free_boundary(model):
        return _FOR_TAILS * growth * T
    return 0.0 if drift > 2.0 * sigma * math.sqrt(growth) else _FOR_MEETING * math.sqrt(r * q) * T


@routine
def _horizon(problem: Floats, life: list[Period]) -> float:
    """The years that bear on the price: all that are left, unless discounting hides the rest."""
    discount = math.inf
    for period in life:
        if not period.is_event:
            discount = min(discount, period.q if problem[SIGN] > 0.0 else period.r)
    needs_all = problem[ESCROWED] or problem[CUTOFF] < math.inf or not problem[AMERICAN]
    if needs_all or discount * problem[TAU] <= _HORIZON:
        return float(problem[TAU])
    return _HORIZON / discount


@routine
def _fineness(problem: Floats, life: list[Period]) -> float:
    model = _model(problem, 1.0)
    least = 1.0
    extra = 0.0
    variance = 0.0
    ex_dates = 0
    for period in life:
        size = period.cash + period.share
        least = max(least, min(1.0 + _FOR_DIVIDENDS * size, _MOST_FOR_DIVIDENDS))
        extra += _extra_fineness(model_in(period, model), period.length)
        variance += period.sigma**2 * period.length
        ex_dates += pays(period) and period.length > 0.0
    if ex_dates * SPARSE_YEARS < problem[TAU]:
        least = max(least, SPARSE_FINENESS)
    far = (math.sqrt(variance) - _FAR_STD_DEVS[0]) / (_FAR_STD_DEVS[1] - _FAR_STD_DEVS[0])
    own = min(least + extra, _FINEST) * (1.0 + min(max(far, 0.0), 1.0))
    return min(float(problem[FINENESS]) * own, 2.0 * _FINEST)


@subroutine
def _timetable(problem: Floats, schedule: Floats, life: list[Period]) -> list[Stage]:
    horizon = _horizon(problem, life)
    if horizon < problem[TAU]:
        problem = problem.copy()
        problem[T] -= problem[TAU] - horizon
        problem[TAU] = horizon
        life = periods(problem, schedule)
    model = _model(problem, _fineness(problem, life))
    near = problem[NEAR_LOW], problem[NEAR_HIGH]
    request = Request(model, problem[ESCROWED] > 0.0, problem[REACH], near, problem[CUTOFF])
    return stages(request, life)


@routine
def _beside_boundary(snapshot: Snapshot, S: float, found: Point) -> Point:
    """In the two or three cells beside a boundary, a polynomial may not vanish where the boundary
    is. So the values there are joined to those of smooth pasting, which gives gamma exactly.

    S is the risky part of the spot.
    """
    model = snapshot.model
    end = count_below(snapshot.ends, math.log(S), 0)
    if end % 2 == 0:  # outside every span; at expiry there is none
        return found
    for side in range(end - 1, end + 1):
        inward = 1 - 2 * (side % 2)
        B = math.exp(snapshot.ends[side])
        node = snapshot.table[SPOT, snapshot.nodes[side] + inward]
        share = (S - B) / (node - B)
        if 0.0 < B < math.inf and share < 1.0:
            share = max(share, 0.0)
            clear = point_at(snapshot, node)
            carry = model.q * (B + snapshot.escrow.amount) - model.r
            gamma = 2.0 * model.sign * carry / (model.sigma * B) ** 2
            steepest = min(found.slope / clear.slope, gamma * (S - B) / clear.slope)
            return Point(
                max(found.value, share * share * clear.value, _LEAST_VALUE),
                clear.slope * (min(steepest, 1.0) if steepest > share else share),
                gamma + share * (clear.gamma - gamma),
                clear.speed,
                share * clear.vega,
                share * clear.rho,
                True,
            )
    return found


@kernel
def read(snapshot: Snapshot, is_chance: bool, spots: Floats, values: Floats) -> None:
    """Write the rows of `black_scholes` for each spot, as a row of `values`, which holds zeros.

    Theta comes from the Black-Scholes equation (1), so every date draws nearer with the expiry.
    A solve with a cutoff gives only the chance of exercise before it, in the place of vega.
    """
    model = snapshot.model
    sign, r, sigma, q, american, _ = model
    for i in range(spots.size):
        S = spots[i]
        out = values[i]
        risky = S - snapshot.escrow.amount
        point = _beside_boundary(snapshot, risky, point_at(snapshot, risky))
        intrinsic = payoff(model, S)
        side = sign if intrinsic > 0.0 else 0.0
        if is_chance:
            out[VEGA] = 1.0 - point.vega
        elif point.value > (0.0 if american else -intrinsic):
            gamma = max(point.gamma, 0.0) if sign > 0.0 else point.gamma  # a put can be concave
            drift_terms = side * (q * S - r) + r * point.value - (r - q) * S * point.slope
            out[PRICE] = intrinsic + point.value
            out[DELTA] = sign * max(sign * (side + point.slope), 0.0)
            out[GAMMA], out[SPEED], out[VEGA] = gamma, point.speed, point.vega
            # The tangent is for a fixed risky part, and rho for a fixed spot.
            out[RHO] = point.rho - snapshot.escrow.in_r * (side + point.slope - sign)
            out[THETA] = drift_terms - 0.5 * sigma * sigma * (risky * gamma) * risky
        elif american:
            out[PRICE], out[DELTA] = intrinsic, side


@subroutine
def _exercise_interval(
    problem: Floats, life: list[Period], snapshot: Snapshot
) -> tuple[float, float]:
    model = _model(problem, 1.0)
    first = life[0]
    if first.length == 0.0 and pays(first):
        is_escrowed = problem[ESCROWED] > 0.0
        drop = drop_after(first, escrows(life, is_escrowed)[0], is_escrowed)
        near, far = ex_date.exercise_interval(model, snapshot, drop)
        return near + drop.escrow, far + drop.escrow
    ends = snapshot.ends
    none = model.sign * math.inf
    if ends.size == 0:  # every spot is exercised, or the option expires
        return max(1.0, snapshot.escrow.amount) if model.sign > 0.0 else 1.0, math.exp(none)
    if model.sign > 0.0 and ends[0] > -math.inf:  # the escrow alone exceeds the strike
        return snapshot.escrow.amount, _spot(snapshot, ends[0])
    near, far = (1, 2) if model.sign > 0.0 else (ends.size - 2, ends.size - 3)
    return _spot(snapshot, ends[near]), _spot(snapshot, ends[far] if ends.size > 2 else none)


@routine
def _spot(snapshot: Snapshot, x: float) -> float:
    """0 if x is −∞, which stands for no boundary."""
    return math.exp(x) + snapshot.escrow.amount if x > -math.inf else 0.0


@kernel
def evaluate(
    problems: Floats,
    schedule: Floats,
    has_tangents: bool,
    starts: Indices,
    spots: Floats,
    values: Floats,
    ends: Floats,
) -> Snapshot:
    """Solve the problems, `read` each at its spots, and return the last one's snapshot.

    Problem i has the spots from starts[i] to starts[i + 1]. Its row of `ends` gets the near and far
    end of the exercise interval nearest the strike: 0 or ∞ for none. Without tangents, vega and rho
    are of no use, and there may be no cutoff.
    """
    for first in range(0, len(problems), WIDTH):
        lanes = range(first, min(first + WIDTH, len(problems)))
        lives = [periods(problems[i], schedule) for i in lanes]
        timetables = [_timetable(problems[i], schedule, lives[i - first]) for i in lanes]
        snapshots = go_back(timetables, TANGENT_ROWS if has_tangents else PLAIN_ROWS)
        for i in lanes:
            snapshot = snapshots[i - first]
            some = slice(starts[i], starts[i + 1])
            read(snapshot, problems[i, CUTOFF] < math.inf, spots[some], values[some])
            ends[i, 0], ends[i, 1] = _exercise_interval(problems[i], lives[i - first], snapshot)
    return snapshot
