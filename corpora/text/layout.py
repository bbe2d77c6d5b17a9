"""The text of a file, once its format is taken off."""

from enum import Enum, auto
from typing import NamedTuple


class Layout(Enum):
    """What a line of a text is. Whichever it is, its number is the place that users are shown."""

    PLAIN = auto()  # a line of the file: wrapped prose, verse or an entry of a list
    PARAGRAPHS = auto()
    CUES = auto()  # a subtitle: speech that runs on into the next
    POSTS = auto()  # a line of the file that turns out to be a document of its own
    ROWS = auto()  # a document of its own


class Text(NamedTuple):
    body: str  # lines end in \n; within one, U+2028 breaks a line and U+2029 a paragraph
    layout: Layout = Layout.PLAIN


def one_line(text: str) -> str:
    """A paragraph or a cell as one line of a `Text`."""
    return "\u2028".join(text.strip().splitlines())
