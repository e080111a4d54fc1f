"""What looks like a slip, though it is within the limits. A doubt changes no result."""

from collections.abc import Iterator
from itertools import pairwise

from xlput.pricing.options import DAYS_A_YEAR, SAME_TIME, Options
from xlput.pricing.validation.refusals import show

# What markets seldom leave. Listed options run to five years.
_USUAL = {"sigma": (0.0, 3.0), "r": (-0.05, 0.2), "q": (-0.2, 0.2)}
_MOST_YEARS = 5.0
_LEAST_SIGMA = 0.01
_MOST_MONEYNESS = 20.0
_LEAST_YIELD = 0.002  # a smaller h is hardly a yield
_LATEST_FIRST_EX_DATE = 2.0  # years
_LARGEST_DIVIDEND = 0.25  # of the spot
_NEAR_MISS = 0.5 / DAYS_A_YEAR


def _of_numbers(o: Options) -> Iterator[str]:
    T, sigma, ratio = float(o.T), float(o.sigma), float(o.S) / float(o.K)
    if T > _MOST_YEARS:
        yield f"T = {show(T)} is in years; for days, give {show(T)}/365"
    for name, (low, high) in _USUAL.items():
        value = float(getattr(o, name))
        if not low <= value < high and not (name == "q" and o.is_future()):
            yield f"{name} = {show(value)} means {show(100 * value)}%, not {show(value)}%"
    if 0.0 < sigma < _LEAST_SIGMA and not o.is_future():  # a rate's future moves that little
        yield f"sigma = {show(sigma)} means only {show(100 * sigma)}%"
    if not 1.0 / _MOST_MONEYNESS <= ratio <= _MOST_MONEYNESS:
        yield f"S is {ratio:.3g} times K; give both in one unit"
    if o.paper and o.paper.h >= _LEAST_YIELD and not o.paper.tol:
        yield f"h = {show(float(o.paper.h))} is the grid's spacing; for a yield, use AMOPT_PRICE"


def _of_dividends(o: Options) -> Iterator[str]:
    T, dates = float(o.T), [years for years, _ in o.dividends]
    far = [later for earlier, later in pairwise([0.0, *dates]) if later - earlier > _MOST_YEARS]
    far += [first for first in dates[:1] if first >= max(_LATEST_FIRST_EX_DATE, T + _NEAR_MISS)]
    if far:
        yield f"an ex-date is {show(far[0])} years away; for days, give {show(far[0])}/365"
    for years in dates:
        if SAME_TIME < years - T < _NEAR_MISS:
            minutes = (years - T) * DAYS_A_YEAR * 24 * 60
            yield (
                f"an ex-date is {minutes:.3g} minutes after expiry, so it does not count; "
                "for the same day, give it and T the same value"
            )
            break
    largest = max((amount for years, amount in o.dividends if years <= T + SAME_TIME), default=0.0)
    if largest > _LARGEST_DIVIDEND * float(o.S):
        yield f"a dividend of {show(largest)} is {largest / float(o.S):.0%} of the spot"


def doubts(option: Options) -> list[str]:
    """Of one valid option."""
    scalars = option.take(0)
    return [*_of_numbers(scalars), *_of_dividends(scalars)]
