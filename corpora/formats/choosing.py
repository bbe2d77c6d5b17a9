"""Which reader a file needs: by its first bytes, else by its name."""

import re

from corpora.errors import CorpusError
from corpora.options import ReadOptions
from corpora.report import Report
from corpora.sources.archives import ZIP_MAGIC
from corpora.sources.encodings import decode
from corpora.sources.gathering import File
from corpora.text.layout import Text

_UNSUPPORTED = {
    b"%PDF-": "a PDF. Convert it to text first, for example with pdftotext.",
    b"{\\rtf": "an RTF file. Save it as DOCX or plain text.",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file. Save it as DOCX, CSV or text.",
    b"7z\xbc\xaf": "a 7z archive. Unpack it first.",
    b"Rar!\x1a": "a RAR archive. Unpack it first.",
}
_HTML = re.compile(r"\s*(<\?xml[^>]*>\s*)?<(!doctype html|html)", re.IGNORECASE)
_JSON_LINES = re.compile(r'\s*\{\s*".*\}\s*$', re.MULTILINE)


def read_text(file: File, options: ReadOptions, report: Report) -> Text:
    name, suffix = file.name, file.format
    if suffix == ".tokens" and file.encoding:
        return Text(file.data.decode(file.encoding))
    for magic, verdict in _UNSUPPORTED.items():
        if file.data.startswith(magic):
            raise CorpusError(f"{name} is {verdict}")
    if file.data.startswith(ZIP_MAGIC):
        from corpora.formats.zipped import read_zipped

        return read_zipped(name, file.data, report)
    text = decode(name, file.data, file.encoding or options.encoding, report)
    if not text or text.isspace():
        raise CorpusError(f"{name} is empty. Give a file with some text in it.")
    if suffix != ".tokens" and _HTML.match(text):
        suffix = ".html"
    elif not suffix and _JSON_LINES.match(text):
        suffix = ".jsonl"
    elif options.column is not None and not file.found and suffix in ("", ".txt"):
        suffix = ".json" if text.lstrip().startswith(("{", "[")) else ".csv"
    match suffix:
        case ".html" | ".htm" | ".xhtml" | ".xml":
            from corpora.formats.html import read_html

            return read_html(text, report)
        case ".md" | ".markdown" | ".mdown":
            from corpora.formats.markdown import read_markdown

            return read_markdown(text, report)
        case ".csv" | ".tsv":
            from corpora.formats.tables import read_csv

            return read_csv(name, text, options.column, report)
        case ".jsonl" | ".ndjson" | ".json":
            from corpora.formats.tables import read_json

            return read_json(name, text, options.column, report)
    return Text(text)
