"""One expiry's way through the checks that a book takes, and the check of its fit."""

from collections.abc import Iterable

import numpy as np

from xlput.calibration.chain import Slice
from xlput.calibration.smile import Smile
from xlput.methods.compiled import Floats
from xlput.portfolio.checks.deltas import check_deltas
from xlput.portfolio.checks.findings import Advice, Cause, Finding
from xlput.portfolio.checks.prices import Marked, check_prices
from xlput.portfolio.marks import lowest_prices
from xlput.portfolio.remarks import Topic
from xlput.pricing.implied.volatility import volatility
from xlput.pricing.options import Options

_LEAST_MISS = 1e-4  # of the spot: a cent in a hundred


def _of_mids(slice_: Slice, options: Options, mids: Floats, implied: Floats) -> list[Finding]:
    lowest = np.full(mids.size, np.nan)
    lacking = np.flatnonzero(np.isnan(implied) & ~np.isnan(mids))
    if lacking.size:
        lowest[lacking] = lowest_prices(options.take(lacking))
    one_underlying = np.zeros(mids.size, np.intp)
    plain = options.replace(dividends=())
    reported = slice_.reported.volatilities
    return check_prices(Marked(plain, mids, implied, lowest, one_underlying, reported))


def _misses(slice_: Slice, prices: Floats) -> tuple[int, int]:
    """How many quotes are missed, of how many. One with no spread, as a close, has none to miss."""
    quotes = slice_.quotes
    places = slice_.places
    half_spreads = quotes.half_spreads[places]
    beyond = np.abs(prices - quotes.mids[places]) - half_spreads
    is_missed = (half_spreads > 0.0) & (beyond > _LEAST_MISS * slice_.expiry.S)
    return int(is_missed.sum()), int(np.sum(~np.isnan(beyond)))


def share_missed(slice_: Slice, prices: Floats) -> float:
    missed, count = _misses(slice_, prices)
    return missed / max(count, 1)


def _of_spreads(slice_: Slice, prices: Floats) -> Finding:
    missed, count = _misses(slice_, prices)
    return Finding(
        Topic.MARK,
        np.full(prices.size, 2 * missed > count),
        lambda row: f"the fit misses {missed} of its {count} quotes",
        Cause.SPREADS,
    )


def _verdict(mids: Floats, findings: Iterable[Finding], advice: Advice) -> str:
    """A fit passes over a few bad quotes, so only what holds for most of them counts."""
    found = [each for each in findings if each.rows.any()]
    if not found:
        return ""
    refused = np.any([each.rows for each in found], axis=0)
    if 2 * refused.sum() <= np.count_nonzero(~np.isnan(mids)):
        return ""
    rows = np.flatnonzero(found[0].rows)
    return found[0].wording(advice)(rows[rows.size // 2])


def of_quotes(slice_: Slice, advice: Advice) -> str:
    """Why quotes that give no fit cannot be as they were read; empty if they can."""
    options = slice_.expiry.options(slice_.K, slice_.call)
    mids = slice_.quotes.mids[slice_.places]
    implied = volatility(options, mids).columns["sigma"]
    return _verdict(mids, _of_mids(slice_, options, mids, implied), advice)


def of_fit(slice_: Slice, smile: Smile, columns: dict[str, Floats], advice: Advice) -> str:
    """Why a fit cannot be right; empty if it can. `columns` are its results for each quote."""
    options = slice_.expiry._replace(q=smile.q).options(slice_.K, slice_.call)
    one_underlying = np.zeros(slice_.K.size, np.intp)
    mids = slice_.quotes.mids[slice_.places]
    findings = [
        *_of_mids(slice_, options, mids, columns["mid_vol"]),
        *check_deltas(options, columns["delta"], slice_.reported.deltas, one_underlying),
    ]
    misses = _of_spreads(slice_, columns["price"])
    return _verdict(mids, findings, advice) or _verdict(mids, [misses], advice)
