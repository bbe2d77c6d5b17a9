"""Exact draws, counts and options, and why nothing fits."""
