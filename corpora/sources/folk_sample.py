"""The melody sample: Ryan's Mammoth Collection of fiddle tunes (1883), as music21 ships it.

The tunes are in the public domain. Ray Davies, John Chambers, Bob Puckette and others put them
into ABC; each file credits its transcriber.
"""

from importlib.util import find_spec
from pathlib import Path

from corpora.errors import CorpusError, missing_extra


def sample_files() -> list[tuple[str, bytes]]:
    """The name and content of each file of `sample:folk`, in a fixed order."""
    package = find_spec("music21")  # importing it would take longer than reading the tunes
    if package is None or package.origin is None:
        raise missing_extra("sample:folk")
    folder = Path(package.origin).parent / "corpus" / "ryansMammoth"
    files = sorted((path.name, path.read_bytes()) for path in folder.glob("*.abc"))
    if not files:
        raise CorpusError(
            "This copy of music21 came without its tunes, which sample:folk needs. "
            "Run `pip install --force-reinstall music21`."
        )
    return files
