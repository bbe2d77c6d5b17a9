"""What stands within a sentence and is none of its words: links, notes, mentions and emoticons.

Each pattern begins with a character to look for, and only then looks behind it: that is many
times faster than trying it at every place.
"""

import re

from corpora.text.asides import Aside, Sheet
from corpora.text.hyphens import mend_hyphens
from corpora.text.layout import Layout
from corpora.text.words import HANDLE

_CUES = r"(?:[Aa]pplause|APPLAUSE|[Ll]aughter|LAUGHTER|[Cc]heers|[Ii]naudible|[Cc]rosstalk|sic)"
_CUE = re.compile(rf"\({_CUES}(?: and {_CUES})?[.!]?\)")
_BRACKETS = r"\[(?:[^\[\]@]|\[[^\[\]@]{0,200}\]){0,2000}+\]"
BRACKETED = re.compile(_BRACKETS.replace("@", ""))
_BRACKETED_IN_LINE = re.compile(_BRACKETS.replace("@", r"\n"))
_BRACKETED_PAGE = re.compile(r"\[(?:[Pp](?:g|age)?\.? ?)?\d{1,4}\]")
_INSERTION = re.compile(rf"[a-z,] \[(?!{_CUES}|citation)[a-z ]+\] ?[a-z]")
_LINK_TEXT = re.compile(r"\[(?=[^\[\]\n]{1,300}\]\(https?://)")
_ADDRESS_END = r"[^\s<>\"]*[^\s<>\".,;:!?)\]]"
_LINKS = {
    "://": re.compile(rf"(?:https?|HTTPS?|Https?)://{_ADDRESS_END}"),
    "www.": re.compile(rf"www\.(?<!\w....)\w{_ADDRESS_END}"),
    "pic.": re.compile(r"pic\.(?:twitter|x)\.com/\w+"),
}
_AFTER_AT = re.compile(r"@(?<=\w@)[\w-]+(?:\.[\w-]+)+")
_BEFORE_AT = re.compile(r"[\w.+%-]+$", re.ASCII)
_RAISED = re.compile(r"[¹²³⁰⁴-⁹](?:(?<=[^\W\d]{4})|(?<=[.,;:!?”’\")\]].))[¹²³⁰⁴-⁹]*")
_PAGE_MARK = re.compile(r"\{\d{1,4}[a-z]?\}")
# Discord's and Slack's codes for a person, a channel, an emoji or a time.
_CODE = re.compile(r"<(?:[@#][!&]?\w+(?:\|[^<>\n]*)?|a?:\w+:\d+|t:\d+(?::\w)?)>")
_EMOJI_CODE = re.compile(
    r":(?<![\d:]:)(?:[a-zA-Z][\w+-]{0,60}|[+-]1|100)(?:::[\w+-]{1,60})*:(?!\w)"
)
_EMOTICON = re.compile(
    r"[:;=<^>\-\\¯_](?:"
    r"(?<=[:;=])(?<![^\s\w!?.].)(?:['’]?-?(?:[DPp]+|(?<![\w.].)[()\[\]/\\|*3OoSs$@]+|-[()]+))"
    r"|(?<=<)/?3+|(?<=\^)[_.-]*\^|(?<=[>-])[_.]+[<>-]|(?<=\\)[om]/|(?<=¯)\\*_?\(ツ\)_?/¯"
    r")(?![\w/]|[.,]\d)"
)
_LETTERED_EMOTICON = re.compile(r"_(?<=\b[oO0TxXuU]_)[oO0TxXuU]\b")
# In a book, "(so he said:)" closes a bracket.
_ATTACHED_EMOTICON = re.compile(r"[:;](?<=[\w.].)(?:[()]+|[/|])(?![\w/])")
_PHONE = re.compile(r"\+(?<!\w\+)\d(?:[ ().\xa0‑-]{0,2}\d){7,14}(?!\d)")
_MENTION = re.compile(rf"@(?<![\w/]@)(?<!@@){HANDLE}")
_JOINED_TAG = re.compile(r"#(?<![\w&/]#)[^\W_]+(?:_+[^\W_]+)+")


def clean_inline(sheet: Sheet, layout: Layout, chars: bool, keep_mentions: bool) -> None:
    """Set all of these aside, and mend the broken words, those in long notes included."""
    posts = layout in (Layout.ROWS, Layout.POSTS)
    if "](http" in sheet.text:
        sheet.erase(found.span() for found in _LINK_TEXT.finditer(sheet.text))
    for sign, link in _LINKS.items():
        if sign in sheet.text:
            sheet.drop(link, "web link")
    sheet.drop(_CODE, "chat code")
    if "@" in sheet.text:
        _drop_addresses(sheet)
        if not keep_mentions:
            sheet.drop(_MENTION, "mention")
    sheet.drop(_EMOJI_CODE, "emoji code")
    sheet.drop(_EMOTICON, "emoticon")
    faces = _LETTERED_EMOTICON.finditer(sheet.text)
    sheet.drop_spans(((face.start() - 1, face.end()) for face in faces), "emoticon")
    if posts:
        sheet.drop(_ATTACHED_EMOTICON, "emoticon")
        sheet.drop(_PHONE, "phone number")
    if any(digit in sheet.text for digit in "¹²³⁰⁴⁵⁶⁷⁸⁹"):
        sheet.drop(_RAISED, "note mark")
    sheet.drop(_PAGE_MARK, "note mark")
    sheet.drop(_CUE, "bracketed note")
    sheet.drop(_BRACKETED_PAGE, "bracketed note")
    if not chars:
        mend_hyphens(sheet, across_lines=layout is not Layout.ROWS)
    _drop_brackets(sheet, _BRACKETED_IN_LINE if posts else BRACKETED)
    tags = _JOINED_TAG.finditer(sheet.text)
    sheet.asides += [Aside(tag.start(), tag[0][1:], replaces=1) for tag in tags]


def _drop_addresses(sheet: Sheet) -> None:
    spans = []
    for found in _AFTER_AT.finditer(sheet.text):
        name = _BEFORE_AT.search(sheet.text, max(found.start() - 64, 0), found.start())
        # With an @ before it as well, it is a handle such as Mastodon's.
        if name and sheet.text[name.start() - 1 : name.start()] != "@":
            spans.append((name.start(), found.end()))
    sheet.drop_spans(spans, "email")


def _drop_brackets(sheet: Sheet, bracketed: re.Pattern[str]) -> None:
    notes, inner = [], []
    for found in bracketed.finditer(sheet.text):
        # An editor's "for [the] people" is part of its sentence.
        if not _INSERTION.match(sheet.text, max(found.start() - 2, 0)):
            notes.append(found.span())
            nested = bracketed.finditer(sheet.text, found.start() + 1, found.end() - 1)
            inner += [note.span() for note in nested]
        else:
            sheet.asides.append(Aside(found.start(), "", replaces=len(found[0][1:-1].split())))
    sheet.drop_spans(inner, "")
    sheet.drop_spans(notes, "bracketed note")
