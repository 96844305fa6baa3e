"""Series that are not exact: those of formulas, and those with errors."""
