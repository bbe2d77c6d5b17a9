"""Mailboxes and single mails, without what they quote and without signatures."""

import codecs
import re
from collections.abc import Iterator
from email import message_from_bytes
from email.errors import MessageError
from email.header import decode_header, make_header
from email.message import Message as Mail
from email.utils import parseaddr
from itertools import chain, pairwise

from corpora.formats.context import Context
from corpora.formats.exports.messages import BOT, Message, names_of, read_messages
from corpora.formats.html import html_paragraphs
from corpora.report import Report
from corpora.sources.encodings import decode
from corpora.text.asides import without_asides
from corpora.text.layout import Text

_POSTMARK = re.compile(rb"\nFrom \S[^\n]*\d:\d\d[^\n]*\n(?=[!-9;-~]+:)")
_WROTE = r"(?:wrote|writes|a écrit|escribió|ha scritto|пишет|(?:schrieb|schreef)[^\n:]{0,99}) ?:"
_ATTRIBUTION = re.compile(
    r"^(?=[^\n]{1,250}$)(?:(?:(?:On|Am|Le|El|Il|Op) (?=[^\n]*\d)[^\n]*+\n)?"
    rf"(?!>)[^\n]{{0,250}}{_WROTE}|[^\n]*<[^\s@<>]+@[^\s@<>]+>[^\n]*:)[ \t]*$",
    re.MULTILINE,
)
# All that follows one of these is a signature, or an earlier mail that is not marked line by line.
_REST = re.compile(
    r"^(?:-- ?$|_{20,}$|-{2,} ?(?:Original|Forwarded|Ursprüngliche|Message d|Mensaje)[^\n]*-{2,}"
    r"|Begin forwarded message:|Sent from my [\w ]{1,30}$"
    r"|\*?(?:From|Von|De) ?:[^\n]*\n\*?(?:Sent|Date|To|Gesendet|Envoyé|Enviado)[^\n:]{0,4}:)",
    re.MULTILINE,
)
_QUOTED = re.compile(r"(?:^[ \t]*>[^\n]*\n?)+", re.MULTILINE)
_QUOTED_HTML = re.compile(r"<blockquote|<div[^<>]*(?:gmail_quote|gmail_signature|divRplyFwdMsg)")


def read_mailbox(name: str, data: bytes, context: Context) -> Text:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\n" not in data:
        data = decode(name, data, None, context.report).encode()  # an editor has saved it
    return read_messages(name, "mail", _messages(data, context), context)


def _messages(data: bytes, context: Context) -> Iterator[Message]:
    starts = (postmark.start() + 1 for postmark in _POSTMARK.finditer(data))
    for start, end in pairwise(chain([0], starts, [len(data)])):
        try:
            mail = message_from_bytes(data[start:end].removeprefix(b"\xef\xbb\xbf"))
            body = _body(mail, context)
        except RecursionError:
            yield Message("", (), "unreadable mail")
            continue
        shown, address = parseaddr(_header(mail, "From"))
        unsaid = BOT if _header(mail, "Auto-Submitted").lower() not in ("", "no") else ""
        if {"Spam", "Trash"} & set(_header(mail, "X-Gmail-Labels").split(",")):
            unsaid = "discarded mail"
        yield Message(_own_words(body, context), names_of(shown, address), unsaid)


def _header(mail: Mail, key: str) -> str:
    value = next((value for name, value in mail.raw_items() if name.lower() == key.lower()), "")
    value = value.encode(errors="surrogateescape").decode(errors="replace")
    try:
        return str(make_header(decode_header(value))) if "=?" in value else value
    except (LookupError, MessageError, ValueError):
        return value


def _body(mail: Mail, context: Context) -> str:
    parts = {part.get_content_type(): part for part in reversed(list(_own_parts(mail)))}
    part = parts.get("text/plain", parts.get("text/html"))
    data = None if part is None else part.get_payload(decode=True)
    if part is None or not isinstance(data, bytes):
        return ""
    try:
        text = data.decode(part.get_content_charset() or context.options.encoding or "utf-8")
    except (LookupError, ValueError):
        text = data.decode("cp1252", "replace")
    if part.get_content_subtype() == "html":
        own = text if context.draft else _QUOTED_HTML.split(text, maxsplit=1)[0]
        text = "\n\n".join(html_paragraphs(own, Report())).replace("\u2028", "\n")
        text = text if context.draft else without_asides(text)
    # A mailbox escapes a line that begins with "From".
    return text.replace("\r\n", "\n").replace("\n>From ", "\nFrom ").replace("\xa0", " ")


def _own_parts(mail: Mail) -> Iterator[Mail]:
    """Neither attachments nor the mails enclosed in it."""
    if mail.get_content_maintype() == "multipart" and mail.is_multipart():
        for part in mail.get_payload():
            if isinstance(part, Mail):
                yield from _own_parts(part)
    elif mail.get_content_disposition() != "attachment":
        yield mail


def _own_words(body: str, context: Context) -> str:
    if not context.draft:
        whole, body = body, _REST.split(body, maxsplit=1)[0]
        body = _QUOTED.sub("\n", _ATTRIBUTION.sub("", body))
        if body != whole:
            context.report.counts["mails read without their quoted replies or signature"] += 1
    # Mail is wrapped, so only a blank line ends a paragraph.
    return "\n".join(part.replace("\n", "\u2028") for part in re.split(r"\n\s*\n", body.strip()))
