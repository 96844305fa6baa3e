"""Resonances from noisy data, by certified least squares."""

from .options import FitOptions, fit_options
from .result import Fit, FitPole, open_fit
from .run import fit, solve_fit

__all__ = ["Fit", "FitOptions", "FitPole", "fit", "fit_options", "open_fit", "solve_fit"]
