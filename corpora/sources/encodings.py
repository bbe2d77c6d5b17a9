"""Bytes to text. A byte-order mark or valid UTF-8 is believed; any guess is reported."""

import codecs
import re

from corpora.errors import CorpusError
from corpora.report import Report

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HEAD = 1 << 12  # what is looked at to tell a binary file
_SAMPLE = 1 << 16  # bytes from which a code page is guessed
# A few accents fit many code pages about as well, and then the commonest is the best bet.
_LITTLE_EVIDENCE = 0.2
_ODDS = {"cp1252": 1.5, "cp1251": 1.15, "mac-roman": 1.1, "mac-latin2": 0.6}
_SUPERSETS = {"iso8859-1": "cp1252", "iso8859-9": "cp1254", "gb2312": "gb18030", "euc_kr": "cp949"}
_CONTROL = re.compile("[\0-\x08\x0e-\x19]")
_MISREAD = re.compile("[\x80-\x9f\ufffd]|[a-z][±¶¬¦¤][a-z ]")  # signs of a wrong code page
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def check_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding).decode(encoding)
    except (LookupError, ValueError):
        raise CorpusError(
            f"There is no text encoding called {encoding!r}. Give --encoding a name such as "
            "utf-8, utf-16, cp1252, cp1251 or shift_jis."
        ) from None


def decode(name: str, data: bytes, encoding: str | None, report: Report) -> str:
    """The text of a file, with \\n for its line ends."""
    marked = next((known for mark, known in _MARKS if data.startswith(mark)), None)
    if marked or encoding:
        try:
            text = data.decode(marked or encoding or "")
        except UnicodeError as error:
            cure = "Save it again as UTF-8" if marked else "Give another --encoding, or none"
            at = f" at byte {error.start:,}" if isinstance(error, UnicodeDecodeError) else ""
            raise CorpusError(f"{name} is not valid {marked or encoding}{at}. {cure}.") from None
    else:
        text = _detect(name, data, report)
    if _is_binary(text[:_HEAD].rstrip("\0")) or text.startswith("\0\0"):
        raise _binary(name)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff")


def _is_binary(head: str) -> bool:
    return len(_CONTROL.findall(head)) > len(head) // 100 + 1


def _binary(name: str) -> CorpusError:
    return CorpusError(
        f"{name} is a binary file, not text. Save it as plain text, or name its encoding with "
        "--encoding."
    )


def _detect(name: str, data: bytes, report: Report) -> str:
    head = data[:_HEAD].rstrip(b"\0")
    # UTF-16 and ISO-2022 can pass for UTF-8, but are full of NULs and escapes.
    wide = _is_binary(head.decode("latin-1")) or b"\x1b$" in head
    if not wide:
        try:
            return data.decode()
        except UnicodeDecodeError:
            if mended := _mend_utf8(name, data, report):
                return mended
    guess = _guess(data, wide)
    if guess is None:
        raise _binary(name)
    try:
        text = data.decode(guess)
    except (UnicodeError, LookupError):
        raise CorpusError(
            f"The encoding of {name} is unclear: it is not UTF-8, and only partly {guess}. "
            "Name it with --encoding, or save the file as UTF-8."
        ) from None
    report.remark(
        f"Guessed that the encoding of {{}} is {guess}; if letters look wrong, give --encoding.",
        name,
    )
    return text


def _guess(data: bytes, wide: bool) -> str | None:
    import chardet

    if len(data) > _SAMPLE and not wide:
        # The lines that are not ASCII hold all the evidence, wherever they are.
        data = b"\n".join(line for line in data.splitlines() if not line.isascii())
    guesses = chardet.detect_all(
        data,
        ignore_threshold=True,
        encoding_era=chardet.EncodingEra.ALL & ~chardet.EncodingEra.MAINFRAME,
        max_bytes=_SAMPLE,
        prefer_superset=False,  # it would take Latin-2 for cp1250, whose letters differ
        compat_names=False,
    )
    unsure = guesses[0]["confidence"] < _LITTLE_EVIDENCE
    scores: dict[str, float] = {}
    for guess in guesses:
        if name := guess["encoding"]:
            name = codecs.lookup(name).name
            name = _SUPERSETS.get(name, name)
            scores.setdefault(name, guess["confidence"] * (_ODDS.get(name, 1) if unsure else 1))
    ranked = sorted(scores, key=scores.__getitem__, reverse=True)
    for name in ranked:
        close = scores[name] >= 0.6 * scores[ranked[0]]
        if close and not _MISREAD.search(data[:_SAMPLE].decode(name, "replace").rstrip("\ufffd")):
            return name
    return ranked[0] if ranked else None


def _mend_utf8(name: str, data: bytes, report: Report) -> str | None:
    """UTF-8 into which a few Windows characters were pasted, or None if it is not that."""
    text = data.decode(errors="surrogateescape")
    not_ascii = len(text) - len(text.encode("ascii", "ignore"))
    strays = len(text) - len(data.decode(errors="ignore"))
    if strays > not_ascii // 5:
        return None
    report.remark(
        "Read the stray bytes in {}, otherwise UTF-8, as cp1252; if that is wrong, give "
        "--encoding.",
        name,
    )
    return _STRAY_BYTE.sub(
        lambda found: found[0].encode(errors="surrogateescape").decode("cp1252", "ignore"), text
    )
