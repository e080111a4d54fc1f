"""From tables to portfolios, chains and markets, with typed remarks on what could not be read.

`positions` and `quotes` are the ways in for a table, `files` opens one, and `sheets` finds those on
the Portfolio sheet. Each input of a table is read in `inputs`.
"""
