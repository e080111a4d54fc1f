"""What the whole Strategy comes to: its value and Greeks now, and its extremes at first expiry.

The profit is sampled at every strike, where it has its kinks, along the chart, and from nearly 0 to
twenty times the highest strike. With one expiry it is straight in between, and so exact.
"""

from xlput.workbook.sheets.trading.market_block import YEAR, MarketBlock
from xlput.workbook.sheets.trading.strategy.legs import LEG_GREEKS, LEGS
from xlput.workbook.sheets.trading.strategy.profits import POINTS, profit
from xlput.workbook.toolkit import styles
from xlput.workbook.toolkit.area import at
from xlput.workbook.toolkit.sheet import Sheet
from xlput.workbook.toolkit.workings import Workings

_TOP = 23
_WIDE = (1e-12, 0.01, *(tenths / 10 for tenths in range(1, 21)), 2.5, 3, 4, 6, 10, 20)
_SAMPLES = LEGS + POINTS + len(_WIDE)
_SHOWN = 5  # break-evens
_NONE = "1E99"
NOTICES = ((f"Root_{_SHOWN + 1}<{_NONE}", f'"Only the lowest {_SHOWN} break-evens are shown."'),)


def add(sheet: Sheet, steps: Workings, terms: MarketBlock) -> None:
    sheet.heading(at(_TOP, 0, columns=7), "At the first expiry")
    sheet.style(at(_TOP + 1, 0, 2, 7), styles.RULED)
    _sample(steps, terms)
    _extremes(sheet, steps, terms)
    _break_evens(sheet, steps, terms)
    _totals(sheet, terms)
    sheet.height(_TOP + 3, 8)


def _sample(steps: Workings, terms: MarketBlock) -> None:
    steps.constants("Wide", _WIDE)
    wide = terms("=Wide*MAX(Strikes_held,@Spot)")
    steps.stacked(
        "Unsorted", [("=Strikes_held", LEGS), ("=Strategy_spots", POINTS), (wide, len(_WIDE))]
    )
    steps.constants("Ranks", range(1, _SAMPLES + 1))
    steps.table("Sampled", "=SMALL(Unsorted,Ranks)", _SAMPLES)
    steps.table("Gains", terms(f"={profit('Sampled', 'Horizon')}"), _SAMPLES)
    steps.value("Noise", terms("=1E-9*@Spot*SUM(ABS(Leg_units+Leg_shares))"))
    steps.table("Signs", "=(Gains>Noise)-(Gains<-Noise)", _SAMPLES)
    for name in ("Sampled", "Gains", "Signs"):
        steps.part(name, f"{name}_below", slice(None, -1))
        steps.part(name, f"{name}_above", slice(1, None))


def _extremes(sheet: Sheet, steps: Workings, terms: MarketBlock) -> None:
    # Far up, a call's delta is the discount for its yield, or 1 if exercising now does better.
    carry = "IF(@Is_future=1,@Interest_rate,@Dividend_yield)"
    discount = f"EXP(-{carry}*(Leg_minutes-Horizon)/{YEAR})"
    delta = f"IF((@Is_european=0)*({discount}<1),1,{discount})"
    steps.value("Far_slope", terms(f'=SUM(Leg_shares+Leg_units*(Leg_kinds="call")*{delta})'))
    for column, (label, sign, extreme) in enumerate((("profit", "", "MAX"), ("loss", "-", "MIN"))):
        sheet.put(at(_TOP + 1, 4 * column), f"Greatest {label}")
        sheet.formula(
            at(_TOP + 1, 2 + 4 * column),
            terms(f'=IF({sign}Far_slope*@Spot>Noise+0*SUM(Gains),"unlimited",{extreme}(Gains))'),
            styles.MONEY | styles.BOLD,
            f"Greatest_{label}",
        )


def _break_evens(sheet: Sheet, steps: Workings, terms: MarketBlock) -> None:
    """Where the sign changes, by the chord. A Newton step then allows for legs that live on."""
    chord = "Sampled_below+(Sampled_above-Sampled_below)*Gains_below/(Gains_below-Gains_above)"
    crossing = f"=IF(Signs_below=Signs_above,{_NONE},{chord})"
    steps.table("Crossings", crossing, _SAMPLES - 1)
    for place in range(1, _SHOWN + 2):
        floor = f"Root_{place - 1}*(1+1E-6)" if place > 1 else terms("1E-6*@Spot")
        steps.value(f"Root_{place}", f"=MIN(IF(Crossings>{floor},Crossings,{_NONE}))")
    roots = [f"=IF(Root_{place}<{_NONE},Root_{place},@Spot)" for place in range(1, _SHOWN + 1)]
    steps.stacked("Roots", [(terms(root), 1) for root in roots])
    for name, spots in (("Misses", "Roots"), ("Misses_beside", "Roots*(1+1E-4)")):
        steps.table(name, terms(f"={profit(spots, 'Horizon')}"), _SHOWN)
    newton = "IF(ABS(Misses)>Noise,Misses*1E-4/(Misses_beside-Misses),0)"
    steps.table("Refined", f"=Roots*(1-IFERROR({newton},0))", _SHOWN)
    sheet.put(at(_TOP + 2, 0), "Break-evens")
    for place in range(1, _SHOWN + 1):
        otherwise = "none" if place == 1 else ""
        shown = f'=IF(Root_{place}<{_NONE},INDEX(Refined,{place},1),"{otherwise}")'
        sheet.formula(at(_TOP + 2, 1 + place), shown, styles.AMOUNT | styles.BOLD)
    sheet.book.define("Break_evens", sheet.address(at(_TOP + 2, 2, columns=_SHOWN)))


def _totals(sheet: Sheet, terms: MarketBlock) -> None:
    net = {name: f"SUM(Leg_units*Leg_{name})" for name in LEG_GREEKS}
    totals = {
        "Cost": "Outlay",
        "Value": terms(f"{net.pop('price')}+SUM(Leg_shares)*@Spot"),
        "Profit": "Net_value-Outlay",
        "Delta": f"{net.pop('delta')}+SUM(Leg_shares)",
        **{name.capitalize(): total for name, total in net.items()},
    }
    sheet.heading(at(_TOP, 8, columns=9), "The whole position now: a negative cost is a credit")
    sheet.row(at(_TOP + 1, 8), [None, *totals], styles.HEADER)
    sheet.put(at(_TOP + 2, 8), "Net", styles.RULED)
    for column, (label, total) in enumerate(totals.items(), 9):
        style = styles.MONEY | styles.BOLD | styles.RULED
        sheet.formula(at(_TOP + 2, column), f"={total}", style, f"Net_{label.lower()}")
