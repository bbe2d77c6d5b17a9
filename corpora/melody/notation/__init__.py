"""Melodies to files that people play and read."""
