"""A day of one channel in a Slack export. Its people are named in the export's users.json."""

import html
import re
from collections.abc import Mapping
from typing import Any

from corpora.formats.context import Context
from corpora.formats.exports.messages import (
    BOT,
    SYSTEM,
    Message,
    first_record,
    get,
    names_of,
    read_messages,
    records,
    string,
)
from corpora.text.layout import Text

_SPOKEN = ("", "thread_broadcast", "me_message", "file_share", "bot_message")
_MARKUP = re.compile(r"<([^<>|\n]+)(?:\|([^<>\n]*))?>")


def from_json(name: str, value: Any, context: Context) -> Text | None:
    listed = get(value, "messages") or value
    first = first_record(listed)
    if first.get("type") != "message" or "ts" not in first:
        return None
    users = context.lookups.get(name, {})
    messages = (_message(record, users, context) for record in records(listed))
    return read_messages(name, "a Slack export", messages, context)


def user_names(users: Any) -> dict[str, str]:
    """From users.json: by id, each person's names, a line each."""
    return {
        string(user, "id"): "\n".join(_names(user.get("profile"), string(user, "name")))
        for user in records(users)
    }


def _names(profile: Any, *others: str) -> tuple[str, ...]:
    keys = ("real_name", "display_name", "name")
    return names_of(*(string(profile, key) for key in keys), *others)


def _message(record: dict[str, Any], users: Mapping[str, str], context: Context) -> Message:
    def plain(found: re.Match[str]) -> str:
        target, label = found[1], found[2]
        if target[0] == "@" and (known := label or users.get(target[1:], "").partition("\n")[0]):
            return context.mention(known)
        if target[0] in "@#!":
            return context.drop("mention", label or target)
        # Slack labels an address that was typed with that address.
        return label if label and label not in target else context.drop("web link", target)

    text = html.unescape(_MARKUP.sub(plain, string(record, "text")))
    user, subtype = string(record, "user"), string(record, "subtype")
    known = users.get(user, "").split("\n")
    names = _names(record.get("user_profile"), *known, string(record, "username"), user)
    unsaid = BOT if subtype == "bot_message" or record.get("bot_id") else ""
    return Message(text, names, unsaid if subtype in _SPOKEN else SYSTEM)
