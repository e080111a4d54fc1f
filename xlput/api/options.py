"""Any put or call, by the best method for each."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from xlput.api.docstrings import documented
from xlput.api.results import Fields, array, frame
from xlput.methods.compiled import Floats
from xlput.pricing import valuation
from xlput.pricing.runtime.cache import SOLVES
from xlput.pricing.validation.arrays import Arguments

if TYPE_CHECKING:
    import pandas as pd

Styles = ArrayLike | Sequence[str | None] | None
Rows = Iterable[Sequence[float | None]] | Floats | None


@documented
def option_price(
    kind: ArrayLike,
    S: ArrayLike,
    K: ArrayLike,
    r: ArrayLike,
    sigma: ArrayLike,
    T: ArrayLike,
    q: ArrayLike = 0.0,
    dividends: Rows = None,
    style: Styles = None,
    curve: Rows = None,
    events: Rows = None,
) -> float | Floats:
    """The price of a put or call, with any yield, dividends, rate curve and events.

    Returns
    -------
    float or ndarray
        The price, in the shape that the arguments broadcast to.

    Examples
    --------
    >>> import xlput
    >>> round(xlput.option_price("put", 97.52, 100, 0.062, 0.3, 20 / 365, 0, [(8 / 365, 2.24)]), 3)
    5.543
    """
    given = Arguments(
        dividends, curve, events, kind=kind, S=S, K=K, r=r, sigma=sigma, T=T, q=q, style=style
    )
    return array(given, valuation.value(given.options, ["price"]))


@documented
def option_greeks(
    kind: ArrayLike,
    S: ArrayLike,
    K: ArrayLike,
    r: ArrayLike,
    sigma: ArrayLike,
    T: ArrayLike,
    q: ArrayLike = 0.0,
    dividends: Rows = None,
    fields: Fields = None,
    style: Styles = None,
    curve: Rows = None,
    events: Rows = None,
) -> "pd.DataFrame":
    """The price and Greeks of a put or call.

    Returns
    -------
    pandas.DataFrame
        One row an option: price, delta, gamma, speed, theta (a calendar day), vega and rho (a
        percentage point); or just `fields`.

    Examples
    --------
    >>> import xlput
    >>> greeks = xlput.option_greeks(["put", "call"], 100, 100, 0.03, 0.4, 0.5, q=0.02)
    >>> greeks[["price", "delta"]].round(3)
        price  delta
    0  10.918 -0.436
    1  11.358  0.558
    """
    given = Arguments(
        dividends, curve, events, kind=kind, S=S, K=K, r=r, sigma=sigma, T=T, q=q, style=style
    )
    return frame(given, fields)


@documented
def option_boundary(
    kind: ArrayLike,
    K: ArrayLike,
    r: ArrayLike,
    sigma: ArrayLike,
    T: ArrayLike,
    q: ArrayLike = 0.0,
    dividends: Rows = None,
    times: ArrayLike | None = None,
    style: Styles = None,
    curve: Rows = None,
    events: Rows = None,
) -> float | Floats:
    """The spot at which a put or call is best exercised; of two, the one nearer the strike.

    Returns
    -------
    float or ndarray
        The boundary, in the shape that the arguments broadcast to. Where exercise does not
        pay at any spot, it is 0 for a put and infinite for a call.

    Examples
    --------
    >>> import xlput
    >>> xlput.option_boundary(["put", "call"], 100, 0.05, 0.2, 0.5).round(2).tolist()
    [83.92, inf]
    """
    times = T if times is None else times
    given = Arguments(
        dividends,
        curve,
        events,
        kind=kind,
        K=K,
        r=r,
        sigma=sigma,
        T=T,
        q=q,
        times=times,
        style=style,
    )
    return array(given, valuation.boundary(given.options, given["times"]))


def clear_cache() -> None:
    """Forget every solve. Results do not change; the next ones take longer.

    Examples
    --------
    >>> import xlput
    >>> xlput.clear_cache()
    """
    SOLVES.clear()
