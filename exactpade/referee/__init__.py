"""A second checker of enclosures, on the standard library alone. README.md has its argument."""

from .claims import Report, check
from .document import Malformed, parse

__all__ = ["Malformed", "Report", "check", "parse"]
