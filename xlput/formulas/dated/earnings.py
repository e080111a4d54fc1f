"""AMOPT_MOVE."""

import numpy as np

from xlput.calibration.move import move_from_volatilities
from xlput.calibration.quotes import NoFit
from xlput.formulas import cells
from xlput.formulas.cells import CellError, Result
from xlput.formulas.dated.book_cache import check_dates, one_cell
from xlput.market.clock import Moment, Moments
from xlput.pricing.validation.refusals import Fault, InputError
from xlput.readers.moments import read_moment, read_report


def _moment(name: str, cell: object) -> Moment:
    """Calc hands over one blank cell as 0."""
    given = one_cell(name, cell) or None
    cells.require(name, given)
    try:
        return read_report(given) if name == "earnings" else read_moment(given)
    except InputError as error:
        raise CellError(Fault.VALUE, str(error)) from None


def _is_header(cell: object) -> bool:
    return isinstance(cell, str) and cell[:1].isalpha()


def implied_move(expiries: object, vols: object, valuation: object, earnings: object) -> Result:
    check_dates(cells.rows_of("expiries", expiries))
    dates = cells.line_of("expiries", expiries)
    figures = cells.line_of("vols", vols)
    if len(dates) != len(figures):
        raise CellError(Fault.VALUE, "expiries and vols differ in length")
    if _is_header(figures[0]):
        figures[0] = None
    quoted = [
        (*_moment("expiries", date), cells.number("vols", figure))
        for date, figure in zip(dates, figures, strict=True)
        if not cells.is_blank(figure)
    ]
    days, times, sigmas = np.reshape(quoted, (-1, 3)).T
    now = _moment("valuation", valuation)
    report = _moment("earnings", earnings)
    try:
        return move_from_volatilities(Moments(days, times), sigmas, now, report)
    except NoFit as failure:
        raise CellError(failure.fault, str(failure)) from None
