"""Estimates of how far each pole can be trusted. Nothing here is certified."""
