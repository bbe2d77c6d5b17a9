"""Documents to words and sentences."""
