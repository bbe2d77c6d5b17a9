"""The fields of ABC notation that decide pitch and duration: key, meter and unit length."""

import re

from corpora.melody.notes import SEMITONES

ACCIDENTALS = {"^^": 2, "^": 1, "=": 0, "_": -1, "__": -2}
ACCIDENTAL = r"\^\^?|__?|="

_FIFTHS = "FCGDAEB"
_MODE_SHARPS = {"lyd": 1, "mix": -1, "dor": -2, "m": -3, "min": -3, "aeo": -3, "phr": -4, "loc": -5}
_KEY = re.compile(r"([A-G]|[a-g](?=[#b]?(?:m|dor|\s|$)))([#b♯♭]?)\s*([A-Za-z]*)")
_RATIO = re.compile(r"\(?([0-9]{1,3}(?:\+[0-9]{1,3})*)\)?\s*(?:/\s*([1-9][0-9]{0,3}))?")


def key_note(field: str) -> int | None:
    """The pitch class that a `K:` field names, if it names one."""
    key = _KEY.match(field)
    return (SEMITONES[key[1].upper()] + _sign(key[2])) % 12 if key else None


def key_signature(field: str, current: dict[str, int]) -> dict[str, int]:
    """The semitones that a `K:` field adds to each letter. One that only sets a clef keeps them."""
    signature = dict(current)
    if key := _KEY.match(field):
        mode = key[3].lower()[:3]
        sharps = _FIFTHS.index(key[1].upper()) - 1 + 7 * _sign(key[2]) + _MODE_SHARPS.get(mode, 0)
        signature = {} if mode == "exp" else _sharpened(sharps)
    elif field.upper().startswith("HP"):  # the Highland pipes' scale
        signature = _sharpened(2)
    elif field.startswith("none"):
        signature = {}
    for word in field.split():
        if re.fullmatch(rf"(?:(?:{ACCIDENTAL})[A-Ga-g])+", word):
            for sign, letter in re.findall(rf"({ACCIDENTAL})(.)", word):
                signature[letter.upper()] = ACCIDENTALS[sign]
    return signature


def ratio(field: str) -> tuple[int, int] | None:
    """The two numbers of an `M:` or `L:` field."""
    if field.startswith("C"):
        return (2, 2) if field.startswith("C|") else (4, 4)
    if found := _RATIO.match(field):
        return sum(map(int, found[1].split("+"))), int(found[2] or 1)
    return None


def _sign(text: str) -> int:
    return 0 if not text else 1 if text in "#♯" else -1


def _sharpened(sharps: int) -> dict[str, int]:
    return {letter: (sharps + 6 - place) // 7 for place, letter in enumerate(_FIFTHS)}
