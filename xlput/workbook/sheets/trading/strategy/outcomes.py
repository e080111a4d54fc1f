"""What the whole Strategy comes to: its value and risk now, and how it may end."""

from xlput.books.whole import RISK_COLUMNS
from xlput.formulas.spills import BOOK_INFO_LABELS
from xlput.workbook.sheets.trading.market_block import MarketBlock
from xlput.workbook.sheets.trading.strategy.legs import AMOUNTS, BOOK
from xlput.workbook.toolkit import styles
from xlput.workbook.toolkit.area import at
from xlput.workbook.toolkit.sheet import Sheet
from xlput.workbook.toolkit.workings import Workings

_TOP = 25
_ROWS = ("cost", "greatest_profit", "greatest_loss", "chance_of_profit")  # of AMOPT_OUTCOME
_SHOWN = 5  # of the break-evens that follow those
_DATE = 'IF(SUM(Is_option)>0,"",Last_stop)'  # shares alone have no first expiry
_WHY = f"INDEX(AMOPT_BOOK_INFO({BOOK},,,{_DATE}),{2 + BOOK_INFO_LABELS.index('outcome')},2)"
PROBLEM = f'IF(ISNUMBER(Outcome_cost),"","Cannot price: "&{_WHY})'
NOTICES = (("ISNUMBER(Outcome_more)", f'"Only the lowest {_SHOWN} break-evens are shown."'),)


def _if_priced(terms: MarketBlock, value: str) -> str:
    return terms(f'=IF(@Problem="",{value},NA())')


def add(sheet: Sheet, steps: Workings, terms: MarketBlock) -> None:
    steps.padded("Outcome", terms(f"AMOPT_OUTCOME({BOOK},{_DATE})"), len(_ROWS) + _SHOWN + 1)
    for row, name in enumerate(_ROWS):
        steps.part("Outcome", f"Outcome_{name}", row, 1)
    steps.part("Outcome", "Outcome_break_evens", slice(len(_ROWS), -1), 1)
    steps.part("Outcome", "Outcome_more", -1, 1)
    _at_expiry(sheet, terms)
    _totals(sheet, terms)
    sheet.height(_TOP + 4, 8)


def _at_expiry(sheet: Sheet, terms: MarketBlock) -> None:
    sheet.heading(at(_TOP, 0, columns=7), "At the first expiry")
    sheet.style(at(_TOP + 1, 0, 3, 7), styles.RULED)
    for row, column, label, style in (
        (_TOP + 1, 0, "Greatest profit", styles.MONEY),
        (_TOP + 2, 0, "Greatest loss", styles.MONEY),
        (_TOP + 1, 4, "Chance of profit", styles.CHANCE),
    ):
        name = label.replace(" ", "_")
        sheet.put(at(row, column), label)
        value = f'IF(Outcome_{name}&""="","none",Outcome_{name})'
        sheet.formula(at(row, column + 2), _if_priced(terms, value), style | styles.BOLD, name)
    sheet.put(at(_TOP + 3, 0), "Break-evens")
    spots = _if_priced(terms, "TRANSPOSE(Outcome_break_evens)")
    sheet.formula(
        at(_TOP + 3, 2, columns=_SHOWN), spots, styles.AMOUNT | styles.BOLD, "Break_evens"
    )


def _totals(sheet: Sheet, terms: MarketBlock) -> None:
    net = {name.capitalize(): f"SUM(Leg_position_{name})" for name in AMOUNTS}
    margin = f"INDEX(AMOPT_RISK({BOOK}),2,{1 + RISK_COLUMNS.index('margin')})"
    totals = {
        "Cost": "Outcome_cost",
        "Value": net.pop("Value"),
        "Profit": "Net_value-Net_cost",
        **net,
        "Margin": margin,
    }
    width = 1 + len(totals)
    sheet.heading(at(_TOP, 8, columns=width), "The whole position now")
    sheet.row(at(_TOP + 1, 8), [None, *totals], styles.HEADER)
    sheet.put(at(_TOP + 2, 8), "Net", styles.RULED)
    for column, (label, total) in enumerate(totals.items(), 9):
        style = styles.MONEY | styles.BOLD | styles.RULED
        sheet.formula(at(_TOP + 2, column), _if_priced(terms, total), style, f"Net_{label.lower()}")
    note = (
        "A negative cost is a credit. Decay is until the next trading day. "
        "Margin is an estimate of portfolio margin."
    )
    sheet.put(at(_TOP + 3, 8), note, styles.NOTE)
