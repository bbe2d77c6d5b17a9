"""A WhatsApp chat from Android or an iPhone. Dates are only matched, so any order will do."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise

from corpora.formats.context import Context
from corpora.formats.exports.messages import SYSTEM, Message, read_messages
from corpora.formats.signatures import WHATSAPP_STAMP
from corpora.text.layout import Text

_MARK = "\u200e"  # an iPhone puts this before all that the app wrote itself
_STAMP = re.compile(rf"\n{WHATSAPP_STAMP}")
_SENDER = re.compile(r"([^:\n\"“„«]{1,60}):(?=\s|$)")
_DIRECTION_MARKS = re.compile("[\u200e\u200f\u202a-\u202e\u2066-\u2069]")
_MENTION = re.compile("@\u2068([^\u2068\u2069\n]{1,60})\u2069")
ATTACHMENT = re.compile(
    r"<[^<>:\n]{1,30}: ?([^<>\n]{1,200}\.\w{2,5})>"
    r"|(?:^|: )\u200e?([^:\n]{1,200}\.\w{2,5}) \([^()\n]+\)$",
    re.MULTILINE,
)
_TAG = re.compile(r"<[^\W\d_][^<>\n]{2,60}>$")  # <Media omitted>, <This message was edited>
_NOTICE = re.compile(
    r"null|(?:image|video|audio|sticker|gif|contact card|.* document) omitted|(?:live )?location"
    r"(?: shared|: http.*)|missed (?:group )?(?:voice|video) call|(?:poll|event):\n.*"
    r"|messages (?:and calls|to this \w+) are (?:now secured with )?end-to-end encrypt.*"
    r"|waiting for this message.*|this message was deleted|you deleted this message"
    r"|diese nachricht wurde gelöscht|du hast diese nachricht gelöscht|se eliminó este mensaje"
    r"|eliminaste este mensaje|ce message a été supprimé|vous avez supprimé ce message"
    r"|mensagem apagada|esta mensagem foi apagada|questo messaggio è stato eliminato"
    r"|hai eliminato questo messaggio|dit bericht is verwijderd|данное сообщение удалено",
    re.IGNORECASE | re.DOTALL,
)


def read_chat(name: str, text: str, context: Context) -> Text:
    return read_messages(name, "a WhatsApp chat", _messages("\n" + text, context), context)


def _messages(text: str, context: Context) -> Iterator[Message]:
    for stamp, following in pairwise(chain([None], _STAMP.finditer(text), [None])):
        body = text[stamp.end() if stamp else 0 : following.start() if following else len(text)]
        sender = stamp and _SENDER.match(body)
        if not sender:
            if body.strip():
                yield Message(body, (), SYSTEM)
            continue
        names = (_DIRECTION_MARKS.sub("", sender[1]).strip("~ \u202f\xa0"),)
        whole = body[sender.end() :].strip()
        said = _said(whole, attached=bool(stamp and _MARK in stamp[0]))
        if not said:
            yield Message(whole, names, SYSTEM)
        elif "\u2068" in said:
            yield Message(_MENTION.sub(lambda at: context.mention(at[1].lstrip("~")), said), names)
        else:
            yield Message(said, names)


def _said(body: str, attached: bool) -> str:
    """What the sender typed, which may be the caption of an attachment."""
    if attached or body.startswith(_MARK):
        body = body.partition(_MARK)[0]
        body = "" if " • " in body or re.fullmatch(r".*\.\w{3,4}\s*", body) else body  # a document
    first, _, rest = body.partition("\n")
    first = first.rstrip()
    if first.endswith((">", ")")) and (_TAG.fullmatch(first) or ATTACHMENT.fullmatch(first)):
        body = rest
    if body.endswith(">"):
        body = _TAG.sub("", body)
    body = body.strip(f"{_MARK} \n")
    return "" if _NOTICE.fullmatch(body.rstrip(".")) else body
