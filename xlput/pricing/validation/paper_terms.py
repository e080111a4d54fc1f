"""The paper's h and tol: which puts they apply to, and which values are refused."""

from functools import lru_cache, partial

import numpy as np

from xlput.methods.compiled import Flags, Floats
from xlput.methods.front_fixing.plan import Put, plan
from xlput.pricing.options import Options, PaperTerms
from xlput.pricing.runtime.sharing import groups
from xlput.pricing.validation.refusals import Fault, Refusals, show

ROUNDING = 1e-12  # so that a setting typed as its limit is accepted


def needs_grid(options: Options) -> Flags:
    """The plain puts for which the paper's method is asked, and that have no exact answer."""
    if options.paper is None:
        return np.zeros(options.K.shape, np.bool_)
    return options.is_plain_put() & (options.r > 0.0) & (options.sigma > 0.0) & (options.T > 0.0)


def solved_by(options: Options) -> tuple[Floats, ...]:
    """The columns of a `Put`."""
    assert options.paper is not None
    return options.r, options.sigma, options.T, *options.paper


def put_at(options: Options, row: int) -> Put:
    r, sigma, T, h, tol = solved_by(options)
    return Put(r.item(row), sigma.item(row), T.item(row), h.item(row), tol.item(row))


def too_coarse(put: Put) -> str:
    """The reason for refusing this put's h as too coarse, or "" if it is fine enough."""
    if put.h > put.coarsest_h * (1.0 + ROUNDING):
        return (
            f"h = {show(put.h)} is too coarse: it must be at most "
            f"min(σ√T, σ²/(2r)) = {put.coarsest_h:.4g}"
        )
    return ""


def _is_affordable(put: Put) -> bool:
    return plan(put.until_settled()).is_affordable


@lru_cache(maxsize=1024)
def _refused(put: Put) -> str:
    """The name of the setting with which this put is refused, or "" if there is none."""
    if too_coarse(put):
        return "h"
    if not (put.h or put.tol) or _is_affordable(put):
        return ""
    return "tol" if _is_affordable(put._replace(tol=0.0)) else "h"


def _reason(options: Options, name: str, row: int) -> str:
    put = put_at(options, row)
    if reason := too_coarse(put):
        return f"{reason}, or left out to have it chosen"
    return (
        f"{name} = {show(getattr(put, name))} is so fine that the solve would take over ten "
        "seconds; give a larger one, or leave it out to have it chosen"
    )


def check_grids(options: Options, paper: PaperTerms, refusals: Refusals) -> None:
    """Refuse an h too coarse for its put, and an h or tol too fine."""
    if not (np.count_nonzero(paper.h) or np.count_nonzero(paper.tol)):
        return
    if len(options) == 1 and not refusals:  # one cell's put, spared the work of arrays
        put = put_at(options, 0)
        if min(put.r, put.sigma, put.T) > 0 and not _refused(put):
            return
    rows = np.flatnonzero(((paper.h > 0.0) | (paper.tol > 0.0)) & needs_grid(options) & refusals.ok)
    names = np.zeros(len(options), "U3")
    for among in groups(*solved_by(options.take(rows))):
        names[rows[among]] = _refused(put_at(options, rows[among[0]]))
    for name in PaperTerms._fields:
        refusals.add(names == name, Fault.NUM, name, partial(_reason, options, name))
