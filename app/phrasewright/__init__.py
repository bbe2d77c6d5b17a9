"""New phrases in the style of a corpus, guaranteed not to copy it."""
