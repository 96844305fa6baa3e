"""Poles along a parameter: one reconstruction for each slice, linked into trajectories."""

from .inputs import sweep, sweep_table

__all__ = ["sweep", "sweep_table"]
