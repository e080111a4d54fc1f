"""What surrounds a contract on one day: the clock, the exchange, spots, the rate and dividends."""
