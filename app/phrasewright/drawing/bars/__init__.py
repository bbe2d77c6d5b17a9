"""Exact draws and counts of melodies that fill a number of bars."""
