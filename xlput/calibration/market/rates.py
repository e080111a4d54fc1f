"""One underlying's rate: implied where none was given, and else put to the test."""

import math

import numpy as np

from xlput.calibration.chain import RateSource, Slice
from xlput.calibration.fits import Fit
from xlput.calibration.market import rate_curve
from xlput.calibration.market.pairs import Pairs, evenly
from xlput.calibration.market.rate_curve import AmericanReading, Reading
from xlput.calibration.quotes import CALLS, PUTS, NoFit
from xlput.calibration.smile import fitted_yield
from xlput.methods.compiled import Floats
from xlput.portfolio.checks.findings import Advice, Cause, advised
from xlput.pricing.runtime.threads import on_all_cores
from xlput.pricing.validation.refusals import InputError

# A rate is determined if it is in so little doubt. The curve is then shown as far as the other.
_DETERMINED = 0.01
_MOST_DOUBT = 0.03
_MOST_INTEREST_IN_DOUBT = 0.01  # to expiry. The volatilities may be out by that share
_LEAST_DIFFERENCE = 0.001
_WELL_INSIDE = 0.95  # a rate that prices such a share inside their spread stands
_SHORTEST_AMERICAN = 0.45  # years
_MOST_AMERICAN = 6  # expiries are read, since each takes many prices
_TILT = 2.0  # standard errors, from which a fit's misses are worth looking into


def _doubt(doubt: float) -> str:
    return f"±{math.ceil(1e4 * doubt) / 1e4:.2%}"


def _in_brief(slices: list[Slice], rates: Floats, doubts: Floats) -> str:
    """At the shortest and the longest term, and at one between."""
    places = sorted({0, len(slices) // 2, len(slices) - 1})
    return ", ".join(f"{rates[at]:.2%} {_doubt(doubts[at])} to {slices[at].label}" for at in places)


def _of_european(slices: list[Slice]) -> list[Reading]:
    readings = (rate_curve.read_european(each) for each in slices if each.expiry.is_european)
    return [reading for reading in readings if reading]


def _terms(slices: list[Slice]) -> Floats:
    return np.array([each.expiry.T for each in slices])


def with_implied_rates(slices: list[Slice], advice: Advice) -> tuple[list[Slice], list[str]]:
    """A slice stays without a rate if the doubt about it would spoil its volatilities."""
    if not any(math.isnan(each.expiry.r) for each in slices):
        return slices, []
    T = _terms(slices)
    rates, doubts = rate_curve.pooled(_of_european(slices), T)
    is_european = np.array([each.expiry.is_european for each in slices])
    is_usable = (doubts * T <= _MOST_INTEREST_IN_DOUBT) & (is_european | (doubts <= _DETERMINED))
    is_shown = is_usable & (doubts <= _MOST_DOUBT) & (doubts.min() <= _DETERMINED)
    found = slices.copy()
    for at in np.flatnonzero(is_usable):
        source = RateSource.IMPLIED if is_shown[at] else RateSource.GUESSED
        found[at] = slices[at]._replace(expiry=slices[at].expiry.at_rate(rates[at]), rate=source)
    whose = slices[0].whose
    notes = []
    if (shown := np.flatnonzero(is_shown)).size:
        curve = _in_brief([slices[at] for at in shown], rates[shown], doubts[shown])
        notes.append(f"{whose} quotes imply the rate: {curve}")
    if hidden := np.count_nonzero(is_usable & ~is_shown):
        note = (
            f"{whose} quotes do not determine the rate for {hidden} of {len(slices)} expiries, "
            "so those show no yield"
        )
        notes.append(advised(note, Cause.NO_RATE, advice))
    return found, notes


def _is_tilted(fit: Fit) -> bool:
    """Whether calls less puts are missed one way at the low strikes and the other at the high."""
    if not fit.smile:
        return True
    if not (pairs := Pairs.of(fit.slice, needs_both_bids=True)):
        return False
    quotes = fit.slice.quotes
    places = fit.slice.places
    misses = np.full(quotes.bids.shape, np.nan)
    misses[places] = quotes.mids[places] - fit.columns["price"]
    line = pairs.line_through((misses[CALLS] - misses[PUTS])[quotes.paired])
    return bool(line and abs(line.coefficients[0]) > _TILT * line.error)


def _read_american(slice_: Slice) -> AmericanReading | None:
    try:
        return rate_curve.read_american(slice_, fitted_yield(slice_.quotes, slice_.expiry))
    except (NoFit, InputError):
        return None


def _of_american(fits: list[Fit]) -> list[Reading]:
    """No readings, if the given rate leaves nothing to explain."""
    long = [
        fit
        for fit in fits
        if not fit.slice.expiry.is_european and fit.slice.expiry.T >= _SHORTEST_AMERICAN
    ]
    if not any(map(_is_tilted, long)):
        return []
    places = evenly(len(long), _MOST_AMERICAN)
    readings = on_all_cores(_read_american, [long[at].slice for at in places])
    return rate_curve.allowing_for_dividends([each for each in readings if each])


def against_the_quotes(fits: list[Fit], advice: Advice) -> tuple[list[Fit], list[str]]:
    """The given rate has been used all the same, so each expiry that rejects it says so."""
    slices = [fit.slice for fit in fits]
    if any(each.rate is not RateSource.GIVEN or math.isnan(each.expiry.r) for each in slices):
        return fits, []
    rates, doubts = rate_curve.pooled(_of_european(slices) + _of_american(fits), _terms(slices))
    given = np.array([each.expiry.r for each in slices])
    is_rejected = (np.abs(rates - given) > doubts + _LEAST_DIFFERENCE) & (doubts <= _MOST_DOUBT)
    is_rejected &= [
        each.expiry.is_european or each.expiry.T >= _SHORTEST_AMERICAN for each in slices
    ]
    rejected = np.flatnonzero(is_rejected)
    if all(fits[at].smile and fits[at].inside >= _WELL_INSIDE for at in rejected):
        return fits, []
    fits = fits.copy()
    for at in rejected:
        shown = f"{rates[at]:.2%} {_doubt(doubts[at])}"
        fits[at] = fits[at].remarking(
            f"the quotes reject the rate of {given[at]:.2%}, and show {shown}"
        )
    curve = _in_brief([slices[at] for at in rejected], rates[rejected], doubts[rejected])
    surest = rejected[doubts[rejected].argmin()]
    note = (
        f"{slices[0].whose} quotes reject the given rate, and show {curve}. "
        f"The given one is used, and spoils the yields. Try {rates[surest]:.2%}"
    )
    if all(each.expiry.is_european for each in slices):
        note += ", or no rate at all"
    return fits, [advised(note, Cause.REJECTED_RATE, advice)]
