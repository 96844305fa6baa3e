"""A conformance suite for pole finders in any language: fixed problems with known answers."""

from .files import export
from .program import Program
from .report import Report
from .run import conform
from .suite import Suite, build_suite

__all__ = ["Program", "Report", "Suite", "build_suite", "conform", "export"]
