"""What one underlying's implied yields stand for: dividends that are not listed, or borrow."""

import math
from contextlib import suppress

from xlput.calibration.fits import Fit
from xlput.calibration.forward import Parity
from xlput.calibration.market import dividends
from xlput.calibration.market.dividends import BORROW, Step
from xlput.calibration.quotes import NoFit
from xlput.portfolio.checks.findings import Advice, Cause, advised
from xlput.pricing.validation.checks import MAX_RATE
from xlput.pricing.validation.refusals import InputError

_LEAST_BORROWED = 0.01  # of the spot by expiry. Less could be the doing of a stale spot
_UNLISTED = "the yield seems to stand for a dividend that is not listed"


def _described(step: Step) -> str:
    after = f"after {step.earlier.label} and " if step.earlier else ""
    return f"about {step.cash:.2f}, going ex {after}by {step.later.label}"


def _with_dividends(
    fits: list[Fit], steps: list[Step], advice: Advice
) -> tuple[list[Fit], list[str]]:
    def remarked(fit: Fit) -> Fit:
        if fit.slice.expiry.T < steps[0].later.expiry.T or math.isnan(fit.q):
            return fit
        cash = sum(step.cash for step in steps if step.later is fit.slice)
        return fit._replace(unlisted=cash).remarking(_UNLISTED)

    note = f"{fits[0].slice.whose} forwards step like a dividend of "
    note += "; then ".join(map(_described, steps))
    expiry = steps[0].later.expiry
    if not expiry.is_european:
        note += ". A yield in its place misprices early exercise"
        if expiry.events:
            note += ", and may overstate the earnings move"
    return [*map(remarked, fits)], [advised(note, Cause.UNLISTED_DIVIDEND, advice)]


def _is_borrow(fit: Fit) -> bool:
    expiry = fit.slice.expiry
    if expiry.is_future:
        return False
    return fit.q > MAX_RATE or (fit.q > BORROW and fit.q * expiry.T > _LEAST_BORROWED)


def _with_borrow(fits: list[Fit]) -> tuple[list[Fit], list[str]]:
    borrowed = [fit for fit in fits if _is_borrow(fit)]
    if not borrowed:
        return fits, []
    first = borrowed[0].slice
    rates = f"{borrowed[0].q:.0%} a year"
    if not first.expiry.is_european:
        by_parity = Parity.of(first.quotes, first.expiry).carry(first.expiry) / first.expiry.T
        rates += f" ({by_parity:.0%} by put-call parity, which ignores early exercise)"
    if len(borrowed) > 1:
        rates += f", and of {borrowed[-1].q:.0%} to {borrowed[-1].slice.label}"
    note = (
        f"{first.name}: the quotes imply a borrow of {rates}; unless the stock is that hard to "
        f"borrow, the spot {first.expiry.S:.2f} is not theirs, or a dividend is missing"
    )
    remark = "the yield is a borrow of {:.0%} a year"
    return [fit.remarking(remark.format(fit.q)) if _is_borrow(fit) else fit for fit in fits], [note]


def explained(fits: list[Fit], advice: Advice) -> tuple[list[Fit], list[str]]:
    steps: list[Step] = []
    with suppress(NoFit, InputError):  # the steps so far still stand
        steps.extend(dividends.steps([fit.slice for fit in fits if fit.smile]))
    return _with_dividends(fits, steps, advice) if steps else _with_borrow(fits)
