"""One module for each file format. `sources.py` tells them apart."""
