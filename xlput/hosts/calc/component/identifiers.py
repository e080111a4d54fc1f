"""The names under which LibreOffice knows the extension's parts. Saved .ods files hold ADD_IN."""

EXTENSION = "org.xlput.calc"
ADD_IN = "org.xlput.Formulas"
PORTFOLIO_SERVICE = "org.xlput.Portfolio"
DOCUMENT_JOB = "org.xlput.DocumentEvents"

# The defined names through which the macros find their way about the sheets.
RESULTS_NAME = "PortfolioResults"
MARKET_NAME = "PortfolioMarket"
RISK_NAME = "PortfolioRisk"
BUTTON_NAME = "PortfolioButton"
RISK_BUTTON_NAME = "RiskButton"
IMPORT_BUTTON_NAME = "ImportButton"
