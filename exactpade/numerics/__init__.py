"""Floating-point tools that several jobs share. Nothing here proves anything."""
