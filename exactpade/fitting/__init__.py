"""Resonances from noisy data, by certified least squares."""

from .fit import fit, solve_fit
from .options import FitOptions, fit_options
from .result import Fit, FitPole, open_fit

__all__ = ["Fit", "FitOptions", "FitPole", "fit", "fit_options", "open_fit", "solve_fit"]
