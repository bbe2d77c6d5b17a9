"""Puts another word in a phrase, and changes as little else as it can."""
