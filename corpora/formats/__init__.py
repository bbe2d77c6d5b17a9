"""Bytes to documents: a file for each format, and `choosing` to pick one."""
