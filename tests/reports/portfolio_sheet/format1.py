"""The layout of the Portfolio sheet of format 1, as saved workbooks have it. Never change it."""

SETTINGS, DIVIDENDS, SHOCKS, POSITIONS = "Settings", "Dividends", "Shocks", "Positions"
SETTING_LABELS = ("Valuation date", "Rate", "Method", "h", "tol")
DIVIDEND_HEADERS = ("Underlying", "Ex-date", "Amount")
SHOCK_HEADERS = ("Spot", "Volatility")
POSITION_HEADERS = (
    *("Id", "Underlying", "Put/Call", "Quantity", "Multiplier", "Spot", "Strike", "Expiry"),
    *("Rate", "Yield", "Volatility", "Market price"),
)
TOTAL_HEADERS = ("Value", "Delta", "Gamma", "Theta", "Vega", "Rho")
RESULT_HEADERS = (
    *("Price", "Delta", "Gamma", "Speed", "Theta", "Vega", "Rho", "Boundary", "Exercise"),
    *("Implied vol", *(f"Position {name.lower()}" for name in TOTAL_HEADERS), "Status"),
)
RESULTS_NAME = "PortfolioResults"
# Counted from 0.
TOTALS_ROW, HEADINGS_ROW, POSITIONS_ROW = 1, 4, 16
SETTINGS_COLUMN, DIVIDENDS_COLUMN, SHOCKS_COLUMN, RESULTS_COLUMN = 0, 3, 7, 13
