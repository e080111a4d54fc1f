"""The Strategy's legs: what is typed, over what the starting point gives, and each one's price."""

from xlput.formulas.spills import TERMS_LABELS
from xlput.workbook.sheets.trading import status
from xlput.workbook.sheets.trading.market_block import CONTRACT, EXPIRES_TODAY, MARKET, MarketBlock
from xlput.workbook.sheets.trading.strategy.starting_points import STARTING_POINTS, Leg
from xlput.workbook.toolkit import rules, styles
from xlput.workbook.toolkit.area import at
from xlput.workbook.toolkit.inputs import Check
from xlput.workbook.toolkit.sheet import Sheet
from xlput.workbook.toolkit.workings import Workings

PREFIX = "Strategy_"
LEGS = 8
BOOK = f"Legs,Legs_moment,{MARKET}"  # the first five arguments of a book's formula
AMOUNTS = ("value", "delta", "gamma", "theta", "vega", "rho", "decay")  # as in Leg_position_value
NOTICES = (
    ("Expires_today=1", EXPIRES_TODAY[1]),
    ('AND(@Multiplier_used="",@Size=1)', '"The multiplier is taken as 1: check it."'),
    status.notes("Leg_notes"),
    (
        "Lowest_threshold<1E99",
        '"A call is exercised before the next ex-date if the spot is then above "&'
        'FIXED(Lowest_threshold,2)&". Later profits assume that it is not."',
    ),
)

_FIELDS = (
    *("status", "price", "implied_vol", "prob_early", "threshold"),
    *(f"position_{name}" for name in AMOUNTS),
)
_TOP = 17  # the first leg's row, counted from 0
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
    "Decay": styles.MONEY,
    "Profit": styles.MONEY,
    "Assigned early": styles.CHANCE,
}
_USED_COLUMN = 8
_MOST = max(map(len, STARTING_POINTS.values()))
_WORTH_A_NOTICE = 0.1  # as the chance that a call is exercised early
_LACKING = '"?"'
_HINT = "Type over any term of a leg. A typed kind makes a leg of your own; quantity 0 drops one."


def problem(otherwise: str) -> str:
    """A formula's text for why the legs have no prices."""
    return f'IF(Leg_faults<>"",Leg_faults,{status.refusal("Leg_refusal", otherwise)})'


def add(sheet: Sheet, steps: Workings, terms: MarketBlock) -> None:
    sheet.put("A15", _HINT, styles.NOTE)
    for title, prefix, left, columns in (
        ("Your legs: negative quantities are sold", "Typed", 0, _TYPED),
        ("Legs as priced", "Used", _USED_COLUMN, _USED),
    ):
        sheet.heading(at(_TOP - 2, left, columns=len(columns)), title)
        sheet.row(at(_TOP - 1, left), list(columns), styles.HEADER)
        sheet.style(at(_TOP - 1, left), styles.LEFT)
        for column, name in enumerate(columns, left):
            label = f"{prefix}_{name.lower().replace(' ', '_')}"
            sheet.book.define(label, sheet.address(at(_TOP, column, LEGS)))
    for column, (style, rule) in enumerate(_TYPED.values()):
        sheet.accept(at(_TOP, column, LEGS), style, rule)
    for column, style in enumerate(_USED.values(), _USED_COLUMN):
        sheet.style(at(_TOP, column, LEGS), style | styles.RULED)
    first = at(_TOP, _USED_COLUMN)
    sheet.highlight(at(_TOP, _USED_COLUMN, LEGS, 4), f"={first}={_LACKING}", styles.BAD)
    _multiplier(steps, terms)
    _starting_point(steps, terms)
    for leg in range(LEGS):
        _terms(sheet, terms, leg)
    _checks(steps, terms)
    _prices(sheet, steps, terms)


def _multiplier(steps: Workings, terms: MarketBlock) -> None:
    """Beside shares, the add-in gives an option the multiplier of its listing."""
    cells = {"Strike": "@Spot_used", "Expiry": "@Expiry", "Volatility": "0"}
    cells["Style"] = "@Exercise_style_used"
    both = {header: f'IF({{1;0}},{cell},"")' for header, cell in cells.items()}
    both |= {"Underlying": "@Ticker&LEFT({1;0},0)", "Spot": "@Spot_used*{1;1}"}
    terms.table("Beside_shares", {"Kind": '{"put";"shares"}', **both}, 2)
    row = 2 + TERMS_LABELS.index("multiplier")
    listed = f'INDEX(AMOPT_TERMS(Beside_shares,@Day_number,"0%"),{row},2)'
    steps.value(
        terms("@Size"), terms(f'=IF(@Multiplier_used="",{listed}+0*@Moment,@Multiplier_used)')
    )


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
    years = "MAX(INT(@Expiry)-@Day_number,0.25)/365"
    deviation = f'IF(@Volatility_used="",0.25,@Volatility_used)*SQRT({years})'
    steps.value("Rough_step", terms(f"=@Spot_used*MIN(MAX({deviation}/2,0.001),0.15)"))
    steps.value("Step_unit", "=10^INT(LOG10(Rough_step))")
    usual = "Step_unit*MAX(IF({2.5,5}*Step_unit<=Rough_step,{2.5,5},1))"
    steps.value("Step_used", f'=IF(Strike_step="",{usual},Strike_step)')
    steps.value("Middle_strike", terms("=Step_used*ROUND(@Spot_used/Step_used,0)"))


