"""Telegram Desktop's exports: one chat or a whole account as JSON, and a chat as HTML."""

from typing import Any

from corpora.formats.context import Context
from corpora.formats.exports.messages import (
    PRIVATE,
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

_WHAT = "a Telegram export"
_DIRECT = ("personal_chat", "saved_messages", "bot_chat", "replies", "verification_codes")
_NOT_WORDS = {
    "link": "web link",
    "email": "email",
    "phone": "phone number",
    "bank_card": "card number",
    "bot_command": "bot command",
    "pre": "code block",
}


def from_json(name: str, value: Any, context: Context) -> Text | None:
    chats = [chat for key in ("chats", "left_chats") for chat in records(get(value, key, "list"))]
    chats = chats or [value if isinstance(value, dict) else {"messages": value}]
    first = next(filter(None, (first_record(chat.get("messages")) for chat in chats)), {})
    if first.get("type") not in ("message", "service") or not {"id", "text"} <= first.keys():
        return None
    # Direct chats are read when they are all that was exported.
    groups = any(chat.get("type") not in _DIRECT for chat in chats)
    messages = (
        _message(record, groups and chat.get("type") in _DIRECT, context)
        for chat in chats
        for record in records(chat.get("messages"))
    )
    return read_messages(name, _WHAT, messages, context)


def _message(record: dict[str, Any], private: bool, context: Context) -> Message:
    text = record.get("text")
    if not isinstance(text, str):
        text = "".join(_part(part, context) for part in text) if isinstance(text, list) else ""
    unsaid = REPOST if "forwarded_from" in record else ""
    if private or record.get("type") != "message":
        unsaid = PRIVATE if private else SYSTEM
    return Message(text, names_of(string(record, "from") or "Deleted Account"), unsaid)


def _part(part: Any, context: Context) -> str:
    if isinstance(part, str):
        return part
    kind, text = string(part, "type"), string(part, "text")
    if kind == "mention_name":
        return context.mention(text)
    return context.drop(_NOT_WORDS[kind], text) if kind in _NOT_WORDS else text


def read_page(name: str, text: str, context: Context) -> Text:
    return read_messages(name, _WHAT, page_messages(text, _role, context), context)


def _role(classes: set[str], attributes: Attributes) -> Role:
    if "message" in classes:
        return "system" if "service" in classes else "message"
    if {"forwarded", "body"} <= classes:
        return "repost"
    if "ShowMentionName" in (attributes.get("onclick") or ""):
        return "mention"
    if "from_name" in classes:
        return "sender"
    return "text" if classes == {"text"} else "unread" if "details" in classes else ""
