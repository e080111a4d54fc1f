"""The Strategy's legs: what is typed, over what the starting point gives, and each one's price."""

from xlput.formulas.amopt import INFO_LABELS
from xlput.workbook.sheets.trading.market_block import DAY, YEAR, MarketBlock, refusal
from xlput.workbook.sheets.trading.strategy.starting_points import STARTING_POINTS, Leg
from xlput.workbook.toolkit import rules, styles
from xlput.workbook.toolkit.area import at
from xlput.workbook.toolkit.inputs import Check
from xlput.workbook.toolkit.sheet import Sheet
from xlput.workbook.toolkit.workings import Workings

PREFIX = "Strategy_"
LEGS = 8
LEG_GREEKS = ("price", "delta", "gamma", "theta", "vega", "rho")  # the columns of Leg_greeks
PROBLEM = f'IF(Leg_faults<>"",Leg_faults,{refusal("Leg_status")})'
NOTICES = (
    ('Leg_doubts&""<>"none"', '"Check: "&Leg_doubts&"."'),
    (
        "Lowest_threshold<1E99",
        '"A call is exercised before the next ex-date if the spot is then above "&'
        'FIXED(Lowest_threshold,2)&". Later profits assume that it is not."',
    ),
)

_TOP = 15  # the first leg's row, counted from 0
_TYPED = {
    "Kind": (styles.LEFT, rules.HOLDING),
    "Quantity": (styles.GENERAL, rules.NUMBER),
    "Strike": (styles.AMOUNT, rules.POSITIVE),
    "Expiry": (styles.DATE, rules.DATE),
    "Volatility": (styles.PERCENT, rules.VOLATILITY),
    "Quote": (styles.AMOUNT, rules.NOT_NEGATIVE),
    "Entry": (styles.AMOUNT, rules.NOT_NEGATIVE),
}
_USED = {
    "Kind": styles.LEFT,
    "Quantity": styles.GENERAL,
    "Strike": styles.AMOUNT,
    "Expiry": styles.DAY,
    "Volatility": styles.PERCENT,
    "Price": styles.decimals(4),
    "Entry": styles.decimals(4),
    "Delta": styles.MONEY,
    "Profit": styles.MONEY,
}
_USED_COLUMN = 8
_MOST = max(map(len, STARTING_POINTS.values()))
_LACKING = '"?"'
_HINT = "Type over any term of a leg. A typed kind makes a leg of your own; quantity 0 drops one."


def add(sheet: Sheet, steps: Workings, terms: MarketBlock) -> None:
    sheet.put("A13", _HINT, styles.NOTE)
    for title, prefix, left, columns in (
        ("Your legs: negative quantities are sold", "Typed", 0, _TYPED),
        ("Legs as priced", "Used", _USED_COLUMN, _USED),
    ):
        sheet.heading(at(_TOP - 2, left, columns=len(columns)), title)
        sheet.row(at(_TOP - 1, left), list(columns), styles.HEADER)
        sheet.style(at(_TOP - 1, left), styles.LEFT)
        for column, name in enumerate(columns, left):
            sheet.book.define(f"{prefix}_{name.lower()}", sheet.address(at(_TOP, column, LEGS)))
    for column, (style, rule) in enumerate(_TYPED.values()):
        sheet.accept(at(_TOP, column, LEGS), style, rule)
    for column, style in enumerate(_USED.values(), _USED_COLUMN):
        sheet.style(at(_TOP, column, LEGS), style | styles.RULED)
    first = at(_TOP, _USED_COLUMN)
    sheet.highlight(at(_TOP, _USED_COLUMN, LEGS, 5), f"={first}={_LACKING}", styles.BAD)
    _starting_point(steps, terms)
    for leg in range(LEGS):
        _terms(sheet, terms, leg)
    _checks(steps, terms)
    _prices(sheet, steps, terms)


