"""Writing rows as delimited text or as a workbook, so that text stays text."""
