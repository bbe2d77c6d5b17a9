"""Tells the documents that are zip files apart, by their parts."""

import io
import re
from xml.etree.ElementTree import ParseError
from zipfile import ZipFile

from corpora.errors import CorpusError
from corpora.formats.context import Context
from corpora.formats.docx import docx_paragraphs
from corpora.formats.epub import epub_paragraphs
from corpora.formats.odt import odt_paragraphs
from corpora.sources.archives import read_member, reading_archive
from corpora.text.layout import Text, of_paragraphs


def read_zipped(name: str, data: bytes, context: Context) -> Text:
    with reading_archive(name), ZipFile(io.BytesIO(data)) as archive:
        parts = archive.namelist()
        main = next((part for part in parts if re.fullmatch(r"word/document\d*\.xml", part)), None)
        try:
            if main:
                paragraphs = list(docx_paragraphs(archive, main, context))
            elif "META-INF/container.xml" in parts:
                paragraphs = list(epub_paragraphs(name, archive, context.report))
            elif "mimetype" in parts and b"opendocument.text" in read_member(archive, "mimetype"):
                paragraphs = list(odt_paragraphs(archive, context))
            else:
                raise CorpusError(
                    f"{name} is an office file that cannot be read. Save it as DOCX, CSV or text."
                )
        except (LookupError, ParseError, RecursionError):
            raise CorpusError(
                f"{name} has a missing or damaged part. Export it again, or save it as text."
            ) from None
    return of_paragraphs(paragraphs)