def _starting_point(steps: Workings, terms: MarketBlock) -> None:
    """Name the middle strike and the step, and the table of starting points with its row."""
    rows = [
        (name, *(legs[place] if place < len(legs) else Leg("", 0)))
        for name, legs in STARTING_POINTS.items()
        for place in range(_MOST)
    ]
    steps.constants("Starting_points", *zip(*rows, strict=True))
    steps.part("Starting_points", "Starting_names")
    steps.value("Starting_row", "=MATCH(Starting_point,Starting_names,0)")
    deviation = 'IF(@Volatility="",0.25,@Volatility)*SQRT(@Years)'
    steps.value("Rough_step", terms(f"=@Spot*MIN(MAX({deviation}/2,0.001),0.15)"))
    steps.value("Step_unit", "=10^INT(LOG10(Rough_step))")
    usual = "Step_unit*MAX(IF({2.5,5}*Step_unit<=Rough_step,{2.5,5},1))"
    steps.value("Step_used", f'=IF(Strike_step="",{usual},Strike_step)')
    steps.value("Middle_strike", terms("=Step_used*ROUND(@Spot/Step_used,0)"))


def _minutes_until(expiry: str) -> str:
    """A leg expires at the sheet's time, unless its date has one."""
    return f"(ROUND({DAY}*{expiry},0)+({expiry}=INT({expiry}))*@Expiry_minute-@Moment)"


def _terms(sheet: Sheet, terms: MarketBlock, leg: int) -> None:
    """One leg's kind, quantity, strike, expiry and volatility."""
    row = _TOP + leg
    kind, quantity, strike, expiry, volatility, quote = (at(row, column) for column in range(6))
    used = [at(row, _USED_COLUMN + column) for column in range(5)]
    its_kind, its_quantity, its_steps, its_days = (
        f"INDEX(Starting_points,Starting_row+{leg},{column})" if leg < _MOST else blank
        for column, blank in enumerate(('""', "0", "0", "0"), 2)
    )
    own = f'{kind}<>""'
    years = f"MAX({_minutes_until(used[3])},0)/{YEAR}"
    implied = (
        f"AMOPT_IV({used[0]},{quote},@Spot,{used[2]},@Interest_rate,{years},@Dividend_yield,"
        "@Dividends,@Terms)"
    )
    word = f'IF(LEFT({kind},1)="p","put",IF(LEFT({kind},1)="c","call","shares"))'
    lots = f'{its_quantity}*Lots*IF({used[0]}="shares",Multiplier,1)'
    of_option = (
        f'IF({strike}<>"",{strike},IF({own},{_LACKING},Middle_strike+{its_steps}*Step_used))',
        f'IF({expiry}<>"",{expiry},INT(@Expiry)+IF({own},0,{its_days}))',
        f'IF({volatility}<>"",{volatility},IF({quote}<>"",IFERROR({implied},{_LACKING}),'
        f'IF(@Volatility="",{_LACKING},@Volatility)))',
    )
    formulas = (
        f'=IF(AND(ISNUMBER({quantity}),{quantity}=0),"",IF({own},{word},{its_kind}&""))',
        f'=IF({used[0]}="","",IF({quantity}<>"",{quantity},IF({own},{_LACKING},{lots})))',
        *(f'=IF(OR({used[0]}="",{used[0]}="shares"),"",{each})' for each in of_option),
    )
    for cell, formula in zip(used, formulas, strict=True):
        sheet.formula(cell, terms(formula))


def _checks(steps: Workings, terms: MarketBlock) -> None:
    steps.table("Is_option", '=(Used_kind="put")+(Used_kind="call")', LEGS)
    typed = [
        Check(
            f"Legs, {name}", f"MIN({rule.kept_by(f'Typed_{name}', may_be_blank=True)})", rule.remedy
        )
        for name, rule in ((name.lower(), rule) for name, (_, rule) in _TYPED.items())
    ]
    kindless = '(Used_kind="")*(Typed_quantity&""<>"0")*(Typed_quantity&Typed_strike<>"")'
    options = {
        "give each option a strike above 0.": rules.POSITIVE.kept_by("Used_strike"),
        "an expiry is before the valuation date.": terms("(Used_expiry>=@Day_number)"),
        "give each option a volatility, or a quote that implies one.": "ISNUMBER(Used_volatility)",
        "type the strike beside a quote or an entry, or it would move with the spot.": (
            '(Typed_quote&Typed_entry="")+(Typed_strike<>"")'
        ),
    }
    steps.checks(
        "Leg_faults",
        [
            *typed,
            Check("Legs", 'MAX(1*(Used_kind<>""))', "choose a starting point, or type a leg."),
            Check("Legs", f"1-MAX({kindless})", "give each a kind."),
            Check("Legs", f"MIN(1*(Used_quantity<>{_LACKING}))", "give each a quantity."),
            *(Check("Legs", f"MIN(1-Is_option+{test})", why) for why, test in options.items()),
        ],
    )


