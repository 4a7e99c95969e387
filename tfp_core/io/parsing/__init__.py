"""Cells to values: numbers, dates, names and headers."""
