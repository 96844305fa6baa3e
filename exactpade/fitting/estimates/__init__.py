"""Estimates for a least-squares fit: its noise, uncertainties and labels."""
