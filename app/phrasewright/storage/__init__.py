"""A built model: building it, its file, and the cache of recent ones."""
