"""The largest error of an approximation in a region."""
