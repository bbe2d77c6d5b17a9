"""The error that reading a corpus raises."""


class CorpusError(ValueError):
    """A source cannot be used. The message names the cause and the cure."""


class NothingSaid(CorpusError):
    """A file is sound, and has no words that are wanted. Among other files, that is no fault."""


def missing_extra(need: str, package: str = "music21") -> CorpusError:
    """The error for something that cannot be done without a package of the music extra."""
    return CorpusError(
        f"{need} needs {package}, which is not installed. "
        'Run `pip install ".[music]"` in the project\'s folder.'
    )
