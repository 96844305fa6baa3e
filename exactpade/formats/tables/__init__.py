"""The parts of `formats/reader.py`: text, Touchstone, workbooks and arrays."""
