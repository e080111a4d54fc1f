"""`xlput price`: one option's price, Greeks and boundary."""

from contextlib import suppress
from typing import Annotated, Any

import numpy as np
import typer

from xlput.api.rates import zero_rate
from xlput.formulas.cells import parse_number
from xlput.pricing import inspection, valuation
from xlput.pricing.greeks import CHANCES, FIELDS, Field
from xlput.pricing.implied.volatility import volatility
from xlput.pricing.options import Options, Style
from xlput.pricing.validation import words
from xlput.pricing.validation.arrays import Arguments
from xlput.pricing.validation.checks import MAX_RATE
from xlput.pricing.validation.doubts import doubts
from xlput.pricing.validation.refusals import InputError

_NO_BOUNDARY = "exercise does not pay today, at any spot"
# Years do not tell whether today is that day, as a Friday is for a Monday.
_ONLY_BEFORE_EX_DATE = "exercise pays only on the last trading day before an ex-date"


def _number(text: str | float) -> float:
    """A decimal, a percentage such as 5%, or a fraction such as 30/365."""
    top, slash, bottom = str(text).partition("/")
    numerator = parse_number(top)
    denominator = parse_number(bottom) if slash else 1.0
    if numerator is None or not denominator:
        raise typer.BadParameter(f"{text!r} is not a number such as 0.05, 5% or 30/365")
    return numerator / denominator


def _figures(flag: str, text: str, form: str, counts: tuple[int, ...] = (2,)) -> list[float]:
    """The numbers between the colons. `form` is for a message."""
    parts = text.split(":")
    with suppress(typer.BadParameter):
        if len(parts) in counts:
            return [_number(part) for part in parts]
    raise InputError(f"{flag} {text!r} is not {form}")


def _dividend(text: str) -> list[float]:
    if "%" in ":".join(text.split(":")[:2]):
        raise InputError(
            f"--dividend {text!r} needs a cash amount; give a percentage as --yield, "
            "or a share of the spot third, as in 0.25:0:1%"
        )
    form = "YEARS:AMOUNT, such as 0.25:1.5 or 90/365:1.5"
    return _figures("--dividend", text.replace("::", ":0:"), form, (2, 3))


def _pairs(flag: str, texts: list[str] | None, form: str) -> list[list[float]]:
    return [_figures(flag, text, form) for each in texts or () for text in each.split()]


def _yield(text: str, style: str) -> tuple[float, str]:
    """And the style. A percent sign shows that a yield over 100% is meant."""
    try:
        q = _number(text)
    except typer.BadParameter as error:
        raise typer.BadParameter(error.message, param_hint="'--yield' / '-q'") from None
    flags = Style(int(words.style(style)))
    if "%" in text and q > MAX_RATE:
        flags |= Style.HARD_TO_BORROW
    return q, words.style_name(flags)


def _option(*flags: str, help: str) -> Any:
    return typer.Option(*flags, help=help, parser=_number, metavar="NUMBER", show_default=False)


def _events(option: Options) -> str:
    between = f"the volatility between them is {option.diffusion()[0]:.2%}"
    return f"{option.events_met()[0]} of {len(option.events)} by expiry; {between}"


