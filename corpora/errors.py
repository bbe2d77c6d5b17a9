"""The one error that reading a corpus raises."""


class CorpusError(ValueError):
    """A source cannot be used. The message names the cause and the cure."""


def missing_extra(need: str) -> CorpusError:
    """The error for something that cannot be done without music21."""
    return CorpusError(
        f"{need} needs music21, which is not installed. "
        'Run `pip install ".[music]"` in the project\'s folder.'
    )
