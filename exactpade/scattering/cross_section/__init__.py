"""From poles to cross sections: what each resonance contributes."""

from .build import cross_section
from .lifetimes import lifetimes

__all__ = ["cross_section", "lifetimes"]
