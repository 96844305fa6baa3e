"""Fits of data without a phase: |S| is not rational, but the power |S|² is."""
