"""The bytes of a file to pieces, with a reader for each format."""
