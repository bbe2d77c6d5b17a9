"""A few good phrases: sizes fitted to the corpus, a critic, and the search that it guides."""
