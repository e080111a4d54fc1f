"""The Strategy sheet: up to eight legs, and their profit as spot, time and volatility move."""

from xlput.workbook.sheets.trading import market_block
from xlput.workbook.sheets.trading.strategy import legs, outcomes, profits
from xlput.workbook.sheets.trading.strategy.starting_points import STARTING_POINTS
from xlput.workbook.toolkit import rules, styles
from xlput.workbook.toolkit.book import Book
from xlput.workbook.toolkit.inputs import Input
from xlput.workbook.toolkit.workings import Workings

_WIDTHS = (8, 9, 9, 16, 9, 9, 9, 1, 8, 9, 12, 10, 9, 9, 11, 9, 13)
_STEP = rules.between(0.0001, 0.15, "give a step from 0.01% to 15%.")
_CHOSEN = "blank: chosen for you"
_SETTINGS = (
    Input(
        "Starting point",
        "Starting_point",
        "iron condor",
        styles.WORD,
        rules.one_of(*STARTING_POINTS),
    ),
    Input("Lots of it", "Lots", 1, styles.GENERAL, rules.NUMBER, "negative: the opposite"),
    Input("Strike step", "Strike_step", None, styles.GENERAL, rules.POSITIVE, _CHOSEN),
    Input("Multiplier", "Multiplier", 100, styles.GENERAL, rules.POSITIVE, "shares a contract"),
    Input("Chosen date", "Chosen_date", None, styles.DATE, rules.DATE, "blank: halfway to expiry"),
    Input("Heat map by", "Heat_map_by", "days", styles.WORD, rules.one_of("days", "volatility")),
    Input("Spot step", "Spot_step", None, styles.PERCENT, _STEP, _CHOSEN),
    Input("Volatility step", "Volatility_step", 0.025, styles.PERCENT, _STEP, "2% is two points"),
)
_VOLATILITY = market_block.VOLATILITY._replace(remark="blank: each leg has its own")
_MARKET = (
    market_block.SPOT,
    *market_block.DATES,
    _VOLATILITY,
    market_block.RATE,
    market_block.YIELD,
    market_block.STYLE,
)


def add(book: Book) -> None:
    subtitle = "Up to eight legs of calls, puts or shares: profit and loss, break-evens and Greeks."
    sheet = book.add_sheet("Strategy", "Strategy", subtitle, _WIDTHS)
    steps = Workings(book, sheet.name)
    terms = market_block.MarketBlock(sheet, steps, legs.PREFIX)
    terms.ask("A4:G4", "D", "Strategy", _SETTINGS)
    terms.ask("I4:N4", "K", "Market", _MARKET)
    terms.ask_dividends("O4")
    terms.work_out()
    legs.add(sheet, steps, terms)
    profits.add(sheet, steps, terms)
    outcomes.add(sheet, steps, terms)
    notices = market_block.expired("Horizon"), *legs.NOTICES, *profits.NOTICES, *outcomes.NOTICES
    terms.status("A3:Q3", legs.PROBLEM, notices)
    sheet.fade_errors("A16:Q44")
    sheet.worksheet.set_selection("D5")
