"""The running text of an OpenDocument text."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from corpora.formats.context import Context
from corpora.formats.zip_parts import xml_part
from corpora.text.layout import one_line

_HEADING_STYLE = re.compile(r"(Sub)?[Tt]itle|Heading.*|Caption")
_CHARACTERS = {"s": " ", "tab": " ", "line-break": "\n"}
_UNREAD = ("tracked-changes", "annotation", "note-citation", "ruby-text", "binary-data")
_APART = {"note": "footnote", "frame": "text box", "table-of-content": "contents list"}


def odt_paragraphs(archive: ZipFile, context: Context) -> Iterator[str]:
    content = xml_part(archive, "content.xml")
    # A paragraph with any formatting of its own has an automatic style, such as P1.
    parents = {style.get("name"): style.get("parent-style-name") for style in content.iter("style")}

    def paragraphs(element: Element) -> Iterator[str]:
        for child in element:
            if child.tag in ("p", "h"):
                apart: list[Element] = []
                text, style = one_line(_text(child, apart)), child.get("style-name", "")
                heading = child.tag == "h" or _HEADING_STYLE.fullmatch(parents.get(style) or style)
                if text:
                    yield context.drop("heading", text) if heading else text
                yield from map(set_apart, apart)
            elif child.tag in _APART:
                yield set_apart(child)
            elif child.tag not in _UNREAD:
                yield from paragraphs(child)

    def set_apart(element: Element) -> str:
        text = " ".join(one_line(_text(paragraph, [])) for paragraph in element.iter("p"))
        return context.drop(_APART[element.tag], text) if text.strip() else ""

    return filter(None, paragraphs(content.findall("body/text")[0]))


def _text(element: Element, apart: list[Element]) -> str:
    parts = [re.sub(r"\s+", " ", element.text or "")]
    for child in element:
        if child.tag in _APART:
            apart.append(child)
        elif child.tag not in _UNREAD:
            parts.append(_CHARACTERS.get(child.tag) or _text(child, apart))
        parts.append(re.sub(r"\s+", " ", child.tail or ""))
    return "".join(parts)
