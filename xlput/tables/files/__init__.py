"""A file's cells: reading CSV and xlsx, whatever they hold."""
