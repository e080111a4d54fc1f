"""Finding a table in a file, and what its columns and cells say. Nothing here prices anything.

`files` reads a grid of cells. `header` and `columns` find what each column holds, by the spellings
of one of the `layouts`. `values` turns a cell's text into a number, by the table's `conventions`.
"""
