"""From the messages of any export to a text in which each is a document."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from corpora.errors import NothingSaid
from corpora.formats.context import Context
from corpora.text.layout import Layout, Text
from corpora.text.speakers import Names

SYSTEM, REPOST, PRIVATE, BOT = "system line", "repost", "non-public post", "bot message"

_CODE_BLOCK = re.compile(r"```[^`]*+(?:``?[^`]++)*+```")
_NAMED = re.compile(r"@(?<!\w@)[^\s@]+(?: [^\s@]+){1,3}")
_WORD_END = re.compile(r"(?<=\S)(?!\w)")


class Message(NamedTuple):
    text: str
    names: Names = ()  # of its sender
    unsaid: str = ""  # why it is left out


def read_messages(name: str, what: str, messages: Iterable[Message], context: Context) -> Text:
    """A line for each message, empty for one that is left out. `what` is the kind of export."""
    rows, senders, unsaid = [], set[Names](), Counter[str]()
    speakers = context.speakers
    for text, names, why in messages:
        senders.add(names)
        if why == BOT and speakers.wanted:
            why = ""
        if why and not context.draft:
            unsaid[why] += 1
            text = ""
        elif names and not speakers.keeps(names):
            text = ""
        elif "```" in text:
            text = _CODE_BLOCK.sub(lambda code: context.drop("code block", code[0]), text)
        rows.append(text.replace("\n", "\u2029"))
    body = "\n".join(rows)
    context.report.left_out += unsaid
    if not body.strip():
        whose = " by that speaker" if speakers.wanted else ""
        others = "".join(f", only {why}s" for why in list(unsaid)[:1])
        raise NothingSaid(f"{name} is {what} with no messages{whose}{others}. Give another.")
    context.report.remark(f"Read {{}} as {what}.", name)
    if spaced := {one for names in senders for one in names if " " in one}:
        body = _NAMED.sub(lambda found: _whole_mention(found[0], spaced, context), body)
    return Text(sound(body), Layout.ROWS)


def _whole_mention(text: str, names: set[str], context: Context) -> str:
    """Some exports write "@Ana Kemp", with nothing to show where the name ends."""
    for end in reversed([found.end() for found in _WORD_END.finditer(text)]):
        if text[1:end] in names:
            return context.mention(text[1:end]) + text[end:]
    return text


def sound(text: str) -> str:
    """JSON can spell half a surrogate pair, which is no character."""
    return text if text.isascii() else text.encode(errors="ignore").decode()


def get(value: Any, *path: str) -> Any:
    """What JSON has at a path, or None."""
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def string(value: Any, *path: str) -> str:
    found = get(value, *path)
    return found if isinstance(found, str) else ""


def records(value: Any) -> Iterator[dict[str, Any]]:
    return (
        (item for item in value if isinstance(item, dict)) if isinstance(value, list) else iter(())
    )


def first_record(value: Any) -> dict[str, Any]:
    return next(records(value), {})


def names_of(*names: str) -> Names:
    return tuple(dict.fromkeys(sound(name) for name in names if name))
