"""The running text of a Word document."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from corpora.formats.context import Context
from corpora.formats.zip_parts import xml_part
from corpora.text.layout import one_line

_HEADING_STYLE = re.compile(r"heading ?\d|(sub)?title|toc ?(\d|heading)|caption", re.IGNORECASE)
_WORD_CHARACTERS = {"tab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Tracked deletions, text boxes (which are stored twice) and properties.
_WORD_UNREAD = ("del", "moveFrom", "drawing", "pict", "AlternateContent", "pPr", "rt")


def docx_paragraphs(archive: ZipFile, main: str, context: Context) -> Iterator[str]:
    # A style's id is translated (Titre1), and its name is not.
    names = {}
    if "word/styles.xml" in archive.namelist():
        for style in xml_part(archive, "word/styles.xml").iter("style"):
            names.update({style.get("styleId"): n.get("val", "") for n in style.findall("name")})
    document = xml_part(archive, main)
    for paragraph in _outermost(document, ("p",)):
        styles = [style.get("val", "") for style in paragraph.findall("pPr/pStyle")]
        if text := _text(paragraph):
            heading = any(_HEADING_STYLE.fullmatch(names.get(style, style)) for style in styles)
            yield context.drop("heading", text) if heading else text
    apart = [("text box", box) for box in document.iter("txbxContent")]
    for part in sorted(
        {"word/footnotes.xml", "word/endnotes.xml"}.intersection(archive.namelist())
    ):
        apart += [("footnote", note) for note in xml_part(archive, part)]
    texts = ((noun, " ".join(map(_text, _outermost(one, ("p",))))) for noun, one in apart)
    yield from (context.drop(noun, text) for noun, text in dict.fromkeys(texts) if text.strip())


def _text(paragraph: Element) -> str:
    pieces = _outermost(paragraph, ("t", *_WORD_CHARACTERS))
    return one_line("".join(_WORD_CHARACTERS.get(piece.tag, piece.text or "") for piece in pieces))


def _outermost(element: Element, tags: tuple[str, ...]) -> Iterator[Element]:
    for child in element:
        if child.tag in tags:
            yield child
        elif child.tag not in _WORD_UNREAD:
            yield from _outermost(child, tags)
