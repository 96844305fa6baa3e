"""Figures. Each function draws on the Matplotlib axes that it is given, and returns them."""

from .reconstruction import plot_deflection, plot_fit, plot_poles
from .studies import plot_precision, plot_trajectories

__all__ = ["plot_deflection", "plot_fit", "plot_poles", "plot_precision", "plot_trajectories"]
