"""Words to text again, with the corpus's capitals and punctuation."""
