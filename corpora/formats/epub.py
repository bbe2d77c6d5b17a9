"""The running text of an EPUB book."""

import posixpath
from collections.abc import Iterator
from urllib.parse import unquote
from zipfile import ZipFile

from corpora.errors import CorpusError
from corpora.formats.html import html_paragraphs
from corpora.formats.zip_parts import read_part, xml_part
from corpora.report import Report
from corpora.sources.encodings import decode


def epub_paragraphs(name: str, archive: ZipFile, report: Report) -> Iterator[str]:
    root = xml_part(archive, "META-INF/container.xml").findall(".//rootfile")[0].attrib["full-path"]
    package = xml_part(archive, root)
    locked = set()
    if "META-INF/encryption.xml" in archive.namelist():
        references = xml_part(archive, "META-INF/encryption.xml").iter("CipherReference")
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
        yield from html_paragraphs(decode(name, read_part(archive, path), None, report), report)
