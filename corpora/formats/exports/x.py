"""The posts of an X (Twitter) archive: JSON, after a JavaScript assignment."""

import html
import re
from collections.abc import Mapping
from typing import Any

from corpora.errors import CorpusError
from corpora.formats.context import Context
from corpora.formats.exports.messages import (
    REPOST,
    Message,
    first_record,
    names_of,
    read_messages,
    records,
    string,
)
from corpora.formats.json_values import parse_json
from corpora.text.layout import Text

_KEY_LENGTH = 60


def read_script(name: str, text: str, context: Context) -> Text:
    # Deleted posts and those for a circle have the same fields, under other names.
    public = re.match(r"\s*(?:window\.YTD\.(?:community_)?tweets?\.|Grailbird\.)", text)
    if not public:
        raise CorpusError(
            f"{name} is a part of an X archive that holds no public posts. Give the whole archive, "
            "or its data/tweets.js."
        )
    return _read(name, script_value(name, text), context)


def from_json(name: str, value: Any, context: Context) -> Text | None:
    first = first_record(value)
    post = first.get("tweet", first)
    known = string(post, "full_text") or (string(post, "text") and string(post, "id_str"))
    return _read(name, value, context) if known else None


def script_value(name: str, text: str) -> Any:
    return parse_json(name, text[text.find("=") + 1 :].rstrip("; \n"))


def long_posts(notes: Any) -> dict[str, str]:
    """From note-tweet.js: the whole of each post that tweets.js cuts short, by its beginning."""
    texts = (string(note, "noteTweet", "core", "text") for note in records(notes))
    return {_beginning(text): text for text in texts if text}


def _read(name: str, value: Any, context: Context) -> Text:
    whole = context.lookups.get(name, {})
    posts = (_post(record.get("tweet", record), whole) for record in records(value))
    return read_messages(name, "an X archive", posts, context)


def _post(post: Any, whole: Mapping[str, str]) -> Message:
    text = html.unescape(string(post, "full_text") or string(post, "text"))
    if whole and "…" in text:
        text = whole.get(_beginning(text), text)
    # The archive's own `retweeted` is false even for reposts.
    repost = text.startswith("RT @") or bool(string(post, "retweeted_status", "id_str"))
    names = names_of(string(post, "user", "screen_name"), string(post, "user", "name"))
    return Message(text, names, REPOST if repost else "")


def _beginning(text: str) -> str:
    return re.sub(r"@\w+|https?://\S+|\W", "", html.unescape(text))[:_KEY_LENGTH]
