"""Which reader a file needs: by its content, else by its name."""

import re
from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any, NamedTuple

from corpora.errors import CorpusError
from corpora.formats import signatures
from corpora.formats.context import Context
from corpora.formats.json_values import parse_json
from corpora.options import TABLE_SUFFIXES
from corpora.sources.encodings import decode
from corpora.sources.gathering import File
from corpora.text.layout import Text


class Format(NamedTuple):
    """`reader` is loaded only when it is needed. It takes a name, the content and a `Context`."""

    reader: str
    signature: re.Pattern[Any] | None
    suffixes: tuple[str, ...] = ()


_BINARY = (
    Format("pdf:read_pdf", re.compile(rb"\s*%PDF-")),
    Format("zipped:read_zipped", re.compile(rb"PK\x03\x04|PK\x05\x06")),
    Format("exports.mail:read_mailbox", signatures.MAIL, (".mbox", ".eml")),
)
_TEXTUAL = (
    Format("exports.x:read_script", signatures.X_SCRIPT),
    Format("exports.discord:read_plain", signatures.DISCORD_TEXT),
    Format("exports.discord:read_csv", signatures.DISCORD_CSV),
    Format("exports.discord:read_page", signatures.DISCORD_PAGE),
    Format("exports.telegram:read_page", signatures.TELEGRAM_PAGE),
    Format("exports.whatsapp:read_chat", signatures.WHATSAPP),
    Format("subtitles:read_subtitles", signatures.SUBTITLES, (".srt", ".vtt")),
    Format("html:read_html", signatures.HTML, (".html", ".htm", ".xhtml", ".xml")),
    Format("markdown:read_markdown", None, (".md", ".markdown", ".mdown")),
    Format("csv_tables:read_csv", None, (".csv", ".tsv")),
)
# Each of these is shown parsed JSON, and gives None if it is not its own. The last takes any.
_JSON = (
    "exports.discord:from_json",
    "exports.slack:from_json",
    "exports.telegram:from_json",
    "exports.mastodon:from_json",
    "exports.x:from_json",
    "json_tables:read_json",
)
_UNSUPPORTED = {
    b"{\\rtf": "an RTF file. Save it as DOCX or plain text.",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file. Save it as DOCX, CSV or text.",
    b"7z\xbc\xaf": "a 7z archive. Unpack it first.",
    b"Rar!\x1a": "a RAR archive. Unpack it first.",
    b"\x89PHRASEWRIGHT": "a saved model. To use it or to grow it, give its own path as a source.",
}
# A --column that names an export's own text changes nothing. Any other makes it a plain table.
_EXPORTED_TEXT = re.compile(r"(?:.*\.)?(?:(?:full_)?text|contents?)", re.IGNORECASE)


def read_text(file: File, context: Context) -> Text:
    name, suffix, column = file.name, file.format, context.options.column
    if suffix == ".tokens" and file.encoding:
        return Text(file.data.decode(file.encoding))
    for magic, verdict in _UNSUPPORTED.items():
        if file.data.startswith(magic):
            raise CorpusError(f"{name} is {verdict}")
    if reader := _find(_BINARY, file.data, suffix):
        return _load(reader)(name, file.data, context)
    text = decode(name, file.data, file.encoding or context.options.encoding, context.report)
    if not text or text.isspace():
        raise CorpusError(f"{name} is empty. Give a file with some text in it.")
    if suffix == ".tokens":
        return Text(text)
    as_table = column is not None and not _EXPORTED_TEXT.fullmatch(column)
    reader = _find(_TEXTUAL, text, suffix)
    if as_table and signatures.DISCORD_CSV.match(text):
        reader = _TEXTUAL[-1].reader
    if reader:
        return _load(reader)(name, text, context)
    tabular = suffix in TABLE_SUFFIXES or (column and not file.found and suffix in ("", ".txt"))
    if suffix in TABLE_SUFFIXES or signatures.JSON.match(text):
        try:
            value = parse_json(name, text)
        except CorpusError:
            if tabular:
                raise
            return Text(text)
        found = (_load(reader)(name, value, context) for reader in _JSON[-as_table:])
        return next(text for text in found if text is not None)
    return _load(_TEXTUAL[-1].reader)(name, text, context) if tabular else Text(text)


def _find(formats: tuple[Format, ...], content: str | bytes, suffix: str) -> str | None:
    signed = (one for one in formats if one.signature and one.signature.match(content))
    found = next(signed, None) or next((one for one in formats if suffix in one.suffixes), None)
    return found.reader if found else None


def _load(reader: str) -> Callable[[str, Any, Context], Text]:
    loaded: Callable[[str, Any, Context], Text] = resolve_name(f"corpora.formats.{reader}")
    return loaded
