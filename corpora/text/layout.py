"""The text of a file, once its format is taken off."""

from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple

from corpora.text.asides import MARKED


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


def of_paragraphs(paragraphs: Iterable[str]) -> Text:
    """One that is all an aside shares a line with another, so that only the rest are numbered."""
    parts, begun = list[str](), False
    for paragraph in paragraphs:
        running = not MARKED.fullmatch(paragraph)
        parts += "\n" if running and begun else " ", paragraph
        begun |= running
    return Text("".join(parts[1:]), Layout.PARAGRAPHS)


def one_line(text: str) -> str:
    """A paragraph or a cell as one line of a `Text`."""
    return "\u2028".join(text.strip().splitlines())
