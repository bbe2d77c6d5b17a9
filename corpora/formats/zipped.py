"""Tells the documents that are zip files apart, by their parts."""

import io
import re
from xml.etree.ElementTree import ParseError
from zipfile import ZipFile

from corpora.errors import CorpusError
from corpora.formats.docx import docx_paragraphs
from corpora.formats.epub import epub_paragraphs
from corpora.report import Report
from corpora.sources.archives import reading_archive
from corpora.text.layout import Layout, Text


def read_zipped(name: str, data: bytes, report: Report) -> Text:
    with reading_archive(name), ZipFile(io.BytesIO(data)) as archive:
        parts = archive.namelist()
        main = next((part for part in parts if re.fullmatch(r"word/document\d*\.xml", part)), None)
        try:
            if main:
                paragraphs = list(docx_paragraphs(archive, main, report))
            elif "META-INF/container.xml" in parts:
                paragraphs = list(epub_paragraphs(name, archive, report))
            else:
                raise CorpusError(
                    f"{name} is an office file that cannot be read. Save it as DOCX, CSV or text."
                )
        except (LookupError, ParseError, RecursionError):
            raise CorpusError(
                f"{name} has a missing or damaged part. Export it again, or save it as text."
            ) from None
    return Text("\n".join(paragraphs), Layout.PARAGRAPHS)
