"""DiscordChatExporter's JSON, CSV, text and HTML, and Discord's own data package."""

import re
from collections.abc import Iterator
from itertools import chain, islice, pairwise
from typing import Any

from corpora.errors import CorpusError
from corpora.formats.context import Context
from corpora.formats.csv_rows import csv_rows
from corpora.formats.exports.messages import (
    BOT,
    REPOST,
    SYSTEM,
    Message,
    first_record,
    get,
    names_of,
    read_messages,
    records,
    string,
)
from corpora.formats.exports.pages import Attributes, Role, page_messages
from corpora.text.layout import Text

_WHAT = "a Discord export"
_SPOKEN = ("", "Default", "Reply", "0", "19")
# CSV and text have no kinds of message, only these sentences in place of the system's.
_NOTICE = re.compile(
    r"(?:(?:Added|Removed) (?:a recipient|.{1,40} (?:to|from) the group)|Left the group"
    r"|Started a (?:call(?: that lasted [\d,]+ minutes)?|thread)|Changed the channel (?:icon|name)"
    r"|Pinned a message|Joined the server)\.|Changed the channel name: .*"
)
_HEADER = re.compile(
    r"\n *\n\[(?=[^\]\n]*\d[:.]\d\d)[^\]\n]{6,40}\] (.{1,80}?)(?: \(pinned\))? *(?=\n)"
)
_EXTRAS = re.compile(
    r"\n(?:\{(?:Attachments|Embed|Stickers|Reactions|Forwarded Message)\} *\n|={20,} *\nExported )"
)
_ROLES: dict[str, Role] = {
    "chatlog__system-notification-content": "system",
    "chatlog__author": "sender",
    "chatlog__author-name": "sender",
    "chatlog__author-tag": "bot",
    "chatlog__bot-tag": "bot",
    "chatlog__content": "text",
    "chatlog__markdown-mention": "mention",
    "mention": "mention",
    "chatlog__edited-timestamp": "unread",
    "chatlog__markdown-timestamp": "unread",
    "chatlog__markdown-pre--multiline": "unread",
    "chatlog__message": "message",
}


def from_json(name: str, value: Any, context: Context) -> Text | None:
    if {"ID", "Timestamp", "Contents"} <= first_record(value).keys():
        own = (Message(string(record, "Contents")) for record in records(value))
        return read_messages(name, _WHAT, own, context)
    if isinstance(get(value, "channel"), dict) and {"guild", "messages"} <= value.keys():
        messages = (_message(record, context) for record in records(value["messages"]))
        return read_messages(name, _WHAT, messages, context)
    return None


def _message(record: dict[str, Any], context: Context) -> Message:
    text = string(record, "content")
    for person in records(record.get("mentions")):
        shown = string(person, "nickname") or string(person, "name")
        written = f"@{shown}" if shown else "\0"
        if not shown.isalnum() and written in text:
            text = text.replace(written, context.mention(shown))
    author = record.get("author")
    unsaid = BOT if get(author, "isBot") else ""
    if str(record.get("type", "")) not in _SPOKEN:
        unsaid = unsaid or SYSTEM
    elif record.get("forwardedMessage") and not text:
        unsaid = REPOST
    login, number = string(author, "name"), string(author, "discriminator")
    names = names_of(string(author, "nickname"), login, number and f"{login}#{number}")
    return Message(text, names, unsaid)


def read_csv(name: str, text: str, context: Context) -> Text:
    rows, above = csv_rows(name, text), []
    for row in islice(rows, 8):
        above.append(Message(""))
        if "content" in (header := [label.strip().lower().removesuffix("s") for label in row]):
            break
    else:
        raise CorpusError(f"{name} has a damaged header. Export it again.")
    cells = (dict(zip(header, row, strict=False)) for row in rows)
    messages = (_plain(row.get("content", ""), row.get("author", "")) for row in cells)
    return read_messages(name, _WHAT, chain(above, messages), context)


def read_plain(name: str, text: str, context: Context) -> Text:
    def messages() -> Iterator[Message]:
        for header, following in pairwise(chain(_HEADER.finditer(text), [None])):
            if header:
                body = text[header.end() : following.start() if following else len(text)]
                yield _plain(_EXTRAS.split(body, maxsplit=1)[0].strip(), header[1])

    return read_messages(name, _WHAT, messages(), context)


def _plain(text: str, sender: str) -> Message:
    names = names_of(sender.partition("#")[0], sender)
    return Message(text, names, SYSTEM if _NOTICE.fullmatch(text) else "")


def read_page(name: str, text: str, context: Context) -> Text:
    return read_messages(name, _WHAT, page_messages(text, _role, context), context)


def _role(classes: set[str], _: Attributes) -> Role:
    return next((_ROLES[label] for label in classes if label in _ROLES), "")
