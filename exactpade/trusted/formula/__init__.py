"""Formulas as trees: built, parsed, written and evaluated without running any of their text."""
