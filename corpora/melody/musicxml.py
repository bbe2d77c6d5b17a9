"""Read MusicXML, plain or compressed, with music21."""

import io
import re
import warnings
import zipfile
from collections import Counter
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

from corpora.errors import CorpusError, missing_extra
from corpora.melody.charset import score_text
from corpora.melody.notes import PITCHES
from corpora.melody.piece import DRUM_NOTES, GRACE_NOTES, Piece, Sound

MAX_XML_BYTES = 32_000_000
_MAX_PASSES = 64
_MAX_COUNT = 256
_CONTAINER = "META-INF/container.xml"


def read_musicxml(name: str, data: bytes, remarks: Counter[str]) -> list[Piece]:
    """The score as it sounds: at concert pitch, with repeats played out and ties joined."""
    try:
        from music21.musicxml.xmlToM21 import MusicXMLImporter
    except ImportError:
        raise missing_extra(f"Reading {name}") from None
    try:
        root = _parse_xml(_unzip(name, data) if data.startswith(b"PK") else data, "score-partwise")
        _check_counts(root)
        with warnings.catch_warnings(action="ignore"):
            importer: Any = MusicXMLImporter()  # type: ignore[no-untyped-call]
            # The staves of a piano part go to the importer's own stream, whichever one is filled.
            score = importer.stream
            importer.xmlRootToScore(root, score)
            expand = all(_passes(part) <= _MAX_PASSES for part in root.iterfind("part"))
            parts = [_sounds(_as_played(part, expand, remarks), remarks) for part in score.parts]
    except CorpusError:
        raise
    except Exception as error:  # zipfile and music21 meet bad input with errors of every type
        raise CorpusError(
            f"{name} is not readable MusicXML ({str(error)[:100] or type(error).__name__}). "
            "Export it again, or as MIDI."
        ) from error
    title = root.findtext("work/work-title") or root.findtext("movement-title") or ""
    return [Piece(title.strip(), parts)]


def _unzip(name: str, data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:

        def read(member: str) -> bytes:
            if archive.getinfo(member).compress_type > zipfile.ZIP_DEFLATED:
                raise ValueError("its compression is not deflate")  # others expand unboundedly
            with archive.open(member) as file:
                return _within_limit(name, file.read(MAX_XML_BYTES + 1))

        rootfile = _parse_xml(read(_CONTAINER), "container").find(".//{*}rootfile")
        if rootfile is None:
            raise ValueError("its container names no score")
        return read(rootfile.attrib["full-path"])


def _within_limit(name: str, data: bytes) -> bytes:
    if len(data) > MAX_XML_BYTES:
        raise CorpusError(
            f"{name} holds more than {MAX_XML_BYTES // 10**6} MB of MusicXML. "
            "Export only the melody's part, or export it as MIDI."
        )
    return data


def _parse_xml(data: bytes, tag: str) -> ElementTree.Element:
    text = score_text(data)
    if "<!ENTITY" in text:
        raise ValueError("it declares entities, which can expand without limit")
    root = ElementTree.fromstring(text.lstrip())
    if not root.tag.endswith(tag):
        raise ValueError(f"it holds <{root.tag}>, not <{tag}>")
    return root


def _check_counts(root: ElementTree.Element) -> None:
    """Refuse numbers that no score has, for which music21 would build millions of objects."""
    for element in root.iter():
        if element.tag in ("beats", "beat-type", "staves", "ending"):
            text = element.get("number") if element.tag == "ending" else element.text
            if sum(map(int, re.findall(r"\d+", text or ""))) > _MAX_COUNT:
                raise ValueError(f"<{element.tag}> counts past {_MAX_COUNT}")


def _passes(part: ElementTree.Element) -> int:
    """A bound on how often the part's repeats, which may nest, play any one bar."""
    inner = [1]  # for each open repeat, the most passes of any repeat inside it
    for repeat in part.iter("repeat"):
        if repeat.get("direction") == "forward":
            inner.append(1)
        else:
            passes = max(2, int(repeat.get("times", 2))) * (inner.pop() if inner[1:] else 1)
            inner[-1] = max(inner[-1], passes)
    return max(inner)


def _as_played(part: Any, expand: bool, remarks: Counter[str]) -> Any:
    from music21.exceptions21 import Music21Exception

    part.toSoundingPitch(inPlace=True)
    if not part.recurse().getElementsByClass("RepeatMark"):
        return part
    if expand:
        with suppress(Music21Exception):
            return part.expandRepeats()
    remarks["parts with unmatched or endless repeats played straight through"] += 1
    return part


def _sounds(part: Any, remarks: Counter[str]) -> list[Sound]:
    from music21.harmony import Harmony

    sounds: list[Sound] = []
    tied: dict[int, int] = {}
    for element in part.flatten().notes:
        if isinstance(element, Harmony):
            continue
        start = float(element.offset)
        end = start + float(element.quarterLength)
        for note in getattr(element, "notes", [element]):
            if not note.pitches:
                remarks[DRUM_NOTES] += 1
            elif end <= start:
                remarks[GRACE_NOTES] += 1
            elif (pitch := round(note.pitch.ps)) in PITCHES:
                index = tied.pop(pitch, None)
                if index is not None and abs(sounds[index][1] - start) < 1e-6:
                    sounds[index] = (sounds[index][0], end, pitch)
                else:
                    index = len(sounds)
                    sounds.append((start, end, pitch))
                if note.tie and note.tie.type in ("start", "continue"):
                    tied[pitch] = index
    return sounds
