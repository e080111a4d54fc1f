"""The Strategy sheet: up to eight legs, and their profit as spot, time and volatility move."""

from datetime import date

from xlput.workbook.sheets.trading import market_block
from xlput.workbook.sheets.trading.strategy import legs, outcomes, profits
from xlput.workbook.sheets.trading.strategy.starting_points import STARTING_POINTS
from xlput.workbook.toolkit import rules, styles
from xlput.workbook.toolkit.book import Book
from xlput.workbook.toolkit.inputs import Input
from xlput.workbook.toolkit.workings import Workings

_WIDTHS = (8, 9, 9, 16, 9, 9, 9, 1, 7, 9, 12, 12, 10, 10, 12, 11, 10, 10, 13)
_STEP = rules.between(0.0001, 0.15, "give a step from 0.01% to 15%.")
_CHOSEN = "blank: chosen for you"
_SETTINGS = (
    market_block.underlying("BRAVO"),
    Input(
        "Starting point",
        "Starting_point",
        "iron condor",
        styles.WORD,
        rules.one_of(*STARTING_POINTS),
    ),
    *market_block.expiry(date(2027, 3, 19)),
    Input("Lots of it", "Lots", 1, styles.GENERAL, rules.NUMBER, "negative: the opposite"),
    Input("Strike step", "Strike_step", None, styles.GENERAL, rules.POSITIVE, _CHOSEN),
    Input("Chosen date", "Chosen_date", None, styles.DATE, rules.DATE, _CHOSEN),
    Input("Heat map by", "Heat_map_by", "days", styles.WORD, rules.one_of("days", "volatility")),
    Input("Spot step", "Spot_step", None, styles.PERCENT, _STEP, _CHOSEN),
    Input("Volatility step", "Volatility_step", 0.025, styles.PERCENT, _STEP, "2% is two points"),
)
_MARKET = (
    market_block.SPOT,
    market_block.VOLATILITY,
    *market_block.VALUATION,
    market_block.YIELD,
    market_block.STYLE,
    *market_block.EARNINGS,
    market_block.MULTIPLIER,
)


def add(book: Book) -> None:
    subtitle = "Up to eight legs of calls, puts or shares: their profit day by day, and their risk."
    sheet = book.add_sheet("Strategy", "Strategy", subtitle, _WIDTHS)
    steps = Workings(book, sheet.name)
    terms = market_block.MarketBlock(sheet, steps, legs.PREFIX)
    terms.ask("A4:G4", "D", "Strategy", _SETTINGS)
    terms.ask_market("I4:L4", "K", _MARKET)
    book.define("Multiplier", sheet.address("K14"))
    terms.ask_dividends("O4")
    terms.work_out("Used_expiry")
    terms.say_what_comes("I15")
    legs.add(sheet, steps, terms)
    outcomes.add(sheet, steps, terms)
    profits.add(sheet, steps, terms)
    notices = *legs.NOTICES, *profits.NOTICES, *outcomes.NOTICES
    terms.status("A3:S3", legs.problem(outcomes.PROBLEM), notices)
    sheet.fade_errors("A5:S45")
    sheet.worksheet.set_selection("D6")
