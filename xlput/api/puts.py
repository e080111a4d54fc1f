"""Puts without dividends, by the paper's method."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from xlput.api.docstrings import documented
from xlput.api.results import Fields, array, frame
from xlput.methods.compiled import Floats
from xlput.pricing import valuation
from xlput.pricing.validation.arrays import Arguments
from xlput.pricing.validation.refusals import InputError

if TYPE_CHECKING:
    import pandas as pd


@documented
def put_price(
    S: ArrayLike,
    K: ArrayLike,
    r: ArrayLike,
    sigma: ArrayLike,
    T: ArrayLike,
    h: ArrayLike | None = None,
    tol: ArrayLike | None = None,
) -> float | Floats:
    """The price of an American put without dividends, by Nwankwo and Dai's method.

    Returns
    -------
    float or ndarray
        The price, in the shape that the arguments broadcast to.

    Examples
    --------
    >>> import xlput
    >>> xlput.put_price([90, 100], 100, 0.05, 0.2, 0.5).round(3).tolist()
    [10.666, 4.656]
    """
    given = Arguments(S=S, K=K, r=r, sigma=sigma, T=T, h=h, tol=tol)
    return array(given, valuation.value(given.options, ["price"]))


@documented
def put_greeks(
    S: ArrayLike,
    K: ArrayLike,
    r: ArrayLike,
    sigma: ArrayLike,
    T: ArrayLike,
    h: ArrayLike | None = None,
    tol: ArrayLike | None = None,
    fields: Fields = None,
) -> "pd.DataFrame":
    """The price and Greeks of an American put without dividends, by the method of `put_price`.

    Returns
    -------
    pandas.DataFrame
        One row an option: price, delta, gamma, speed, theta (a calendar day), vega and rho (a
        percentage point); or just `fields`.

    Examples
    --------
    >>> import xlput
    >>> xlput.put_greeks(100, 100, 0.05, 0.2, 0.5, fields="delta, vega").round(3)
       delta   vega
    0 -0.432  0.272
    """
    return frame(Arguments(S=S, K=K, r=r, sigma=sigma, T=T, h=h, tol=tol), fields)


@documented
def put_boundary(
    K: ArrayLike,
    r: ArrayLike,
    sigma: ArrayLike,
    T: ArrayLike,
    h: ArrayLike | None = None,
    tol: ArrayLike | None = None,
    times: ArrayLike | None = None,
) -> float | Floats:
    """The spot at or below which an American put without dividends is best exercised.

    Returns
    -------
    float or ndarray
        The boundary, in the shape that the arguments broadcast to; 0 if exercise never pays.

    Examples
    --------
    >>> import xlput
    >>> round(xlput.put_boundary(100, 0.05, 0.2, 0.5), 2)
    83.92
    """
    times = T if times is None else times
    given = Arguments(K=K, r=r, sigma=sigma, T=T, h=h, tol=tol, times=times)
    return array(given, valuation.boundary(given.options, given["times"]))


@dataclass(frozen=True)
class Solution:
    """One solved put, to be read at any spot. Made by `solve`, whose arguments it keeps.

    Examples
    --------
    >>> import xlput
    >>> put = xlput.solve(100, 0.05, 0.2, 0.5)
    >>> put.K, put.T
    (100, 0.5)
    """

    K: float
    r: float
    sigma: float
    T: float
    h: float | None = None
    tol: float | None = None

    @documented
    def price(self, S: ArrayLike) -> float | Floats:
        """The put's price.

        Returns
        -------
        float or ndarray
            The price, in the shape of `S`.

        Raises
        ------
        InputError
            If a spot is not a number above 0.

        Examples
        --------
        >>> import xlput
        >>> put = xlput.solve(100, 0.05, 0.2, 0.5)
        >>> round(put.price(100), 4)
        4.6557
        """
        return put_price(S, self.K, self.r, self.sigma, self.T, self.h, self.tol)

    @documented
    def greeks(self, S: ArrayLike) -> "pd.DataFrame":
        """The put's price and Greeks.

        Returns
        -------
        pandas.DataFrame
            One row a spot, with the columns and units of `put_greeks`.

        Raises
        ------
        InputError
            If a spot is not a number above 0.

        Examples
        --------
        >>> import xlput
        >>> put = xlput.solve(100, 0.05, 0.2, 0.5)
        >>> put.greeks([80, 100])["delta"].round(3).tolist()
        [-1.0, -0.432]
        """
        return put_greeks(S, self.K, self.r, self.sigma, self.T, self.h, self.tol)

    @documented
    def boundary(self, tau: ArrayLike) -> float | Floats:
        """The spot at or below which the put is best exercised.

        Returns
        -------
        float or ndarray
            The boundary, in the shape of `tau`.

        Raises
        ------
        InputError
            If a time is outside the put's life.

        Examples
        --------
        >>> import xlput
        >>> put = xlput.solve(100, 0.05, 0.2, 0.5)
        >>> put.boundary([0.0, 0.5]).round(2).tolist()
        [100.0, 83.92]
        """
        return put_boundary(self.K, self.r, self.sigma, self.T, self.h, self.tol, tau)


@documented
def solve(
    K: float, r: float, sigma: float, T: float, h: float | None = None, tol: float | None = None
) -> Solution:
    """Solve one put now, so that reading it at any spot is quick.

    Returns
    -------
    Solution
        Its `price`, `greeks` and `boundary`.

    Raises
    ------
    InputError
        If an argument is an array, is not a number or breaks its limits.

    Examples
    --------
    >>> import xlput
    >>> round(xlput.solve(100, 0.05, 0.2, 0.5).price(90), 3)
    10.666
    """
    for name, value in {"K": K, "r": r, "sigma": sigma, "T": T, "h": h, "tol": tol}.items():
        if np.ndim(np.asarray(value, object)):
            raise InputError(f"{name} is an array, but solve takes one option; use put_price")
    put_boundary(K, r, sigma, T, h, tol)
    return Solution(K, r, sigma, T, h, tol)
