"""Copies that only show when dropped words are read, or skipped."""
