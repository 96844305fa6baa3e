"""From a file, an array or a DataFrame to exact samples."""
