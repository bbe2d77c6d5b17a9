"""Read every tune of a file in ABC notation (version 2.1).

The libraries at hand do not fit: music21 takes minutes over a tune book, and the abc2midi program
inside symusic performs a tune, adding accompaniment, ornaments and swing to what is written.
"""

import re
from collections import Counter
from collections.abc import Iterator
from copy import deepcopy

from corpora.melody.abc_fields import ACCIDENTAL
from corpora.melody.abc_voice import LENGTH, NOTE, Voice
from corpora.melody.piece import DRUM_NOTES, GRACE_NOTES, Piece

_FIELD = re.compile(r"([A-Za-z+]):(?![|:])\s*(.*)")
_COMMENT = re.compile(r"(?<!\\)%.*")
_DRUM_CHANNEL = re.compile(r"%%MIDI\s+channel\s+10\b")
_TUNE_START = re.compile(r"^[ \t]*X:[ \t]*[0-9]+[ \t]*(?:%.*)?$", re.MULTILINE)
_KEY_LINE = re.compile(r"^[ \t]*K:[ \t]*(?:[A-H]|none)", re.MULTILINE)
_SYMBOL = re.compile(
    rf"""
      (?P<note>(?:{ACCIDENTAL})?[A-Ga-g][,'’]*{LENGTH})
    | (?P<silent>["“][^"“”]*["”] | ![^!\s|]*! | \+[^+\s|]*\+ | \[\|\])  # chord symbols, ornaments
    | \[(?P<field>[A-Za-z]:[^\[\]]*)\]
    | (?P<bar>:*\[?\|+\]?:* | ::+ | :\])
    | (?:\[|(?<=\|)|(?<=\|\s))(?P<ending>[1-9](?:[-,][1-9])*)
    | (?P<chord>\[[^\[\]|]*\]{LENGTH})
    | (?P<rest>[zx]{LENGTH})
    | (?P<silent_bars>[ZX][0-9]{{0,3}})
    | \((?P<tuplet>[2-9](?::[0-9]?){{0,2}})
    | (?P<broken>>{{1,3}}|<{{1,3}})
    | (?P<tie>-)
    | (?P<grace>\{{[^{{}}]*\}})
    | (?P<overlay>&[^|:]*)
    | (?P<unknown>[^\s().~`\\$!*yH-Wh-w])
    """,
    re.VERBOSE,
)
_ANNOTATION = re.compile(r'"[^"]*"|![^!]*!')


def is_abc(text: str) -> bool:
    """Whether the text has the two fields that every tune must have."""
    return bool(_TUNE_START.search(text) and _KEY_LINE.search(text))


def read_abc(text: str, remarks: Counter[str]) -> Iterator[Piece]:
    """The tunes of a file. Fields above the first `X:` apply to all of them."""
    blocks: list[list[str]] = [[]]
    for line in map(str.strip, text.splitlines()):
        if line.startswith("X:"):
            blocks.append([])
        else:
            blocks[-1].append(line)
    shared = {line[0]: line for line in blocks[0] if line.startswith(("L:", "M:"))}
    for block in blocks[1:] or blocks:
        tune = _Tune(remarks)
        for line in [*shared.values(), *block]:
            tune.read_line(line)
        yield tune.piece()


class _Tune:
    def __init__(self, remarks: Counter[str]) -> None:
        self._remarks = remarks
        self._title = ""
        self._header = Voice(remarks)  # holds the fields that every voice starts with
        self._declared: dict[str, str] = {}
        self._voices: dict[str, Voice] = {}
        self._voice_name = ""
        self._in_body = False
        self._after_blank = False

    def read_line(self, line: str) -> None:
        if not line:
            self._after_blank = self._in_body
        elif _DRUM_CHANNEL.match(line) and self._in_body:
            self._voice().is_drum = True
        line = _COMMENT.sub("", line).strip()
        if field := _FIELD.match(line):
            self._set_field(field[1], field[2])
        # A blank line ends a tune and prose may follow, but people also leave one between strains.
        elif line and self._in_body and (not self._after_blank or _is_music(line)):
            self._read_music(line)

    def piece(self) -> Piece:
        parts = []
        for voice in self._voices.values():
            if voice.is_drum:
                self._remarks[DRUM_NOTES] += len(voice.sounds())
            else:
                parts.append(voice.sounds())
        return Piece(self._title, parts)

    def _voice(self) -> Voice:
        name = self._voice_name
        if name not in self._voices:
            self._voices[name] = deepcopy(self._header, {id(self._remarks): self._remarks})
            self._voices[name].set_field("V", self._declared.get(name, ""))
        return self._voices[name]

    def _set_field(self, letter: str, value: str) -> None:
        if letter == "T":
            self._title = self._title or value
        elif letter == "V":
            name, _, settings = value.partition(" ")
            if self._in_body:
                self._voice_name = name
                self._voice().set_field(letter, settings)
            else:
                self._voice_name = self._voice_name or name
                self._declared[name] = settings
        elif self._in_body:
            self._voice().set_field(letter, value)
        else:
            self._header.set_field(letter, value)
            if letter == "K":
                self._header.end_header()
                self._in_body = True

    def _read_music(self, line: str) -> None:
        voice = self._voice()
        for symbol in _SYMBOL.finditer(line):
            kind = symbol.lastgroup
            text = symbol[kind or 0]
            match kind:
                case "note":
                    voice.add_notes(text)
                case "bar":
                    voice.add_bar(text)
                case "chord":
                    notes, _, length = text.partition("]")
                    voice.add_notes(_ANNOTATION.sub("", notes), length)
                case "rest":
                    voice.add_rest(text[1:])
                case "silent_bars":
                    voice.add_silent_bars(text[1:])
                case "tie":
                    voice.tie()
                case "broken":
                    voice.break_rhythm(text)
                case "tuplet":
                    voice.start_tuplet(text)
                case "ending":
                    voice.start_ending(text)
                case "field":
                    self._set_field(text[0], text[2:].strip())
                    voice = self._voice()
                case "grace":
                    self._remarks[GRACE_NOTES] += len(NOTE.findall(text))
                case "overlay":
                    self._remarks["ABC voice overlays left out"] += 1
                case "unknown":
                    self._remarks["ABC symbols not understood"] += 1


def _is_music(line: str) -> bool:
    kinds = {symbol.lastgroup for symbol in _SYMBOL.finditer(line)}
    return "bar" in kinds and "unknown" not in kinds
