"""The formulas that take dates. They import the readers, so they are loaded on first use."""
