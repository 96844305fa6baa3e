"""What the columns of a table mean, whether it comes from a file, an array or a DataFrame."""
