"""The fields of ABC notation that decide what is played: key, meter, clef and order of parts."""

import re

from corpora.melody.signatures import Key, signature

ACCIDENTALS = {"^^": 2, "^": 1, "=": 0, "_": -1, "__": -2}
ACCIDENTAL = r"\^\^?|__?|="
FIELD = re.compile(r"([A-Za-z+]):(?![|:])\s*(.*)")
MAX_PARTS = 256

_KEY = re.compile(r"([A-G]|[a-g](?=[#b]?(?:m|dor|\s|$)))([#b♯♭]?)\s*(?!middle)([A-Za-z]*)")
_RATIO = re.compile(r"\(?([0-9]{1,3}(?:\+[0-9]{1,3})*)\)?\s*(?:/\s*([1-9][0-9]{0,3}))?")
_SIGNED_LETTERS = re.compile(rf"(?:(?:{ACCIDENTAL})[A-Ga-g])+")
_CLEF = re.compile(r"(?:\b(?:treble|alto|tenor|bass|baritone)|clef=[A-Z])[1-5]?([-+]8)?(?!\S)")
_PIPES = Key.parse("Amix")


def stated_key(field: str) -> Key | None:
    """The key that a `K:` field names, if it names one."""
    if key := _KEY.match(field):
        return Key.named(*key.groups()) or Key.named(key[1], key[2], "")
    return _PIPES if field.upper().startswith("HP") else None


def key_signature(field: str, current: dict[str, int]) -> dict[str, int]:
    """The semitones that a `K:` field adds to each letter. One that only sets a clef keeps them."""
    added = dict(current)
    if field.startswith("none") or "exp" in field.split():
        added = {}
    elif key := stated_key(field):
        added = signature(key.sharps)
    words = field.split()
    if (named := _KEY.match(field)) and words:
        words[0] = words[0][named.end() :]  # accidentals need no space after the key
    for word in filter(_SIGNED_LETTERS.fullmatch, words):
        for sign, letter in re.findall(rf"({ACCIDENTAL})(.)", word):
            added[letter.upper()] = ACCIDENTALS[sign]
    return added


def shifts(field: str) -> dict[str, int]:
    """The semitones by which each setting of a `K:` or `V:` field moves the notes' sound."""
    found = {}
    if clef := _CLEF.search(re.sub(r'"[^"]*"', "", field)):
        found["clef"] = {"+8": 12, "-8": -12}.get(clef[1], 0)
    for name, size in ("octave", 12), ("transpose", 1):
        if setting := re.search(rf"\b{name}=([-+]?[0-9]{{1,2}})", field):
            found[name] = size * int(setting[1])
    return found


def ratio(field: str) -> tuple[int, int] | None:
    """The two numbers of an `M:` or `L:` field."""
    if field.startswith("C"):
        return (2, 2) if field.startswith("C|") else (4, 4)
    if found := _RATIO.match(field):
        return sum(map(int, found[1].split("+"))), int(found[2] or 1)
    return None


def part_order(field: str) -> str:
    """The parts that a header's `P:` plays, such as `ABABC` for `(AB)2.C`. Prose gives none."""
    if not re.fullmatch(r"[A-Z0-9(). ]*", field):
        return ""
    groups = [""]
    for symbol, times in re.findall(r"([A-Z()])([0-9]{0,3})", field):
        if symbol == "(":
            groups.append("")
            continue
        if symbol == ")" and len(groups) == 1:
            return ""
        played = groups.pop() if symbol == ")" else symbol
        groups[-1] += played * int(times or 1)
        if len(groups[-1]) > MAX_PARTS:
            return ""
    return groups[0] if len(groups) == 1 else ""
