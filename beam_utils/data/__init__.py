"""Dates, files and series: everything between a source and a clean table."""