def _terms(sheet: Sheet, terms: MarketBlock, leg: int) -> None:
    """One leg's kind, quantity, strike and expiry."""
    row = _TOP + leg
    kind, quantity, strike, expiry = (at(row, column) for column in range(4))
    used = [at(row, _USED_COLUMN + column) for column in range(4)]
    its_kind, its_quantity, its_steps, its_days = (
        f"INDEX(Starting_points,Starting_row+{leg},{column})" if leg < _MOST else blank
        for column, blank in enumerate(('""', "0", "0", "0"), 2)
    )
    own = f'{kind}<>""'
    word = f'IF(LEFT({kind},1)="p","put",IF(LEFT({kind},1)="c","call","shares"))'
    lots = f'{its_quantity}*Lots*IF({used[0]}="shares",@Size,1)'
    of_option = (
        f'IF({strike}<>"",{strike},IF({own},{_LACKING},Middle_strike+{its_steps}*Step_used))',
        f'IF({expiry}<>"",{expiry},INT(@Expiry)+IF({own},0,{its_days}))',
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
        "give each option a volatility, or a quote that implies one.": terms(
            '(Typed_volatility&Typed_quote&@Volatility_used<>"")'
        ),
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


def _book(steps: Workings, terms: MarketBlock) -> None:
    """A leg expires at the sheet's time, unless its date has one."""
    steps.value("Legs_moment", terms('=IF(@Faults&Leg_faults="",@Moment,NA())'))
    volatility = 'IF(Typed_volatility<>"",Typed_volatility,IF(Typed_quote<>"","",@Volatility_used))'
    steps.table("Given_volatility", terms(f'=IF(Is_option=1,{volatility},"")'), LEGS)
    of_any = {
        **CONTRACT,
        "Kind": "Used_kind",
        "Quantity": "Used_quantity",
        "Strike": "Used_strike",
        "Expiry": 'IF(Is_option=1,Used_expiry+(Used_expiry=INT(Used_expiry))*@Expiry_share,"")',
        "Volatility (decimal)": "Given_volatility",
        "Market price": 'IF(Is_option*(Typed_quote<>""),Typed_quote,"")',
        "Multiplier": "IF(Is_option=1,@Size,1)",
        "Entry": 'IF(Typed_entry<>"",Typed_entry,IF(Typed_quote<>"",Typed_quote,""))',
    }
    columns = {header: f'IF(Used_kind="","",{cell})' for header, cell in of_any.items()}
    terms.table("Legs", columns, LEGS)
    for header, name in (("Multiplier", "Leg_sizes"), ("Entry", "Leg_entries")):
        steps.part("Legs", name, slice(1, None), [*columns].index(header))


def _remarks(steps: Workings, terms: MarketBlock) -> None:
    """The first leg that has no price tells why, and the first with a note gives that."""
    is_refused = '1*(Used_kind<>"")*(LEFT(Leg_status&";",3)<>"ok;")'
    steps.value("Refused_leg", f"=IFERROR(MATCH(1,{is_refused},0),0)")
    reason = '"leg "&Refused_leg&": "&INDEX(Leg_status,Refused_leg,1)'
    steps.value("Leg_refusal", f'=IF(Refused_leg>0,{reason},LEFT(INDEX(Leg_results,1,1),0)&"ok")')
    is_over = "Is_option*(Used_expiry<@Day_number+1)*(Leg_position_vega=0)*(Leg_position_theta=0)"
    steps.value("Expires_today", terms(f"=MAX({is_over})"))
    noted = 'MID(INDEX(Leg_status,MATCH(1,1*(LEFT(Leg_status,3)="ok;"),0),1),5,255)'
    steps.value("Leg_notes", terms(f'=IF(Expires_today=1,"none",IFERROR({noted},@Terms_notes))'))
    is_likely = f"ISNUMBER(Leg_threshold)*(Leg_prob_early>{_WORTH_A_NOTICE})"
    steps.value("Lowest_threshold", f"=MIN(IF({is_likely},Leg_threshold,1E99))")


def _prices(sheet: Sheet, steps: Workings, terms: MarketBlock) -> None:
    _book(steps, terms)
    results = terms(f'=AMOPT_BOOK({BOOK},"{",".join(_FIELDS)}")')
    steps.table("Leg_results", results, 1 + LEGS, len(_FIELDS))
    for column, name in enumerate(_FIELDS):
        steps.part("Leg_results", f"Leg_{name}", slice(1, None), column)
    _remarks(steps, terms)
    implied = "IF(ISNUMBER(Leg_implied_vol),Leg_implied_vol,0)"
    for column, formula in enumerate(
        (
            f'IF(Is_option=1,IF(Given_volatility="",{implied},Given_volatility),"")',
            "Leg_price",
            'IF(Leg_entries="",Leg_price,Leg_entries)',
            "Leg_position_delta",
            "Leg_position_decay",
            "Used_quantity*Leg_sizes*(Used_price-Used_entry)",
            'IF(Is_option*(Used_quantity<0),Leg_prob_early,"")',
        ),
        _USED_COLUMN + 4,
    ):
        shown = f'=IF(@Problem="",IF(Used_kind="","",{formula}),NA())'
        sheet.formula(at(_TOP, column, LEGS), terms(shown))
