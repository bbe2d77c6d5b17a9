"""Choose the part that has the melody: the one asked for, the one so named, or the highest."""

import re
from collections import Counter

from corpora.errors import CorpusError
from corpora.melody.line.topline import top_line
from corpora.melody.piece import Part, Sound
from corpora.report import listing

# The surest first.
_MELODY_NAMES = [
    re.compile(rf"(?<![a-z])(?:{names})(?![a-z])", re.IGNORECASE)
    for names in ("m[eé]lod(?:y|ie|ia|ía)|tune|主?旋律|メロディー?", "vocals?|vox|gesang|lead")
]
_OTHER_NAMES = re.compile(
    r"counter|back|harmon|second|sub|chord|bass|accomp|descant|guitar|synth|副", re.IGNORECASE
)


def melody_of(
    parts: list[Part], track: str | None, remarks: Counter[str]
) -> tuple[list[Sound], Part] | None:
    """The melody and the part that leads it, or None if no part is `track`."""
    chosen = _asked_for(parts, track) if track else _named_as_melody(parts) or parts
    if not chosen:
        return None
    line, leading = top_line([part.sounds for part in chosen])
    lead, notes = chosen[leading], sum(len(part.sounds) for part in chosen)
    remarks["notes dropped below the top line"] += notes - len(line)
    if len(chosen) < len(parts):
        remarks[f"melodies taken from track {_shown(lead)}"] += 1
    elif not track and len({part.number for part in parts}) > 1:
        remarks[f"melodies led by track {lead.number}, the highest (--track chooses another)"] += 1
    return line, lead


def no_such_track(name: str, track: str | None, parts: list[Part]) -> CorpusError:
    tracks = listing(list(dict.fromkeys(map(_shown, parts))), 16)
    return CorpusError(
        f"{name} has no track {track!r:.40} with notes. Give --track one of {tracks}."
    )


def _shown(part: Part) -> str:
    name = "".join(filter(str.isprintable, next(iter(part.names), "")))[:40]
    return f'{part.number} "{name}"' if name else str(part.number)


def _asked_for(parts: list[Part], track: str) -> list[Part]:
    """The parts of that name, or else of that number, or else whose name has it in it."""
    wanted = track.strip().casefold()
    names = [[name.casefold() for name in part.names] for part in parts]
    exact = [part for part, own in zip(parts, names, strict=True) if wanted in own]
    if wanted.isdecimal():
        return exact or [part for part in parts if str(part.number) == wanted]
    return exact or [p for p, own in zip(parts, names, strict=True) if wanted in " ".join(own)]


def _named_as_melody(parts: list[Part]) -> list[Part]:
    for pattern in _MELODY_NAMES:
        named = [
            part
            for part in parts
            if any(pattern.search(name) and not _OTHER_NAMES.search(name) for name in part.names)
        ]
        if named:
            return named
    return []
