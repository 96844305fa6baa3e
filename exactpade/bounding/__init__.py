"""`max_error`: how far an approximant is from its function."""
