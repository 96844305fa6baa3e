"""The entry points for a saved result: `verify` proves it again, and `load` opens it."""
