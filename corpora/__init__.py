"""Files to documents, tokens and the contracted corpus; tokens to text or notes again."""
