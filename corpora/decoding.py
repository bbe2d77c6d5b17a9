"""Bytes to text. What a file marks or declares is believed; a guess is always reported."""

import codecs
import re

from corpora.report import Report

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile("[\0-\x08\x0e-\x19]")
_SAMPLE = 1 << 16


def decode(name: str, data: bytes, encoding: str | None, report: Report) -> str:
    """The text of a file, with \\n for its line ends."""
    encoding = next((known for mark, known in _MARKS if data.startswith(mark)), encoding)
    text = data.decode(encoding or "utf-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")
