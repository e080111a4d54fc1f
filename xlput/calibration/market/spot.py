"""The spot at which one underlying's quotes were made."""

import math
from contextlib import suppress

import numpy as np

from xlput.calibration.chain import Slice
from xlput.calibration.forward import Parity, implied_yield
from xlput.calibration.market.dividends import Carry, best_dividend, forward_yields
from xlput.calibration.market.pairs import Pairs, is_far_better
from xlput.calibration.quotes import FEWEST, NoFit
from xlput.calibration.smile import fitted_yield
from xlput.portfolio.checks.findings import Advice, Cause
from xlput.pricing.options import DAYS_A_YEAR
from xlput.pricing.validation.refusals import InputError

# The expiries that can show the spot: the first few that are short. The first of all must be soon,
# and sooner still if there is no other to give the yield.
_MOST_SHORT = 5
_SHORT = 65 / DAYS_A_YEAR
_SOON = 21 / DAYS_A_YEAR
_SOON_ALONE = 7 / DAYS_A_YEAR
_LEAST_GAP = 2e-4  # of the spot
# Before the first expiry the yield may differ from the usual one after it: by so much, by such a
# share of that one, and by so many times as much as those after it differ from it.
_YIELD_DOUBT = 0.01
_SHARE_IN_DOUBT = 0.25
_SCATTERS = 5.0


def _on_its_own_future(slice_: Slice) -> Slice:
    """Expiries may be on different futures, so each takes the price that its own quotes show."""
    if not math.isnan(slice_.expiry.r):
        with suppress(NoFit):
            return slice_.at_spot(Parity.of(slice_.quotes, slice_.expiry).forward)
    return slice_


def _carries(slices: list[Slice], is_rough: bool) -> list[Carry]:
    """Roughly, each is what parity gives."""
    found: list[Carry] = []
    for each in slices:
        expiry = each.expiry
        if len(found) == _MOST_SHORT or expiry.T > _SHORT or math.isnan(expiry.r):
            continue
        quotes = each.quotes
        if quotes.pair_count >= FEWEST:
            with suppress(NoFit):
                parity = Parity.of(quotes, expiry)
                amount = parity.carry(expiry)
                if not is_rough:
                    amount = implied_yield(quotes, expiry) * expiry.T
                found.append(Carry(expiry.T, amount, parity.error / expiry.S))
    return found


def _gap(slices: list[Slice], is_rough: bool) -> tuple[float, float]:
    """The carry that is left at a term of 0, and how much of it could be chance."""
    found = _carries(slices, is_rough)
    yields = forward_yields(found)
    if not found or found[0].T > (_SOON if yields else _SOON_ALONE):
        return 0.0, math.inf
    q = float(np.median(yields)) if yields else slices[0].expiry.q
    # A lone yield may be that of a dividend, with none before it.
    scatter = abs(q)
    if len(yields) != 1:
        scatter = _SCATTERS * float(np.median(np.abs(np.subtract(yields or [q], q))))
    first = found[0]
    doubt = _YIELD_DOUBT + _SHARE_IN_DOUBT * abs(q) + scatter
    return first.amount - q * first.T, first.error + doubt * first.T


def _true_spot(slices: list[Slice]) -> float | None:
    """None unless it is plainly not the given one.

    A stale spot shifts every forward alike, while a yield's effect grows with the term. Early
    exercise can be allowed for only once the spot is roughly right.
    """
    S = slices[0].expiry.S
    rough, _ = _gap(slices, is_rough=True)
    rest, doubt = _gap([each.at_spot(S * math.exp(-rough)) for each in slices], is_rough=False)
    return S * math.exp(-rough - rest) if abs(rough + rest) > max(_LEAST_GAP, doubt) else None


def _misfit(pairs: Pairs, slice_: Slice) -> float:
    with suppress(NoFit, InputError):
        return pairs.misfit_at(slice_.expiry, fitted_yield(slice_.quotes, slice_.expiry))
    return math.inf


def _has_better_cause(first: Slice, implied: float) -> bool:
    """Borrow or a dividend lowers the forward too, but not the payoff of deep American calls."""
    expiry = first.expiry
    if expiry.is_european or implied > expiry.S or not (pairs := Pairs.to_price(first)):
        return False
    as_stale = _misfit(pairs, first.at_spot(implied))
    if not is_far_better(0.0, as_stale):  # not even a perfect fit would be
        return False
    as_dividend = best_dividend(pairs, expiry, 0.0, expiry.S - implied).misfit
    return is_far_better(min(as_dividend, _misfit(pairs, first)), as_stale)


def on_true_spots(
    slices: list[Slice], is_spot_given: bool, advice: Advice
) -> tuple[list[Slice], list[str]]:
    first = slices[0]
    if first.expiry.is_future:
        return slices if is_spot_given else [_on_its_own_future(each) for each in slices], []
    implied = _true_spot(slices)
    if implied is None or _has_better_cause(first, implied):
        return slices, []
    use = "--spot is used all the same"
    if not is_spot_given:
        slices = [each.at_spot(implied)._replace(stated_spot=each.expiry.S) for each in slices]
        use = "that is used"
        if Cause.STALE_SPOT in advice:
            use += f" ({advice[Cause.STALE_SPOT]})"
    note = (
        f"{first.whose} spot, {first.expiry.S:.2f}, looks stale, or a dividend is missing: "
        f"the short expiries' forwards imply {implied:.2f}, and {use}"
    )
    return slices, [note]
