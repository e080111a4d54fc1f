"""The one table of formulas. Hosts' wrappers and the reference page are made from it."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from itertools import zip_longest

from xlput.formulas import amopt, amput, chains, prices, rates, variant
from xlput.formulas.arguments import (
    AT,
    BOOK_FIELDS,
    COUNT,
    CURVE,
    DATE,
    DATED_DIVIDENDS,
    DELTA,
    DIVIDENDS,
    DT,
    EARNINGS,
    EVENTS,
    EXPIRIES,
    FIELD,
    FIELD_LIST,
    KIND,
    MARKET,
    POSITIONS,
    PRICE,
    QUOTES,
    RATE,
    SCHEME,
    SIGMA,
    SPOT_MOVE,
    STYLE,
    TABLE,
    TENORS,
    TIMES,
    TOL,
    VALUATION,
    VALUATION_OF_VOLS,
    VOL_MOVE,
    VOLS,
    YIELDS,
    Argument,
    H,
    K,
    Q,
    R,
    S,
    T,
)
from xlput.formulas.cells import CellError, Result
from xlput.formulas.spills import BOOK_INFO_LABELS, BOUNDARY_ROWS, TERMS_LABELS
from xlput.pricing.validation.refusals import Fault, InputError

Example = float | str | tuple[tuple[float | str, ...], ...] | None


def _typed(cell: Example) -> str:
    if isinstance(cell, tuple):
        return "{" + ";".join(",".join(map(_typed, row)) for row in cell) + "}"
    return f'"{cell}"' if isinstance(cell, str) else "" if cell is None else f"{cell:g}"


@dataclass(frozen=True)
class Formula:
    name: str
    summary: str  # 255 characters at most, for Excel's Function Wizard
    arguments: tuple[Argument, ...]
    spills: str  # the layout of the result, in words
    example: tuple[Example, ...]  # arguments that show it at work
    compute: Callable[..., Result]  # takes every argument by name

    @cached_property
    def _names(self) -> tuple[str, ...]:
        return tuple(argument.name for argument in self.arguments)

    def __call__(self, *cells: object) -> Result:
        """Cells in, cells out. A failure is an error value's text, never an exception."""
        if len(cells) > len(self._names):
            return str(Fault.VALUE)
        try:
            return self.compute(**dict(zip_longest(self._names, cells)))
        except CellError as problem:
            return problem.error
        except (InputError, MemoryError):
            return str(Fault.NUM)
        except Exception:  # a fault of ours must not put a traceback where a number belongs
            logging.getLogger("xlput").exception("%s failed", self.name)
            return str(Fault.VALUE)

    @property
    def is_for_a_book(self) -> bool:
        return self.arguments[0] == POSITIONS

    @property
    def reads_dates(self) -> bool:
        return "valuation" in self._names

    @property
    def signature(self) -> str:
        """As in AMPUT_PRICE(S, K, r, sigma, T, [h], [tol])."""
        names = (f"[{name}]" if optional else name for name, _, optional in self.arguments)
        return f"{self.name}({', '.join(names)})"

    @property
    def example_text(self) -> str:
        """The example as it is typed in a cell."""
        return f"={self.name}({', '.join(map(_typed, self.example))})"


_OF_A_BOOK = (POSITIONS, VALUATION, RATE, MARKET, DATED_DIVIDENDS)
_A_BOOK = (
    (("symbol", "qty", "price"), ("XYZ", 100, 100), ("XYZ 18SEP26 110 C", -1, 2.9)),
    "2026-03-20",
    0.05,
    None,
    None,
)
_CHAIN = ((95, 7.6, 7.8, 1.9, 2), (100, 4.4, 4.5, 3.6, 3.7), (105, 2.1, 2.2, 6.3, 6.5))
_EACH = "One cell an option, in the shape that the ranges broadcast to."
_GREEKS = (
    "A header, then one row an option: price, delta, gamma, speed, theta, vega, rho. "
    "With fields: those columns, and no header."
)
_BOUNDARY = (
    f"A header and {BOUNDARY_ROWS} rows of tau, boundary from 0 to T, dense near expiry. "
    "With times: the boundary alone, in their shape."
)


def _on_first_use(module: str, name: str) -> Callable[..., Result]:
    """What reads tables and dates is imported late, so that the other formulas start quickly."""
    path = f"xlput.formulas.dated.{module}"
    return lambda **cells: getattr(import_module(path), name)(**cells)


def _info_rows(labels: tuple[str, ...]) -> str:
    return f"Label and value rows: {', '.join(('status', *labels))}."


