"""A piece to one line of notes: which part, in what rhythm, bars and key."""