def price(
    S: Annotated[float, _option("--spot", "-S", help="Spot price.")],
    K: Annotated[float, _option("--strike", "-K", help="Strike price.")],
    T: Annotated[float, _option("--years", "-T", help="Years to expiry: 0.5 or 30/365.")],
    r: Annotated[
        float | None,
        _option("--rate", "-r", help="Interest rate, continuous: 0.05 or 5%. Or give --curve."),
    ] = None,
    sigma: Annotated[
        float | None, _option("--sigma", "--vol", help="Volatility: 0.2 or 20%.")
    ] = None,
    quote: Annotated[
        float | None, _option("--price", help="A market price, to imply the volatility from.")
    ] = None,
    kind: Annotated[str, typer.Option("--kind", help="put or call.")] = "put",
    yield_: Annotated[
        str,
        typer.Option(
            "--yield",
            "-q",
            help="Dividend yield or borrow, continuous: 0.02, 2% or 130%.",
            metavar="NUMBER",
            show_default=False,
        ),
    ] = "0",
    dividend: Annotated[
        list[str] | None,
        typer.Option(
            metavar="YEARS:AMOUNT",
            help="A cash dividend; 0.25:0:1% is a share of the spot. May be repeated.",
        ),
    ] = None,
    h: Annotated[float, _option("--h", help="Grid spacing of the paper's method.")] = 0.0,
    tol: Annotated[float, _option("--tol", help="Step tolerance of the paper's method.")] = 0.0,
    style: Annotated[
        str,
        typer.Option(help=f"{words.STYLES}."),
    ] = "american",
    curve: Annotated[
        list[str] | None,
        typer.Option(metavar="YEARS:RATE", help="A zero rate on the curve. May be repeated."),
    ] = None,
    event: Annotated[
        list[str] | None,
        typer.Option(
            metavar="YEARS:MOVE", help="Earnings or the like: 10/365:6%. May be repeated."
        ),
    ] = None,
    chances: Annotated[
        bool,
        typer.Option(
            "--chances", help="Add the chances of ending in the money, touch and exercise."
        ),
    ] = False,
) -> None:
    """Price one option, with its Greeks and exercise boundary.

    An American put without dividends is solved by the paper's method, as AMPUT_PRICE does.
    Anything else is priced as AMOPT_PRICE does. For example:

    xlput price -S 100 -K 100 -r 5% --sigma 20% -T 0.5
    """
    if (sigma is None) == (quote is None):
        raise InputError("give either --sigma, or --price to imply it from")
    dividends = [*map(_dividend, dividend or ())]
    points = _pairs("--curve", curve, "YEARS:RATE, such as 2:3.5%")
    events = _pairs("--event", event, "YEARS:MOVE, such as 10/365:6%")
    if r is None and not points:
        raise InputError("give --rate, or --curve")
    rate = zero_rate(T, points) if r is None else r
    q, style = _yield(yield_, style)
    given = Arguments(
        dividends,
        points,
        events,
        kind=kind,
        S=S,
        K=K,
        r=rate,
        sigma=sigma or 0,
        T=T,
        q=q,
        h=h,
        tol=tol,
        style=style,
    )
    option = given.options
    is_plain = given.options.is_plain_put()[0]
    if (h or tol) and (quote is not None or not is_plain):
        raise InputError(
            "--h and --tol are for an American put with --sigma and no yield or dividends, "
            "nor any curve or event"
        )
    if not (h or tol or (is_plain and quote is None and not (dividends or events))):
        option = option.replace(paper=None)

    rows: list[tuple[str, Any]] = []
    if quote is not None:
        implied = volatility(option, np.array([quote])).checked()["sigma"]
        option = option.replace(sigma=implied)
        rows.append(("implied vol", implied[0]))
    if r is None:
        rows.append(("rate", rate))
    fields = [name for name in FIELDS if chances or name not in CHANCES]
    columns = valuation.value(option, fields).checked()
    if option.paper:
        notes = [("method", inspection.solve(option).method)]
    else:
        report = inspection.exercise(option)
        notes = [("advice", report.advice), ("method", report.method)]
        if event:
            notes.insert(0, ("events", _events(option)))
        if dividend:
            notes.insert(0, ("dividends", report.dividends))
        if 0.0 < report.far_boundary < float("inf"):
            rows.append(("far boundary", report.far_boundary))
    if slips := doubts(option):
        notes.append(("doubts", "; ".join(slips)))
    rows = [*((name, each[0]) for name, each in columns.items() if not np.isnan(each[0])), *rows]

    for name, value in rows:
        unit = FIELDS.get(name, Field()).unit
        if name == "boundary" and not 0.0 < value < float("inf"):
            unit = _NO_BOUNDARY if np.isnan(columns["threshold"][0]) else _ONLY_BEFORE_EX_DATE
        print(f"{name:<13}{value:>14{'.6f' if abs(value) >= 1e-3 else '.6g'}}  {unit}".rstrip())
    for name, note in notes:
        print(f"{name:<13}{note}")
