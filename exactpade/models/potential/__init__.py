"""The S-matrix of a potential as a model, and the choices that its proof leaves open."""

from .model import Potential

__all__ = ["Potential"]
