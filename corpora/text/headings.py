"""Telling a heading from a short paragraph, in text that has no markup to say so."""

import re

from corpora.text.gaps import DASHES, PAUSES, STOPS

MAX_HEADING = 200

_ROMAN = r"(?=[IVXLC])C{0,3}(?:XC|XL|L?X{0,3})(?:IX|IV|V?I{0,3})"
_ORDINAL = (
    r"first|second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth|eleventh|twelfth|last"
    r"|\w+(?:teen|tie)th|\w+ième|\w+(?:ésim|esim)[oa]|premi(?:er|ère)|seconde|derni(?:er|ère)"
    r"|(?:ers|zwei|drit|vier|fünf|sechs|sieb(?:en)?|ach|neun|\w*zehn|elf|zwölf|\w+igs|letz)te[rs]?"
    r"|(?:prim(?:er|eir)?|segund|second|tercei?r|terz|[cq]uart|quint|se[xs]t|s[eé]p?tim|settim"
    r"|o[cit]tav|noven|non|\w*d[eé]cim|[uú]ltim)[oa]|primer|tercer|eerste|(?:twee|der|vier|vijf"
    r"|zes)de|första|andra|tredje|fjärde|femte|(?:pierwsz|drug|trzec|czwart|piąt|szóst)i?[ya]?"
    r"|(?:перв|втор|трет|четв[её]рт|пят|шест|седьм|восьм|девят|десят|\w+дцат|последн)\w\w"
)
_CARDINAL = (
    r"one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|\w+teen"
    r"|(?:twen|thir|for|fif|six|seven|eigh|nine)ty(?:[- ]\w+)?|un[oe]?|deux|trois|quatre|cinq"
    r"|eins|zwei|drei|vier|fünf|dos|tres|cuatro|cinco|due|tre|quattro|um|dois|três|een|twee|drie"
)
_ENGLISH = r"chapter|book|part|volume|vol\.|act|scene|canto|stave|letter|section|sonnet"
_FOREIGN = (
    r"chapitre|livre|partie|tome|acte|scène|lettre|chant|kapitel|capitel|t(?:h)?eil|buch|band|akt"
    r"|aufzug|auftritt|szene|abschnitt|gesang|brief|cap[ií]tulo|capitolo|parte|li[bv]ro|acto|atto"
    r"|escena|scena|jornada|hoofdstuk|deel|boek|kapitlet|kapittel|luku|fejezet|kapitola|capitolul"
    r"|bölüm|rozdział|część|księga|глава|часть|книга|том|действие|явление|розділ|κεφάλαιο"
)
_LABEL = re.compile(
    rf"(?:(?:(?P<english>{_ENGLISH})|{_FOREIGN}) +"
    rf"(?:\d+|{_ROMAN}|(?:the )?(?:{_ORDINAL}|{_CARDINAL}))"
    rf"|(?:\d+\.|{_ROMAN}\.|{_ORDINAL}) +(?:(?P<also>{_ENGLISH})|{_FOREIGN}))\b(?P<title>.*)",
    re.IGNORECASE | re.DOTALL,
)
# As in: BOOK I. (Folio), CHAPTER II. (Right Whale).—In one respect this is...
RUN_IN = re.compile(
    rf"\s*(?:(?:BOOK|CHAPTER|PART|SECTION)\s+(?:\d+|{_ROMAN})\b\.?"
    r"(?:\s*\([^()]{1,60}\))?[.,]?\s*)+(?:(?<=\), )[^.—]{1,40}\.)?(?:—|--)"
)
_NUMBER = re.compile(rf"(?:\d{{1,3}}|{_ROMAN})\.?")
_HAN_LABEL = re.compile(
    r"第[\d〇零一二三四五六七八九十百千]+[回章卷節节部篇話话](?:[ \u3000].{0,40})?"
    r"|제 ?\d+ ?[장부](?: .{0,40})?"
)
# These need no blank line around them to be headings.
OWN_LINE = re.compile(
    rf"\n[ \u3000]*(?:CHAPTER (?:\d+|{_ROMAN})\.?|Chapter \d+|{_HAN_LABEL.pattern})(?=\n)"
)
_ENDINGS = STOPS + PAUSES + DASHES + "\"'”’»«“」』"


def is_label(line: str) -> bool:
    """Whether this is a heading that counts, as "CHAPTER 118. The Quadrant." does."""
    found = _LABEL.match(line)
    if not found:
        return bool(_HAN_LABEL.fullmatch(line))
    title = found["title"].strip()
    if line[0].islower() or title in ("", ".", ":"):
        return not line[0].islower()
    words = title.lstrip(".:" + DASHES).split()
    # "Part two of the plan is simple." and "Chapter 2. It was a long one." are sentences.
    titled = title[0] in ".:" + DASHES or title[0].isupper()
    # Other languages write a title as they do a sentence.
    foreign = not (found["english"] or found["also"]) and title[0] in ".:" + DASHES
    return titled and (foreign or line[:3].isupper() or _is_title(words, title))


def is_numbered(line: str) -> bool:
    """Whether this is a heading that counts, or a bare numeral."""
    line = line.strip().strip("_*=")
    return is_label(line) or bool(_NUMBER.fullmatch(line))


def is_heading(paragraph: str, shouting: bool) -> bool:
    """Whether a paragraph of punctuated prose is a heading; `shouting` prose is all capitals."""
    text = paragraph.strip().strip("_*=")
    if not text or text[0] in "\"'“‘„«»「『" + DASHES:
        return False
    if is_numbered(text):
        return True
    if text[-1] in _ENDINGS:
        return text[-1] == "." and text.isupper() and not shouting and len(text.split()) <= 8
    if text.isupper():
        return not shouting
    if any(f"{stop} " in text[4:] for stop in ".!?") or text.removeprefix("by ")[0].islower():
        return False
    return text != text.lower() and _is_title(text.split(), text)


def is_contents(paragraph: str) -> bool:
    """Whether a paragraph is a table of contents, a heading a line."""
    first = paragraph.lstrip()[:MAX_HEADING].split("\n", 2)[:2]
    if len(first) < 2 or not is_numbered(first[1]):
        return False
    lines = paragraph.strip().split("\n")
    return sum(map(is_numbered, lines)) > 0.6 * len(lines)


def _is_title(words: list[str], text: str) -> bool:
    long_words = [word for word in words if len(word) > 3]
    capitals = sum(not word[0].islower() for word in long_words)
    if len(words) <= 4 and text[-1] not in STOPS and "," not in text:
        return True
    return len(words) <= 16 and capitals >= 0.7 * len(long_words)
