"""Floating-point searches and fits. Nothing here proves anything."""
