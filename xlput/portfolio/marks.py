"""The volatility that a position's mark implies, and what to do with a mark that implies none."""

import numpy as np

from xlput.methods.compiled import Flags, Floats, Indices
from xlput.portfolio.portfolio import Portfolio
from xlput.portfolio.remarks import Remarks, Topic, for_rows
from xlput.pricing import valuation
from xlput.pricing.implied.volatility import volatility
from xlput.pricing.options import Options
from xlput.pricing.validation.refusals import show

# Deep options are bid a little under parity, and a mark may be older than the spot. So a mark may
# lie under parity by the greater of these two shares: of parity itself, and of the spot.
SHARE_OF_PARITY = 0.05
SHARE_OF_SPOT = 0.01
ROUNDING = 1e-9  # of the strike


def no_implied(reason: str) -> str:
    """The note for a position that has a volatility of its own, and a mark that gives none."""
    return f"no implied volatility: {reason}"


def _is_far_under_parity(options: Options, marks: Floats, lowest: Floats) -> Flags:
    """More than a stale mark is. A European's `lowest` price may itself be under parity."""
    parity = np.minimum(options.intrinsic(), lowest)
    return marks < parity - np.maximum(SHARE_OF_PARITY * parity, SHARE_OF_SPOT * options.S)


def _has_no_time_value(options: Options, rows: Indices, marks: Floats, remarks: Remarks) -> Flags:
    """Of held options whose marks imply no volatility, those that are valued without any."""
    calm = options.replace(sigma=np.zeros(rows.size))
    lowest = valuation.value(calm, ["price"]).columns["price"]
    is_low = (marks >= 0.0) & (marks <= lowest + ROUNDING * options.K)
    is_over = options.T == 0.0  # and so is worth its payoff, whatever its mark
    is_far = is_low & ~is_over & _is_far_under_parity(options, marks, lowest)

    def reason(at: int) -> str:
        return (
            f"the mark {show(marks[at])} is far under the lowest price, {lowest[at]:.6g}: it may "
            "be in another unit, or of another contract or day; check it, the strike and the spot"
        )

    def note(at: int) -> str:
        mark = show(marks[at])
        return f"valued at its lowest price, {lowest[at]:.6g}, as the mark {mark} is no higher"

    remarks.refuse_each(Topic.MARK, for_rows(rows, is_far, reason))
    remarks.note_each(Topic.MARK, for_rows(rows, is_low & ~is_far, note))
    return (is_low & ~is_far) | is_over


def imply(
    portfolio: Portfolio, rows: Indices, options: Options, remarks: Remarks
) -> tuple[Floats, Floats]:
    """For the options of some rows: the implied volatilities, and those to price them at.

    A volatility that is given goes first. A held option with no time value gets 0, so that it stays
    in the totals. One that gets none is refused.
    """
    marks = portfolio.marks[rows]
    implied = np.full(rows.size, np.nan)
    marked = np.flatnonzero(~np.isnan(marks))
    if not marked.size:
        return implied, options.sigma
    options = options.replace(paper=None)
    found = volatility(options.take(marked), marks[marked])
    implied[marked] = found.columns["sigma"]
    reasons = for_rows(marked, ~found.refusals.ok, found.refusals.reason)

    is_given = ~np.isnan(options.sigma)
    notes = {rows[at]: no_implied(reason) for at, reason in reasons.items() if is_given[at]}
    remarks.note_each(Topic.MARK, notes)
    sigma = np.where(is_given, options.sigma, implied)
    lacking = np.array([at for at in reasons if not is_given[at]], np.intp)
    if portfolio.is_held and lacking.size:
        is_calm = _has_no_time_value(options.take(lacking), rows[lacking], marks[lacking], remarks)
        sigma[lacking[is_calm]] = 0.0
        lacking = lacking[~is_calm]
    remarks.refuse_each(Topic.MARK, {rows[at]: reasons[at] for at in lacking.tolist()})
    return implied, sigma
