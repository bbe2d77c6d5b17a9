"""Plays, screenplays and transcripts: text in which a name leads each speech."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from corpora.text.asides import Sheet, Span
from corpora.text.gaps import DOCUMENT, PARAGRAPH
from corpora.text.headings import is_numbered
from corpora.text.speakers import Speakers, name_key
from corpora.text.words import has_words

_SPACE = r"[^\S\n]*+"
_WORD = r"[^\W\d_a-zß-ÿа-я][^\W_]*+(?:['’-][^\W_]++)*+"
_TITLE = r"(?i:mrs?|ms|dr|st|mme|mlle|m|rev|prof|capt|col|gen)\. "
_NAME = rf"(?:{_TITLE}|[1-9] )?{_WORD}(?: (?:of |and |de |von )?{_WORD}){{0,3}}(?: \d\d?)?"
_LABEL = re.compile(
    rf"\n{_SPACE}(?:[_*]*(?P<name>{_NAME})[_*]*(?:{_SPACE}\([^()\n]{{1,80}}\)"
    rf"|(?<=[A-ZÉ]{{2}}), [a-zà][^.:\n]{{1,60}})?{_SPACE}(?P<mark>[.:]|(?=\n))[_*]*(?:--|—|(?=\s))"
    r"|(?P<nick>[a-z][\w.-]{1,31}):(?= )|<[@+]?(?P<irc>[\w.|-]{1,32})>(?= ))"
)
_NOBODY = re.compile(
    "yes|no|oh|ah|well|why|what|now|ok(ay)?|sure|right|good|thanks|thankyou|hello|hi|sorry|please"
    "|lol|yeah|wow|nope|never|note|n?b|p+s|update|edit|re|subject|date|from|to|time|title|https?"
    "|example|warning|tip|reminder|breaking|mrs?|dr|st|oui|non|ja|nein|да|нет|scene|act(drop)?"
    "|curtain|tableau|exit.*|exeunt.*|enter.*|(the)?end|int|ext|cutto|fade(in|out)|chorus\\d|verse\\d?|bridge"
)
_DIRECTION = re.compile(
    r"[_*]*(?:(?:Re-e|E)nter [A-Za-z]|Exit\b|Exeunt\b|(?:THE )?CURTAIN\b|Curtain\.?$|TABLEAU\b)"
)
_SCENE = re.compile(
    r"[_*]*(?:(?:\w+ )?(?:ACT|SCENE|SCÈNE|ACTE)\b|(?:Act|Scene)(?: [\dIVX]+\b|[.:]))"
)
_SLUG = re.compile(r"\n[^\S\n]*(?:INT|EXT)\. ")
_FILLED_LINE = re.compile(rf"\n(?={_SPACE}\S)")
_PARENTHESES = re.compile(r"\([^()]{1,600}\)")
_LINES_A_SPEECH = 12  # at most, on average
_FRONT = 0.2  # the share of a play that its cast and setting may take


class Speech(NamedTuple):
    start: int  # of its label
    end: int
    speaker: str
    plain: bool  # a capitalised word and a full stop, as any sentence might be


def read_play(name: str, sheet: Sheet, wrapped: bool, posts: bool, asked: bool) -> list[Speech]:
    """If the text is a play, set aside all but its speech, and list the labels.

    If speakers were `asked` for, each need speak only once.
    """
    found = list(_labels(sheet.text))
    lines = len(_FILLED_LINE.findall(sheet.text)) if found else 0
    if 2 * len(found) < lines:  # only a chat's log has names in lower case; a manual has terms
        found = [label for label in found if not label.speaker[0].islower()]
    turns = Counter(name_key(label.speaker) for label in found)
    spaced = [sheet.text[max(label.start - 1, 0)].isspace() for label in found]
    if 2 * sum(spaced) > len(found):  # then a stray name within a paragraph is spoken
        pairs = zip(found, spaced, strict=True)
        found = [label for label, apart in pairs if apart or turns[name_key(label.speaker)] > 1]
    cast = [label for label in found if asked or turns[name_key(label.speaker)] > 1]
    if not cast or len(turns) < 2 or len(found) < 3 - asked:
        return []
    silent = sum(not has_words(sheet.text[a.end : b.start]) for a, b in pairwise(found))
    if 2 * silent >= len(found):  # a list of names, or of short sentences
        return []
    rare = 2 * len(cast) < max(len(found), lines / _LINES_A_SPEECH)
    if rare or 2 * len(cast) < sum(1 for _ in sheet.paragraphs(wrapped and not posts)):
        # A novel may still have a scene written as a play, and a speech its interruptions.
        scene = (label for label in cast if label.speaker.isupper() and not label.plain)
        spans = [label[:2] for label in scene if turns[name_key(label.speaker)] >= 5]
        sheet.drop_spans(spans, "speaker's name")
        return []
    sheet.report.remark("Read {} as a play or transcript; --speaker keeps one part.", name)
    directions = [] if posts else list(_directions(sheet, found, wrapped))
    sheet.drop_spans((label[:2] for label in found), "speaker's name", PARAGRAPH)
    sheet.drop_spans(directions, "stage direction")
    # Where a play has its directions in square brackets, round ones are spoken.
    square = sum(aside.text.startswith("[") for aside in sheet.asides)
    if not posts and sheet.text.count("(") > square:
        sheet.drop(_PARENTHESES, "stage direction")
    return found


def keep_parts(name: str, sheet: Sheet, speeches: list[Speech], speakers: Speakers) -> None:
    """Erase what others say. Speeches that it parted become separate documents."""
    bounds = [speech.start for speech in speeches] + [len(sheet.text)]
    spans = zip(speeches, pairwise(bounds), strict=True)
    others = [
        (start, end)
        for speech, (start, end) in spans
        if not (has_words(sheet.text[start:end]) and speakers.keeps((speech.speaker,)))
    ]
    if len(others) == len(speeches):
        raise speakers.absent_from(name)
    sheet.erase([(0, bounds[0]), *others], DOCUMENT)


def _labels(text: str) -> Iterator[Speech]:
    for found in _LABEL.finditer(text):
        name, mark = found["name"] or found["nick"] or found["irc"], found["mark"]
        if mark in ("", ".") and not name.isupper():
            # A wrapped line may begin with the name that ends a sentence.
            before = text[max(found.start() - 1, 0) : found.start()]
            if (
                not mark
                or not name.lstrip("123456789 ")[0].isupper()
                or before.isalnum()
                or before == ","
            ):
                continue
        if (len(name) > 1 or name in "QA") and not (
            _NOBODY.fullmatch(name_key(name)) or is_numbered(name)
        ):
            yield Speech(found.start(), found.end(), name, plain=mark in ("", "."))


def _directions(sheet: Sheet, speeches: list[Speech], wrapped: bool) -> Iterator[Span]:
    """The cast list, what sets each scene, and entrances and exits."""
    text = sheet.text
    turns = Counter(speech.speaker for speech in speeches)
    # A cast list looks like speeches, by people who never speak again.
    front = min(speech.start for speech in speeches if turns[speech.speaker] == max(turns.values()))
    screenplay, setting, speaking, number = bool(_SLUG.search(text)), False, False, 0
    lines = list(sheet.paragraphs(False))
    scenes = [at for at, line in lines if at < front and _SCENE.match(line)]
    opening = scenes[-1] if scenes and scenes[-1] < max(_FRONT * len(text), 500) else 0
    done = 0
    for at, line in lines:
        apart = not wrapped or text.count("\n", done, at) > 1
        labelled = number < len(speeches) and speeches[number].start < at
        done = at + len(line)
        if labelled:
            setting, speaking = False, not text[speeches[number].end : done].strip()
            number += 1
        else:
            setting |= bool(_SCENE.match(line)) or (screenplay and apart and not speaking)
            speaking = False
        entrance = not labelled and (apart or len(line) < 40) and _DIRECTION.match(line)
        if at < opening or setting or entrance:
            yield at, done
