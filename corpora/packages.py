"""EPUB and DOCX: zip files of XML parts, whose sizes were checked when they were unpacked."""

import io
import posixpath
import re
from collections.abc import Iterator
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError, fromstring
from zipfile import ZipFile

from corpora.archives import read_member, reading_archive
from corpora.decoding import decode
from corpora.errors import CorpusError
from corpora.markup import html_paragraphs
from corpora.report import Report
from corpora.sources import media_file
from corpora.texts import Layout, Text, one_line

_HEADING_STYLE = re.compile(r"heading ?\d|(sub)?title|toc ?(\d|heading)|caption", re.IGNORECASE)
_WORD_CHARACTERS = {"tab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Tracked deletions, text boxes (which are stored twice) and properties.
_WORD_UNREAD = ("del", "moveFrom", "drawing", "pict", "AlternateContent", "pPr", "rt")


def read_package(name: str, data: bytes, report: Report) -> Text:
    with reading_archive(name), ZipFile(io.BytesIO(data)) as archive:
        parts = archive.namelist()
        main = next((part for part in parts if re.fullmatch(r"word/document\d*\.xml", part)), None)
        try:
            if main:
                paragraphs = list(_docx_paragraphs(archive, main, report))
            elif "META-INF/container.xml" in parts:
                paragraphs = list(_epub_paragraphs(name, archive, report))
            else:
                raise CorpusError(
                    f"{name} is an office file that cannot be read. Save it as DOCX, CSV or text."
                )
        except (LookupError, ParseError, RecursionError):
            raise CorpusError(
                f"{name} has a missing or damaged part. Export it again, or save it as text."
            ) from None
    return Text("\n".join(paragraphs), Layout.PARAGRAPHS)


def _xml(archive: ZipFile, path: str) -> Element:
    """A part, with namespaces taken off: they differ between versions of each format."""
    root = fromstring(_part(archive, path))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {key.rpartition("}")[2]: value for key, value in element.items()}
    return root


def _part(archive: ZipFile, path: str) -> bytes:
    return b"" if media_file(path) else read_member(archive, path)


def _epub_paragraphs(name: str, archive: ZipFile, report: Report) -> Iterator[str]:
    root = _xml(archive, "META-INF/container.xml").findall(".//rootfile")[0].attrib["full-path"]
    package = _xml(archive, root)
    locked = set()
    if "META-INF/encryption.xml" in archive.namelist():
        references = _xml(archive, "META-INF/encryption.xml").iter("CipherReference")
        locked = {unquote(reference.get("URI", "")) for reference in references}
    items = {item.get("id"): item for item in package.iter("item")}
    paths = [
        posixpath.normpath(posixpath.join(posixpath.dirname(root), unquote(item.attrib["href"])))
        for entry in package.iter("itemref")
        if "nav" not in (item := items[entry.get("idref")]).get("properties", "").split()
    ]
    for path in dict.fromkeys(paths):
        if path in locked:
            raise CorpusError(f"{name} is locked by DRM. Use a copy that is not.")
        yield from html_paragraphs(decode(name, _part(archive, path), None, report), report)


def _docx_paragraphs(archive: ZipFile, main: str, report: Report) -> Iterator[str]:
    # A style's id is translated (Titre1), and its name is not.
    names = {}
    if "word/styles.xml" in archive.namelist():
        for style in _xml(archive, "word/styles.xml").iter("style"):
            names.update({style.get("styleId"): n.get("val", "") for n in style.findall("name")})
    for paragraph in _outermost(_xml(archive, main), ("p",)):
        pieces = _outermost(paragraph, ("t", *_WORD_CHARACTERS))
        text = "".join(_WORD_CHARACTERS.get(piece.tag, piece.text or "") for piece in pieces)
        styles = [style.get("val", "") for style in paragraph.findall("pPr/pStyle")]
        if not text.strip():
            continue
        if any(_HEADING_STYLE.fullmatch(names.get(style, style)) for style in styles):
            report.drop("heading", text)
        else:
            yield one_line(text)


def _outermost(element: Element, tags: tuple[str, ...]) -> Iterator[Element]:
    for child in element:
        if child.tag in tags:
            yield child
        elif child.tag not in _WORD_UNREAD:
            yield from _outermost(child, tags)
