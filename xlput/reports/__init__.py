"""What the user is handed: the files and text of `batch` and `chain`, and the Portfolio's results.

Each has the readers read, has the portfolio valued or the chain fitted, and lays out what comes of
it. The user's own cells are only copied.
"""
