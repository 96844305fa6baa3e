"""Finds the table in a text: its lines, cells, header and blocks."""
