"""Whole tunes: strains with an opening figure that returns, and real closes."""
