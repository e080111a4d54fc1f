"""The cells of the Portfolio, Market and Risk sheets, in each format that saved workbooks hold.

The parts of a sheet are found by their headings and the columns by their names, so that the user
may insert rows and columns.
"""
