"""Importing a broker's file into the Portfolio and Market sheets."""
