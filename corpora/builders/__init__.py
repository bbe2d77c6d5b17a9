"""Builders that take a file at a time and yield a `Corpus`: one for text, one for ready tokens."""
