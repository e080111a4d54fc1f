"""What a cell's text means: numbers, dates, symbols and units, as people write them."""
