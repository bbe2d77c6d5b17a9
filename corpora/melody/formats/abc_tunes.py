"""Read every tune of a file in ABC notation (version 2.1).

The libraries at hand do not fit: music21 takes minutes over a tune book, and the abc2midi program
inside symusic performs a tune, adding accompaniment, ornaments and swing to what is written.
"""

import re
from collections import Counter
from collections.abc import Iterator
from copy import deepcopy

from corpora.melody.formats.abc_book import split_tunes
from corpora.melody.formats.abc_fields import ACCIDENTAL, FIELD, part_order
from corpora.melody.formats.abc_voice import LENGTH, NOTE, Voice
from corpora.melody.piece import DRUM_NOTES, GRACE_NOTES, Piece

_COMMENT = re.compile(r"(?<!\\)%.*")
_DRUM_CHANNEL = re.compile(r"%%MIDI\s+channel\s+10\b")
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
_PROSE = re.compile(r"[h-tw]")


def read_abc(text: str, remarks: Counter[str]) -> Iterator[Piece]:
    for lines in split_tunes(text):
        tune = _Tune(remarks)
        for line in lines:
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
        self._order = self._part = ""
        self._in_body = False
        self._after_blank = False

    def read_line(self, line: str) -> None:
        if not line:
            self._after_blank = self._in_body
        elif _DRUM_CHANNEL.match(line) and self._in_body:
            self._voice().is_drum = True
        elif line.startswith("%%propagate"):
            self._set_field("I", line[2:])
        line = _COMMENT.sub("", line).strip()
        if field := FIELD.match(line):
            self._set_field(field[1], field[2])
        # A blank line ends a tune and prose may follow, but people also leave one between strains.
        elif line and self._in_body and (not self._after_blank or _is_music(line)):
            self._read_music(line)

    def piece(self) -> Piece:
        parts = []
        numbers = {name: n for n, name in enumerate(self._declared | self._voices, 1)}
        for name, voice in self._voices.items():
            part = voice.part(numbers[name], name, self._order)
            if voice.is_drum:
                self._remarks[DRUM_NOTES] += len(part.sounds)
            else:
                parts.append(part)
        return Piece(self._title, parts)

    def _voice(self) -> Voice:
        name = self._voice_name
        if name not in self._voices:
            self._voices[name] = deepcopy(self._header, {id(self._remarks): self._remarks})
            self._voices[name].set_field("V", self._declared.get(name, ""))
        self._voices[name].repeats.enter_part(self._part)
        return self._voices[name]

    def _set_field(self, letter: str, value: str) -> None:
        if letter == "T":
            self._title = self._title or value
        elif letter == "P" and not self._in_body:
            self._order = part_order(value) or self._order
        elif letter == "P":
            if self._order and re.match(r"[A-Z]\b", value):
                self._part = value[0]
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
                    voice.repeats.start_ending(text)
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
    """Whether it has a bar line, and none of the letters that only prose or a rare ornament has."""
    kinds = {symbol.lastgroup for symbol in _SYMBOL.finditer(line)}
    return "bar" in kinds and "unknown" not in kinds and not _PROSE.search(_SYMBOL.sub("", line))
