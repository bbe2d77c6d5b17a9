"""What chat and social services export: a file for each, that yields its messages."""
