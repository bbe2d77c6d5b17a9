"""The one error that reading a corpus raises."""


class CorpusError(ValueError):
    """A source cannot be used. The message names the cause and the cure."""
