"""Chats saved as web pages, in which an element's class says what it holds."""

from collections.abc import Callable, Iterator
from html.parser import HTMLParser
from typing import Literal

from corpora.formats.context import Context
from corpora.formats.exports.messages import BOT, REPOST, SYSTEM, Message, names_of

Role = Literal["", "message", "system", "repost", "bot", "sender", "text", "mention", "unread"]
Attributes = dict[str, str | None]

_NESTING = ("div", "span", "a", "code", "pre")  # minified pages leave out other end tags
_BREAKS = ("br", "div", "li", "p", "blockquote", "h1", "h2", "h3")
_UNSAID = {"system": SYSTEM, "repost": REPOST}
_CHUNK = 1 << 20


class _Page(HTMLParser):
    """A message without a sender has the one before it."""

    def __init__(self, role_of: Callable[[set[str], Attributes], Role], context: Context) -> None:
        super().__init__()
        self.messages: list[Message] = []
        self._role_of, self._context = role_of, context
        self._open: list[tuple[Role, Role]] = [("", "unread")]  # its own role, and where text goes
        self._parts: dict[Role, list[str]] = {"sender": [], "text": [], "mention": []}
        self._names: tuple[str, ...] = ()
        self._title = self._unsaid = ""
        self._inside = self._bot = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes, into = dict(attrs), self._open[-1][1]
        if into == "text" and tag in _BREAKS:
            self.handle_data("\n")
        elif tag == "img" and not any(map(str.isalnum, alt := attributes.get("alt") or "")):
            self.handle_data(alt)  # an emoji
        if tag not in _NESTING:
            return
        role = self._role_of(set((attributes.get("class") or "").split()), attributes)
        if role in ("message", "system") and not self._inside:
            self._inside, self._unsaid = True, _UNSAID.get(role, "")
        elif role in _UNSAID:
            self._unsaid, role = _UNSAID[role], ""
        elif role == "bot":
            self._bot = True
        elif (
            not self._inside
            or role == "message"
            or (role == "sender" and self._unsaid)
            or (role == "mention" and into != "text")
        ):
            role = ""
        elif role == "sender":
            self._title = attributes.get("title") or ""
        self._open.append((role, role or into))

    def handle_endtag(self, tag: str) -> None:
        if tag not in _NESTING or len(self._open) == 1:
            return
        role, _ = self._open.pop()
        if role == "sender":
            shown = self._take("sender").partition(" via @")[0].strip()
            self._names = names_of(shown, self._title, self._title.partition("#")[0])
            self._bot = False
        elif role == "mention":
            self.handle_data(self._context.mention(self._take("mention").lstrip("@#")))
        elif role in ("message", "system"):
            unsaid = self._unsaid or (BOT if self._bot else "")
            self.messages.append(Message(self._take("text"), self._names, unsaid))
            self._inside = False
        elif tag == "div":
            self.handle_data("\n")

    def handle_data(self, data: str) -> None:
        if (into := self._open[-1][1]) in self._parts:
            self._parts[into].append(data)

    def _take(self, role: Role) -> str:
        text = "".join(self._parts[role]).strip()
        self._parts[role].clear()
        return text


def page_messages(
    page: str, role_of: Callable[[set[str], Attributes], Role], context: Context
) -> Iterator[Message]:
    parser = _Page(role_of, context)
    page = page.replace("<![", "<!-[")  # the parser gives up on a marked section
    for start in range(0, len(page), _CHUNK):
        parser.feed(page[start : start + _CHUNK])
        yield from parser.messages
        parser.messages.clear()
