"""Tasks built on reconstruction, one for each command."""
