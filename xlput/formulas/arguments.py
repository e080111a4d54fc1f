"""The formulas' arguments, as the Function Wizard and the reference page describe them."""

from typing import NamedTuple

from xlput.pricing.greeks import FIELDS
from xlput.pricing.variants import fields as variants


class Argument(NamedTuple):
    name: str
    description: str  # 255 characters at most, for Excel's Function Wizard
    optional: bool = False


KIND = Argument("kind", "put or call; P and C will do")
S = Argument("S", "Spot price of the underlying, above 0")
K = Argument("K", "Strike price, above 0")
R = Argument("r", "Interest rate, continuously compounded, as a decimal: 0.05 or 5%")
SIGMA = Argument("sigma", "Volatility a year, as a decimal: 0.2 or 20%")
T = Argument("T", "Time to expiry in years: (expiry - today)/365")
PRICE = Argument("price", "Market price of the option")
H = Argument("h", "Grid spacing in ln(S/boundary); chosen for you if omitted", True)
TOL = Argument("tol", "Error allowed in a time step, on a strike of 100; chosen if omitted", True)
Q = Argument("q", "Dividend yield, continuously compounded; 0 if omitted", True)
STYLE = Argument(
    "style",
    "american (the default) or european; A and E will do. Add any of future, escrowed and "
    'hard to borrow, as in "european future"',
    True,
)
DELTA = Argument("delta", "The delta wanted, as a decimal: 0.25. A put's may have either sign")
DIVIDENDS = Argument(
    "dividends",
    "Two columns: years to each ex-date, and cash amount. A third may give a share of the spot",
    True,
)
CURVE = Argument(
    "curve", "Two columns: years, and continuously compounded zero rate, as from AMOPT_CURVE", True
)
EVENTS = Argument(
    "events",
    "Two columns: years to each event, such as earnings, and its move as a standard deviation: 6%",
    True,
)
TENORS = Argument("tenors", 'A row or column of years, or of text such as "3 Mo" and "2 Yr"')
YIELDS = Argument("yields", "The par yield of each tenor: 4.35%, or 4.35 as the Treasury prints it")
QUOTES = Argument("quotes", "Five columns: strike, call bid, call ask, put bid, put ask")
FIELD_LIST = Argument(
    "fields", f'Columns to give, as "delta,gamma" or header cells, from: {", ".join(FIELDS)}', True
)
TIMES = Argument("times", "Years to expiry at which to give the boundary, from 0 to T", True)
SCHEME = Argument(
    "scheme",
    "RKF (adaptive steps), RK4 (equal steps) or CRR (binomial tree). Add Kim for the boundary's "
    'velocity by Kim et al., or 18f for the one-equation form, as in "RK4 Kim"',
)
FIELD = Argument("field", f"What to give, one of: {', '.join(variants.VARIANT_FIELDS)}")
DT = Argument("dt", "Time step of RK4 or CRR, in years; chosen for you if omitted", True)
AT = Argument(
    "at", "The spot, for a price or Greek. Years to expiry, for boundary and step, or else T", True
)

POSITIONS = Argument(
    "positions", "A table of positions with its header, or a broker's export as it was pasted"
)
VALUATION = Argument("valuation", "The date or moment of the prices. Blank takes the table's own")
RATE = Argument(
    "rate",
    "The interest rate, as 4%; or a curve; or the Treasury's or FRED's download with its header",
)
MARKET = Argument(
    "market",
    "A table with a row for each underlying, and any of spot, ex-date, dividend, earnings, move "
    "and beta, under those headers",
    True,
)
DATED_DIVIDENDS = Argument("dividends", "For a book: a table of underlying, ex-date, amount", True)
BOOK_FIELDS = Argument(
    "fields",
    "For a book: any of its own columns, any field of _GREEKS, decay, position_decay and position",
    True,
)
SPOT_MOVE = Argument("spot_move", "The move of every spot, as a share of today's: -10%", True)
VOL_MOVE = Argument("vol_move", "What is added to every volatility: 5% is five points", True)
DATE = Argument("date", "A later date or moment. A date without a time is its close", True)
TABLE = Argument(
    "table", "dividends, curve or events, for that argument of the other formulas", True
)
COUNT = Argument("count", "How many dates to choose, from 2 to 1,000; all if omitted", True)
EXPIRIES = Argument(
    "expiries", "Dates in a row or column: one on each side of the report, or two after it"
)
VOLS = Argument("vols", "Each expiry's volatility at the money, as a decimal: 0.25 or 25%")
VALUATION_OF_VOLS = Argument("valuation", "The date or moment of the volatilities")
EARNINGS = Argument(
    "earnings",
    "The date of the report, which is after the close unless you add BMO or a time",
)
