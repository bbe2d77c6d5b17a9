"""Exports of many files, in an archive or a folder: which files hold what was said.

The others are accounts, contacts, attachments and direct messages, and are not read.
"""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from corpora.errors import CorpusError
from corpora.formats.context import Context
from corpora.formats.exports import slack, whatsapp, x
from corpora.formats.exports.messages import get, records, string
from corpora.formats.signatures import WHATSAPP
from corpora.sources.gathering import X_POSTS, File

Members = dict[str, File]  # by their paths from the export's own folder

_SLACK_DAY = re.compile(r"([^/]+)/\d{4}-\d\d-\d\d\.json")
_DISCORD_MESSAGES = re.compile(r"((?:[^/]+/)?c?\d+/)messages\.(?:json|csv)")
_TELEGRAM_EXTRAS = re.compile(
    r"export_results\.html|(?:chats/chat_\d+/)?(?:css|js|images|lists|photos|files|stickers"
    r"|contacts|profile_pictures|video_files|voice_messages|round_video_messages)/.*"
)


def without_extras(files: list[File], context: Context) -> list[File]:
    found = {file.name: file for file in files if file.found}
    unread, done = set[str](), set[tuple[str, str]]()
    for name in found:
        for what, sign, extras in _BUNDLES:
            if (hit := sign.fullmatch(name)) and (what, root := hit[1]) not in done:
                done.add((what, root))
                inside = {n.removeprefix(root): f for n, f in found.items() if n.startswith(root)}
                if paths := list(extras(inside, context)):
                    unread.update(root + path for path in paths)
                    note = f"{{}} holds {what}, of which only the messages were read."
                    context.report.remark(note, root.rstrip("/") or "data")
    return [file for file in files if not (file.found and file.name in unread)]


def _value(file: File | None) -> Any:
    with suppress(ValueError, RecursionError):
        return file and json.loads(file.data)


def _x(members: Members, context: Context) -> Iterator[str]:
    whole: dict[str, str] = {}
    if notes := members.get("data/note-tweet.js"):
        with suppress(CorpusError):
            whole = x.long_posts(x.script_value(notes.name, notes.data.decode(errors="replace")))
    for path, file in members.items():
        if X_POSTS.search(path) and not path.endswith("note-tweet.js"):
            context.lookups[file.name] = whole
        elif re.match(
            r"(?:data|assets|css|js|img|lib)/|Your archive|README|index|tweets\.csv", path
        ):
            yield path


def _mastodon(members: Members, _: Context) -> Iterator[str]:
    extra = re.compile(r"(?:actor|likes|bookmarks)\.json|(?:avatar|header)\.|media_attachments/")
    return filter(extra.match, members)


def _slack(members: Members, context: Context) -> Iterator[str]:
    """channels.json lists the public channels. Any other folder is private."""
    if not any(map(_SLACK_DAY.fullmatch, members)):
        return
    public = {string(channel, "name") for channel in records(_value(members.get("channels.json")))}
    users = slack.user_names(_value(members.get("users.json") or members.get("org_users.json")))
    private = set[str]()
    for path, file in members.items():
        day = _SLACK_DAY.fullmatch(path)
        if day and (day[1] in public or "channels.json" not in members):
            context.lookups[file.name] = users
        elif path.endswith(".json"):
            private.update(day.groups() if day else ())
            yield path
    context.report.left_out["private conversation"] += len(private)


def _discord(members: Members, context: Context) -> Iterator[str]:
    for path in members:
        if not (messages := _DISCORD_MESSAGES.fullmatch(path)):
            if re.fullmatch(r"README\.txt|index\.json|.*/.*\.json", path):
                yield path
        elif get(_value(members.get(messages[1] + "channel.json")), "type") in (
            1,
            3,
            "DM",
            "GROUP_DM",
        ):
            context.report.left_out["private conversation"] += 1
            yield path


def _telegram(members: Members, _: Context) -> Iterator[str]:
    heads = (
        members[path].data[:4000] for path in ("result.json", "messages.html") if path in members
    )
    if any(re.search(rb'Telegram|"(?:from|actor)_id"|class="page_wrap"', head) for head in heads):
        yield from filter(_TELEGRAM_EXTRAS.fullmatch, members)


def _whatsapp(members: Members, _: Context) -> Iterator[str]:
    """The attachments, which the chat names."""
    for path, file in members.items():
        if path.endswith(".txt") and WHATSAPP.match(file.data[:4000].decode("utf-8-sig", "ignore")):
            text = file.data.decode(errors="replace").replace("\r", "")
            named = (found[1] or found[2] for found in whatsapp.ATTACHMENT.finditer(text))
            yield from filter(members.__contains__, named)


# What each export is, the file that shows where its folder is, and the files to leave unread.
_BUNDLES: list[tuple[str, re.Pattern[str], Callable[[Members, Context], Iterator[str]]]] = [
    ("an X archive", re.compile(r"(.*/|)data/(?:tweets?|js/tweets/[\d_]+)\.js"), _x),
    ("a Mastodon export", re.compile(r"(.*/)outbox\.json"), _mastodon),
    ("a Slack export", re.compile(r"(.*/)(?:channels|users)\.json"), _slack),
    ("a Discord package", re.compile(r"([^/]+/(?:.*/)??)(?:[^/]+/)?c?\d+/channel\.json"), _discord),
    ("a Telegram export", re.compile(r"(.*/)(?:result\.json|messages\.html)"), _telegram),
    ("a WhatsApp chat", re.compile(r"(.*/)(?:_chat|[^/]*WhatsApp[^/]*)\.txt"), _whatsapp),
]