_TABLE = (
    Formula(
        "AMPUT_PRICE",
        "Price of an American put without dividends, by Nwankwo and Dai's method.",
        (S, K, R, SIGMA, T, H, TOL),
        _EACH,
        (100, 100, 0.05, 0.2, 0.5),
        prices.price,
    ),
    Formula(
        "AMPUT_GREEKS",
        "Price and Greeks of an American put. Theta is per day; vega and rho are per point.",
        (S, K, R, SIGMA, T, H, TOL, FIELD_LIST),
        _GREEKS,
        (100, 100, 0.05, 0.2, 0.5, None, None, "delta"),
        prices.greeks,
    ),
    Formula(
        "AMPUT_BOUNDARY",
        "The spot at or below which an American put is best exercised, by time to expiry.",
        (K, R, SIGMA, T, H, TOL, TIMES),
        _BOUNDARY,
        (100, 0.05, 0.2, 0.5, None, None, 0.5),
        prices.boundary,
    ),
    Formula(
        "AMPUT_GRID",
        "An American put's price, delta, gamma and speed at every node of the solver's grid.",
        (K, R, SIGMA, T, H, TOL),
        "A header, then one row a node: S, price, delta, gamma, speed.",
        (100, 0.05, 0.2, 0.5),
        amput.grid,
    ),
    Formula(
        "AMPUT_STEPS",
        "The time steps that the adaptive solver accepted for an American put.",
        (K, R, SIGMA, T, H, TOL),
        "A header, then one row a step: tau at its end, and step, its length in years.",
        (100, 0.05, 0.2, 0.5),
        amput.steps,
    ),
    Formula(
        "AMPUT_INFO",
        "How AMPUT_PRICE solved a put and how large its error is, or why it gives an error value.",
        (S, K, R, SIGMA, T, H, TOL),
        _info_rows(amput.INFO_LABELS),
        (100, 100, 0.05, 0.2, 0.5),
        amput.info,
    ),
    Formula(
        "AMPUT_VARIANT",
        "An American put by one of the schemes that the paper compares, for studying their errors. "
        "To price, use AMPUT_PRICE.",
        (SCHEME, FIELD, K, R, SIGMA, T, H, TOL, DT, AT),
        f'{_EACH} The status is one cell: "ok", or why a result is an error value.',
        ("CRR", "price", 100, 0.05, 0.2, 0.5, None, None, None, 100),
        variant.variant,
    ),
    Formula(
        "AMOPT_PRICE",
        "Price of a put or call, American or European, on a stock, an index or a future.",
        (KIND, S, K, R, SIGMA, T, Q, DIVIDENDS, STYLE, CURVE, EVENTS),
        _EACH,
        ("put", 100, 100, 0.03, 0.4, 0.5, 0.02),
        prices.price,
    ),
    Formula(
        "AMOPT_GREEKS",
        "Price and Greeks of a put or call. Theta is per day; vega and rho are per point.",
        (KIND, S, K, R, SIGMA, T, Q, DIVIDENDS, FIELD_LIST, STYLE, CURVE, EVENTS),
        _GREEKS,
        ("put", 100, 100, 0.03, 0.4, 0.5, 0.02, None, "vega"),
        prices.greeks,
    ),
    Formula(
        "AMOPT_BOUNDARY",
        "The spot at which an American put or call is best exercised, by time to expiry.",
        (KIND, K, R, SIGMA, T, Q, DIVIDENDS, TIMES, STYLE, CURVE, EVENTS),
        _BOUNDARY,
        ("call", 100, 0.03, 0.2, 1, 0.07, None, 1),
        prices.boundary,
    ),
    Formula(
        "AMOPT_IV",
        "The volatility at which a put or call is worth a market price.",
        (KIND, PRICE, S, K, R, T, Q, DIVIDENDS, STYLE, CURVE, EVENTS),
        _EACH,
        ("put", 4.6557, 100, 100, 0.05, 0.5),
        prices.implied_vol,
    ),
    Formula(
        "AMOPT_STRIKE",
        "The strike at which a put or call has a given delta.",
        (KIND, DELTA, S, R, SIGMA, T, Q, DIVIDENDS, STYLE, CURVE, EVENTS),
        _EACH,
        ("put", 0.25, 100, 0.05, 0.2, 0.5),
        prices.strike_for_delta,
    ),
    Formula(
        "AMOPT_YIELD",
        "The yield, or borrow, at which one expiry's calls and puts imply the same volatilities.",
        (S, R, T, QUOTES, DIVIDENDS, STYLE, CURVE, EVENTS),
        "One cell.",
        (100, 0.05, 0.25, _CHAIN),
        chains.implied_yield,
    ),
    Formula(
        "AMOPT_SMILE",
        "One expiry's volatility at any strike, fitted to its quotes. Use it with AMOPT_YIELD.",
        (S, K, R, T, QUOTES, DIVIDENDS, STYLE, CURVE, EVENTS),
        "One cell a strike, in their shape.",
        (100, 97.5, 0.05, 0.25, _CHAIN),
        chains.smile_vol,
    ),
    Formula(
        "AMOPT_INFO",
        "Whether to exercise, the method, the possible prices, or why a cell is an error.",
        (KIND, S, K, R, SIGMA, T, Q, DIVIDENDS, STYLE, CURVE, EVENTS),
        _info_rows(amopt.INFO_LABELS),
        ("put", 80, 100, 0.05, 0.2, 0.5),
        amopt.info,
    ),
    Formula(
        "AMOPT_CURVE",
        "A curve of zero rates from par yields, as the US Treasury quotes them.",
        (TENORS, YIELDS),
        "Rows of years, zero rate: each tenor under six months, and then every half-year.",
        ((("3 Mo", "6 Mo", "1 Yr"),), ((0.044, 0.043, 0.041),)),
        rates.zero_curve,
    ),
    Formula(
        "AMOPT_RATE",
        "The rate from now to T on a curve, for use as r.",
        (T, CURVE._replace(optional=False)),
        "One cell a time, in their shape.",
        (1.5, ((1, 0.04), (2, 0.03))),
        rates.zero_rate,
    ),
    Formula(
        "AMOPT_BOOK",
        "The price, Greeks and status of each position in a table, as xlput batch gives them.",
        (*_OF_A_BOOK, BOOK_FIELDS),
        "A row for each row of positions, with the names of the results beside its header.",
        (*_A_BOOK, "decay,position_value"),
        _on_first_use("books", "book"),
    ),
    Formula(
        "AMOPT_RISK",
        "A book's value, Greeks, decay, beta-weighted delta and margin, by underlying.",
        _OF_A_BOOK,
        "A header, a row for each underlying, and Total: underlying, spot, value, delta_shares, "
        "delta_money, gamma_money, theta, vega, rho, decay, beta_delta, margin, left_out.",
        _A_BOOK[:3],
        _on_first_use("books", "risk"),
    ),
    Formula(
        "AMOPT_PROFIT",
        "What a book gains as spots and volatilities move and time passes, with dividends.",
        (*_OF_A_BOOK, SPOT_MOVE, VOL_MOVE, DATE),
        "One cell a scenario, in the shape that the last three arguments broadcast to.",
        (*_A_BOOK, 0.05, None, "2026-06-01"),
        _on_first_use("books", "profit"),
    ),
    Formula(
        "AMOPT_OUTCOME",
        "How the positions on one underlying may stand at their first expiry, or at a date.",
        (*_OF_A_BOOK, DATE),
        "Label and value rows: cost, greatest_profit, greatest_loss, chance_of_profit, and one "
        "break_even for each.",
        _A_BOOK[:3],
        _on_first_use("books", "outcome"),
    ),
    Formula(
        "AMOPT_BOOK_INFO",
        "How a book was read, what is left out, and why one of its formulas gives an error value.",
        (*_OF_A_BOOK, SPOT_MOVE, VOL_MOVE, DATE, BOOK_FIELDS),
        _info_rows(BOOK_INFO_LABELS),
        _A_BOOK[:3],
        _on_first_use("books", "info"),
    ),
    Formula(
        "AMOPT_MOVE",
        "The move that at-the-money volatilities imply for an earnings report.",
        (EXPIRIES, VOLS, VALUATION_OF_VOLS, EARNINGS),
        "One cell.",
        ((("2026-04-17", "2026-05-15"),), ((0.25, 0.3),), "2026-03-20", "2026-04-28"),
        _on_first_use("earnings", "implied_move"),
    ),
    Formula(
        "AMOPT_TERMS",
        "A book's first option in years, as the formulas for one option take it.",
        (*_OF_A_BOOK, TABLE),
        f"{_info_rows(TERMS_LABELS)} With table: its two columns, and no header.",
        _A_BOOK[:3],
        _on_first_use("terms", "terms"),
    ),
    Formula(
        "AMOPT_DAYS",
        "The trading days to a book's first expiry, with earnings, ex-dates and weekends marked.",
        (*_OF_A_BOOK, COUNT),
        "Rows of date, remark: from now to that expiry.",
        (*_A_BOOK, 3),
        _on_first_use("terms", "days"),
    ),
)

FORMULAS = {formula.name: formula for formula in _TABLE}
