"""The critic: what it reads of a corpus and of a phrase, and how it judges."""