def _prices(sheet: Sheet, steps: Workings, terms: MarketBlock) -> None:
    """The add-in prices all eight rows. One without an option is a worthless put, held 0 times."""
    # Every amount rests on Leg_minutes and Leg_units, so that a failed check stops them all.
    steps.value("Legs_are_sound", terms('=IF(@Faults&Leg_faults="",1,NA())'))
    minutes = _minutes_until("Used_expiry")
    for name, formula in {
        "Leg_kinds": 'IF(Is_option=1,Used_kind,"put")',
        "Leg_strikes": "IF(Is_option=1,Used_strike,@Spot/2)",
        "Leg_volatilities": "IF(Is_option=1,Used_volatility,0.2)",
        "Leg_minutes": f"Legs_are_sound*IF(Is_option=1,IF({minutes}>0,{minutes},0),0)",
        "Leg_units": "Legs_are_sound*IF(Is_option=1,Used_quantity*Multiplier,0)",
        "Leg_shares": 'Legs_are_sound*IF(Used_kind="shares",Used_quantity,0)',
    }.items():
        steps.table(name, terms(f"={formula}"), LEGS)
    option = (
        f"Leg_kinds,@Spot,Leg_strikes,@Interest_rate,Leg_volatilities,Leg_minutes/{YEAR},"
        "@Dividend_yield,@Dividends"
    )
    greeks = f'=AMOPT_GREEKS({option},"{",".join(LEG_GREEKS)}",@Terms)'
    steps.table("Leg_greeks", terms(greeks), LEGS, len(LEG_GREEKS))
    for column, name in enumerate(LEG_GREEKS):
        steps.part("Leg_greeks", f"Leg_{name}", column=column)
    thresholds = f'IFERROR(AMOPT_GREEKS({option},"threshold",@Terms),1E99)'
    steps.value("Lowest_threshold", terms(f"=MIN({thresholds})"))

    # The first leg that has no price tells why, or else the longest tells what looks like a slip.
    steps.value(
        "Leg_asked",
        "=IFERROR(MATCH(1,1*ISERROR(Leg_price),0),MATCH(MAX(Leg_minutes),Leg_minutes,0))",
    )
    for name in ("Leg_kinds", "Leg_strikes", "Leg_volatilities", "Leg_minutes"):
        option = option.replace(name, f"INDEX({name},Leg_asked,1)")
    steps.table("Leg_report", terms(f"=AMOPT_INFO({option},@Terms)"), 1 + len(INFO_LABELS), 2)
    steps.part("Leg_report", "Leg_status", 0, 1)
    steps.part("Leg_report", "Leg_doubts", 1 + INFO_LABELS.index("doubts"), 1)

    held = "(Leg_units+Leg_shares)"
    entry = 'IF(Typed_entry<>"",Typed_entry,IF(Typed_quote<>"",Typed_quote,Used_price))'
    for column, formula in enumerate(
        (
            "IF(Is_option=1,Leg_price,@Spot)*Legs_are_sound",
            f"{entry}*Legs_are_sound",
            "Leg_units*Leg_delta+Leg_shares",
            f"{held}*(Used_price-Used_entry)",
        ),
        _USED_COLUMN + 5,
    ):
        sheet.formula(at(_TOP, column, LEGS), terms(f'=IF(Used_kind="","",{formula})'))
    steps.value("Outlay", f'=SUM(IF(Used_kind="",0,{held}*Used_entry))*Legs_are_sound')
