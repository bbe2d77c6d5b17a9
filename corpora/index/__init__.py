"""The suffix array, matching against it, and the contracted corpus."""
