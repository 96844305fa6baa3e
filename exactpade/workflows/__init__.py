"""The tasks of the library: one module or folder for each."""
