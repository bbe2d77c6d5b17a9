"""An ActivityPub outbox, as Mastodon exports it, and lists of statuses from its API."""

import html
import re
from itertools import islice
from typing import Any

from corpora.formats.context import Context
from corpora.formats.exports.messages import (
    PRIVATE,
    REPOST,
    Message,
    first_record,
    get,
    names_of,
    read_messages,
    records,
    string,
)
from corpora.text.layout import Text

_EVERYONE = ("https://www.w3.org/ns/activitystreams#Public", "as:Public", "Public")
_BREAK = re.compile(r"<(?:br|/?p|/?li|/?blockquote)\b[^<>]*>")
_TAG = re.compile(r"<[^<>]*>")


def from_json(name: str, value: Any, context: Context) -> Text | None:
    listed = get(value, "orderedItems") or value
    first = first_record(listed)
    if first.get("type") in ("Create", "Announce") and "object" in first:
        messages = map(_activity, records(listed))
    elif any(_is_status(record) for record in islice(records(listed), 5)):
        messages = map(_status, records(listed))
    else:
        return None
    return read_messages(name, "a Mastodon export", messages, context)


def _activity(activity: dict[str, Any]) -> Message:
    post = activity.get("object")
    given = [get(holder, key) for holder in (activity, post) for key in ("to", "cc")]
    audiences = [one if isinstance(one, list) else [one] for one in given if one is not None]
    # An unlisted post has everyone in `cc`. Anybody may read it, so it counts as public.
    public = not audiences or any(one in _EVERYONE for some in audiences for one in some)
    unsaid = REPOST if activity.get("type") != "Create" else "" if public else PRIVATE
    sender = string(activity, "actor").rpartition("/")[2]
    return Message(_plain(string(post, "content")), names_of(sender), unsaid)


def _is_status(record: dict[str, Any]) -> bool:
    known = record.get("visibility") in ("public", "unlisted", "private", "direct")
    return known and "content" in record


def _status(status: dict[str, Any]) -> Message:
    public = status.get("visibility") in ("public", "unlisted")
    unsaid = REPOST if status.get("reblog") else "" if public else PRIVATE
    names = names_of(*(string(status, "account", key) for key in ("acct", "display_name")))
    return Message(_plain(string(status, "content")), names, unsaid)


def _plain(content: str) -> str:
    """Links, mentions and hashtags are cut into spans, so a tag must leave no space behind."""
    return html.unescape(_TAG.sub("", _BREAK.sub("\n", content))).strip()
