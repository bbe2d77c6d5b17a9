"""The parts of a zipped document, whose sizes were checked when it was unpacked."""

from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from corpora.sources.archives import read_member
from corpora.sources.gathering import media_file


def xml_part(archive: ZipFile, path: str) -> Element:
    """A part, with namespaces taken off: they differ between versions of each format."""
    root = fromstring(read_part(archive, path))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {key.rpartition("}")[2]: value for key, value in element.items()}
    return root


def read_part(archive: ZipFile, path: str) -> bytes:
    return b"" if media_file(path) else read_member(archive, path)
