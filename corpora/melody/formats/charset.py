"""The text of an ABC or MusicXML file.

Notes are ASCII, so a wrong guess at a code page can only misspell a title. Unlike prose, music is
therefore never refused for its encoding.
"""

import codecs
import re
from contextlib import suppress

_DECLARED = re.compile(rb"""(?:<\?xml[^>]*encoding=["']|abc-charset )([\w-]{1,20})""")


def score_text(data: bytes) -> str:
    """Decode by the byte-order mark, or as UTF-8, or as declared, or as Windows-1252."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", "replace")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    if 0 in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    with suppress(UnicodeError):
        return data.decode("utf-8-sig")
    if declared := _DECLARED.search(data[:1000]):
        with suppress(UnicodeError, LookupError):
            return data.decode(declared[1].decode())
    return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
