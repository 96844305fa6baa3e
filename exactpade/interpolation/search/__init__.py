"""Searches for interpolants and their roots. Nothing here proves anything."""
